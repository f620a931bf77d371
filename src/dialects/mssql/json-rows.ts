import type { ValueType } from '../../model/value-type.js';
import type { ValueRows } from '../../sql/query-syntax.js';
import { name, parameter, text, type Sql } from '../../sql/tree.js';
import { storedJson } from '../shared/query-syntax.js';
import { ANY_TEXT, asStored, cast, collated, isBinary, storedType } from './query-values.js';
import type { MssqlServer } from './server.js';

/** Holds a number, a date or a UUID. */
const SCALAR_TEXT = 'nvarchar(100)';

export interface JsonRows extends Required<ValueRows> {
  /** The ORDER BY that keeps the rows as they were given, where that takes one. */
  readonly inOrder: Sql;
}

/** A stored value from the text that JSON has for it. */
export function fromText(server: MssqlServer, value: Sql, type: ValueType): Sql {
  if (isBinary(type)) return server.fromHex(value);
  const sqlType = storedType(type);
  return sqlType === undefined ? value : asStored(value, type, sqlType);
}

/**
 * A table of the rows of stored values that `read` gives. A statement takes 2,100 parameters and a VALUES
 * list 1,000 rows. One JSON parameter has neither limit, and gives the server one plan for any number of rows.
 */
export function jsonRows(
  server: MssqlServer,
  alias: string,
  types: readonly ValueType[],
  read: (values: readonly unknown[]) => readonly unknown[][],
): JsonRows {
  const json = parameter(values => storedJson(read(values).map((row, index) => [index + 1, ...row])));
  const isText = types.map(type => storedType(type) === undefined);
  const declared = types.map(
    (type, index) =>
      `, c${index} ${isText[index] || isBinary(type) ? ANY_TEXT : SCALAR_TEXT} '$[${index + 1}]'`,
  );
  const member = (position: number): Sql | undefined =>
    server.jsonMember?.(name('value', alias), text`'${String(position)}'`, 'text');
  const rows =
    server.jsonItems?.(json) ?? text`OPENJSON(${json}) WITH (ordinal int '$[0]'${declared.join('')})`;
  const values = types.map((type, index) =>
    fromText(server, member(index + 1) ?? name(`c${index}`, alias), type),
  );
  return {
    source: text`${rows} AS ${alias}`,
    ordinal: server.jsonItems ? cast(member(0)!, 'int') : name('ordinal', alias),
    inOrder: server.jsonItems ? text`` : text` ORDER BY ${name('ordinal', alias)}`,
    columns: values.map((value, index) => (isText[index] ? collated(value) : value)),
    besideColumns: values.map((value, index) => (isText[index] ? server.yielding(value) : value)),
  };
}
