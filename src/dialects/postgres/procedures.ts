import type { ProcedureCaller, ProcedureOutcome } from '../../sql/procedure-dialect.js';
import type { ResultSet, Session } from '../../sql/session.js';
import { quote, quoteTable } from './syntax.js';

/** A procedure gives a result set through a `refcursor` output. These come after its other parameters. */
export const callProcedure: ProcedureCaller = (session, { procedure, parameters, resultCount }, options) => {
  const placeholders = [
    ...parameters.map((_, index) => `$${index + 1}`),
    ...Array<string>(resultCount).fill('NULL'),
  ];
  const outputCount = parameters.filter(({ mode }) => mode !== 'in').length;

  const call = async (on: Session): Promise<ProcedureOutcome> => {
    const values = parameters.map(({ stored }) => stored);
    const [reply] = await on.resultSets(
      `CALL ${quoteTable(procedure)}(${placeholders.join(', ')})`,
      values,
      options,
    );
    const row = reply.rows[0] ?? [];
    const results: ResultSet[] = [];
    for (const cursor of row.slice(outputCount).filter(name => name !== null)) {
      const name = quote(cursor as string);
      const [rows] = await on.resultSets(`FETCH ALL FROM ${name}; CLOSE ${name}`, [], options);
      results.push(rows);
    }
    return { outputs: row.slice(0, outputCount), results };
  };
  // A cursor lives only as long as its transaction.
  return resultCount > 0 && !session.inTransaction
    ? session.transaction(call, { retry: false })
    : call(session);
};
