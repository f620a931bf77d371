import type { RoutineParameter } from '../../model/metadata.js';
import { printSql } from '../../sql/printer.js';
import type { ProcedureCaller } from '../../sql/procedure-dialect.js';
import { joined, parameter, table, text, verbatim } from '../../sql/tree.js';
import { columnType, withoutCollation } from './column-types.js';
import { ANY_TEXT, storedType, typed } from './query-values.js';

function variableType({ type }: RoutineParameter): string {
  return type.kind === 'native' ? withoutCollation(columnType(type)) : (storedType(type) ?? ANY_TEXT);
}

/** Arguments go by position, in variables of their types. The outputs are selected after the procedure's results. */
export const callProcedure: ProcedureCaller = async (session, { procedure, parameters }, options) => {
  const { dialect } = session;
  const variables = parameters.map((given, index) => ({ ...given, variable: verbatim(`@a${index + 1}`) }));
  const declarations = variables.map(argument => {
    const { variable, stored, type } = argument;
    const value =
      stored === null
        ? ''
        : text` = ${typed(
            parameter(() => stored),
            type,
          )}`;
    return text`DECLARE ${variable} ${variableType(argument)}${value}; `;
  });
  const passed = variables.map(({ variable, mode }) => text` ${variable}${mode === 'in' ? '' : ' OUTPUT'}`);
  const outputs = variables
    .filter(({ mode }) => mode !== 'in')
    .map(({ variable, type }) => dialect.codec(type).select?.(variable) ?? variable);
  const select = outputs.length > 0 ? text`; SELECT ${joined(outputs)}` : '';
  const call = text`${joined(declarations, '')}EXEC ${table(procedure)}${joined(passed, ',')}${select}`;
  const { sql, bind } = printSql(call, dialect.syntax);
  const results = (await session.resultSets(sql, bind([]), options)).filter(
    ({ columns }) => columns.length > 0,
  );
  return { outputs: outputs.length > 0 ? results.pop()!.rows[0] : [], results };
};
