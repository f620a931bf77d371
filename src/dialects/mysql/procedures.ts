import type { ProcedureCaller } from '../../sql/procedure-dialect.js';
import { quoteTable } from './syntax.js';

/** Outputs travel in variables of the connection, so the call keeps one connection until it has read them. */
export const callProcedure: ProcedureCaller = (session, { procedure, parameters }, options) =>
  session.reserve(async connection => {
    const variables = parameters.map(({ mode }, index) => (mode === 'in' ? undefined : `@mortise_${index}`));
    const outputs = variables.filter(variable => variable !== undefined);
    const valuesOf = (areInputs: boolean): unknown[] =>
      parameters.filter(({ mode }) => (mode === 'in') === areInputs).map(({ stored }) => stored);

    if (outputs.length > 0)
      await connection.raw(`SET ${outputs.map(name => `${name} = ?`).join(', ')}`, valuesOf(false), options);
    const call = `CALL ${quoteTable(procedure)}(${variables.map(variable => variable ?? '?').join(', ')})`;
    const replies = await connection.resultSets(call, valuesOf(true), options);
    const [read] =
      outputs.length > 0 ? await connection.resultSets(`SELECT ${outputs.join(', ')}`, [], options) : [];
    return { outputs: read?.rows[0] ?? [], results: replies.filter(reply => reply.columns.length > 0) };
  });
