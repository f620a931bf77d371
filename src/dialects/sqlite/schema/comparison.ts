import type { IndexDescription, TableReference } from '../../../schema/description.js';
import type { SchemaComparison } from '../../../schema/schema-dialect.js';
import { canonicalSql, significantTokens } from '../../../schema/sql-text.js';
import { selectRows } from '../../../schema/statements.js';
import { findColumn } from '../../../schema/tables.js';
import { commonStoredForm } from '../../shared/schema/stored-form.js';
import { affinityOf, columnType } from '../column-types.js';
import { flatName } from '../full-text.js';
import { readColumnType } from './introspect-types.js';
import { sql } from './table-sql.js';

const { lexicon } = sql.vocabulary;
const CLOCKS = ['current_timestamp', "datetime ( 'now' )", canonicalSql(sql.clock({ kind: 'timestamp' }))];

function flat({ schema, name }: TableReference): TableReference {
  return { name: flatName(schema, name), schema: undefined };
}

/** The stored name of an index starts with its table's schema. */
function withoutPrefix(index: IndexDescription, { schema }: TableReference): IndexDescription {
  const prefix = flatName(schema, '');
  return index.name.startsWith(prefix) ? { ...index, name: index.name.slice(prefix.length) } : index;
}

function isConstant(text: string): boolean {
  return significantTokens(text, lexicon).every(
    ({ kind, text: word }) =>
      kind === 'number' || kind === 'string' || /^(?:[-+()x]|true|false)$/i.test(word),
  );
}

/** SQLite keeps SQL as it was written, so there is no respelling to see through. */
export const comparison: SchemaComparison = {
  keepsKeyNames: false,
  schemasArePrefixes: true,
  numbersKeysUnasked: true,
  defaultSchema: async () => undefined,

  asStored(source) {
    const table = commonStoredForm(sql, source);
    return {
      ...table,
      ...flat(table),
      comment: undefined,
      columns: table.columns.map(column => ({ ...column, comment: undefined })),
      foreignKeys: table.foreignKeys.map(foreignKey => ({
        ...foreignKey,
        principal: flat(foreignKey.principal),
      })),
      indexes: table.indexes
        .map(index => withoutPrefix(index, table))
        .map(index =>
          index.fullText
            ? { ...index, fullText: {}, parts: index.parts.map(part => ({ ...part, descending: false })) }
            : index,
        ),
    };
  },

  typeOf: async (_session, table, name) => columnType(readColumnType(sql.typeOf(findColumn(table, name)!))),
  defaultOf: (table, name) => sql.defaultOf(table, findColumn(table, name)!),

  async sameSql(session, table, pair, column) {
    const [a, b] = pair.map(text => canonicalSql(text, lexicon));
    if (a === b) return true;
    if (column === undefined) return false;
    const { type } = findColumn(table, column)!;
    if (type.kind === 'timestamp' && CLOCKS.includes(a) && CLOCKS.includes(b)) return true;
    if (!pair.every(isConstant)) return false;
    // The cast gives the comparison the column's affinity, under which '1.50' is 1.5.
    const affinity = affinityOf(columnType(type));
    const [first, second] = pair;
    const isSame =
      affinity === 'text'
        ? `CAST(${first} AS TEXT) = CAST(${second} AS TEXT)`
        : `${first} = ${second} OR (CAST(${first} AS NUMERIC) = ${second} AND CAST(${second} AS NUMERIC) = ${first})`;
    return (await selectRows(session, `SELECT 1 WHERE ${isSame}`)).length > 0;
  },
};
