import type {
  ColumnDescription,
  ForeignKeyDescription,
  TableDescription,
  TableReference,
} from '../../../schema/description.js';
import { usesColumn, type Part } from '../../../schema/parts.js';
import { selectRows, type Statement } from '../../../schema/statements.js';
import { findColumn } from '../../../schema/tables.js';
import type { Session } from '../../../sql/session.js';
import { collation } from '../column-types.js';
import { BINARY_COLLATION } from '../server.js';
import { addDefault, dropDefault, redefine } from './columns.js';
import { addPart, dropPart } from './parts.js';
import { sql } from './table-sql.js';

// A foreign key must have the collation of what it points at (error 1757), and in an adopted table that is
// seldom Mortise's. Only the catalog tells, so a script goes without.

interface TextLink {
  readonly column: ColumnDescription;
  readonly principal: TableReference;
  readonly target: string;
}

/** The columns of the keys that get Mortise's collation, each with the column that it points at. */
function textLinks(table: TableDescription, keys: readonly ForeignKeyDescription[]): TextLink[] {
  return keys.flatMap(({ columns, principal, principalColumns }) =>
    columns
      .map((name, at) => ({ column: findColumn(table, name)!, principal, target: principalColumns[at] }))
      .filter(({ column }) => collation(column.type) !== '' && !column.computed),
  );
}

async function liveCollation(
  session: Session,
  table: TableReference,
  column: string,
): Promise<string | undefined> {
  const query = `SELECT collation_name AS name FROM sys.columns WHERE object_id = ${sql.objectId(table)} AND name = ${sql.text(column)}`;
  return (await selectRows<{ name: string | null }>(session, query))[0]?.name ?? undefined;
}

function isMortises(name: string | undefined): boolean {
  return name?.toLowerCase() === BINARY_COLLATION.toLowerCase();
}

/** The column with its principal's collation, if that is not Mortise's. */
async function recollated(
  session: Session,
  table: TableDescription,
  { column, principal, target }: TextLink,
): Promise<ColumnDescription | undefined> {
  const name = await liveCollation(session, principal, target);
  if (name === undefined || isMortises(name)) return undefined;
  return { ...column, type: { ...column.type, storeType: `${sql.typeOf(table, column)} COLLATE ${name}` } };
}

/** The CREATE TABLE in which foreign keys have the collations of their principals. */
export function createWithKeyCollations(table: TableDescription): Statement {
  const create = (columns: readonly ColumnDescription[]): string =>
    sql.createTable(table, sql.items({ ...table, columns }));
  const links = textLinks(table, table.foreignKeys);
  if (links.length === 0) return create(table.columns);
  return {
    async adapt(session) {
      const changed = new Map<ColumnDescription, ColumnDescription | undefined>();
      for (const link of links) changed.set(link.column, await recollated(session, table, link));
      return [create(table.columns.map(column => changed.get(column) ?? column))];
    },
    scripted: [create(table.columns)],
  };
}

/** Gives the columns of new foreign keys the collations of their principals. `standing` is what the table has by then. */
export function alterKeyCollations(
  table: TableDescription,
  keys: readonly ForeignKeyDescription[],
  standing: readonly Part[],
): Statement[] {
  return textLinks(table, keys).map(link => ({
    async adapt(session) {
      const column = await recollated(session, table, link);
      // A collation that someone chose stays.
      if (!column || !isMortises(await liveCollation(session, table, column.name))) return [];
      const parts = standing.filter(part => usesColumn(part, column.name));
      return [
        ...parts.toReversed().flatMap(part => dropPart(table, part)),
        ...dropDefault(table, column),
        redefine(table, column),
        ...addDefault(table, column),
        ...parts.flatMap(part => addPart(table, part)),
      ];
    },
    scripted: [],
  }));
}
