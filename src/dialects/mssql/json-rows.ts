import type { ValueType } from '../../model/value-type.js';
import type { ValueRows } from '../../sql/query-syntax.js';
import { name, parameter, text, type Sql } from '../../sql/tree.js';
import { storedJson } from '../shared/query-syntax.js';
import { ANY_TEXT, cast, collated, isBinary, storedType } from './query-values.js';

// A statement takes 2,100 parameters and a VALUES list 1,000 rows. One JSON parameter has neither limit,
// and gives the server one plan for any number of rows.

/** A stored value from the text that JSON has for it. */
export function fromText(value: Sql, type: ValueType): Sql {
  if (isBinary(type)) return text`CONVERT(varbinary(max), ${value}, 2)`;
  const sqlType = storedType(type);
  return sqlType === undefined ? value : cast(value, sqlType);
}

/**
 * A column of OPENJSON or of a table variable insists on its collation, and conflicts with a table's
 * column that has another. Text that is made from bytes yields to it, as a parameter does.
 */
export function yielding(value: Sql): Sql {
  return cast(cast(value, 'varbinary(max)'), ANY_TEXT);
}

/** A table of the rows of stored values that `read` gives. */
export function jsonRows(
  alias: string,
  types: readonly ValueType[],
  read: (values: readonly unknown[]) => readonly unknown[][],
): ValueRows & { readonly besideColumns: readonly Sql[]; readonly stored: readonly Sql[] } {
  const json = parameter(values => storedJson(read(values).map((row, index) => [index + 1, ...row])));
  const isText = types.map(type => storedType(type) === undefined);
  const declared = types.map(
    (type, index) =>
      `, c${index} ${isText[index] || isBinary(type) ? ANY_TEXT : 'nvarchar(100)'} '$[${index + 1}]'`,
  );
  const stored = types.map((type, index) => fromText(name(`c${index}`, alias), type));
  return {
    source: text`OPENJSON(${json}) WITH (ordinal int '$[0]'${declared.join('')}) AS ${alias}`,
    ordinal: name('ordinal', alias),
    stored,
    columns: stored.map((column, index) => (isText[index] ? collated(column) : column)),
    besideColumns: stored.map((column, index) => (isText[index] ? yielding(column) : column)),
  };
}

/** A value of a table variable, in the form in which it can be compared with any column. */
export function besideColumn(value: Sql, type: ValueType): Sql {
  return storedType(type) === undefined ? yielding(value) : value;
}
