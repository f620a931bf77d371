import type {
  IndexDescription,
  IndexPartDescription,
  SchemaDescription,
  TableDescription,
} from '../../../schema/description.js';
import { canonicalSql } from '../../../schema/sql-text.js';
import { selectRows } from '../../../schema/statements.js';
import type { Session } from '../../../sql/session.js';
import { withRowVersions } from '../../shared/schema/stored-form.js';
import { indexedForm } from '../comparable.js';
import { flatName, keysTable } from '../full-text.js';
import { CLOCK_TABLE } from '../history.js';
import { SEARCH_COLUMN_PREFIX, searchTrigger } from './attachments.js';
import { sql } from './table-sql.js';

const DATE_TYPES = (['timestamp', 'date'] as const).flatMap(kind =>
  ([undefined, 'unix-seconds', 'unix-milliseconds', 'julian-day'] as const).map(storedAs => ({
    kind,
    storedAs,
  })),
);
const TRIGGERS =
  "SELECT name, tbl_name AS owner FROM sqlite_master WHERE type = 'trigger' AND name LIKE 'mortise%'";
const VIRTUAL_TABLES = "SELECT name FROM pragma_table_list WHERE type = 'virtual' AND schema = 'main'";

/** The search tables that Mortise keeps, each with the table that it serves. */
async function searchTables(session: Session): Promise<{ readonly name: string; readonly owner: string }[]> {
  const owners = await triggerOwners(session);
  return (await selectRows<{ name: string }>(session, VIRTUAL_TABLES))
    .filter(({ name }) =>
      (['insert', 'update', 'delete'] as const).every(event => owners.has(searchTrigger(name, event))),
    )
    .map(({ name }) => ({ name, owner: owners.get(searchTrigger(name, 'insert'))! }));
}

async function triggerOwners(session: Session): Promise<Map<string, string>> {
  const rows = await selectRows<{ name: string; owner: string }>(session, TRIGGERS);
  return new Map(rows.map(({ name, owner }) => [name, owner]));
}

async function asIndex(session: Session, table: TableDescription, name: string): Promise<IndexDescription> {
  const columns = await selectRows<{ name: string }>(
    session,
    `SELECT name FROM pragma_table_info(${sql.text(name)})`,
  );
  return {
    name: name.slice(flatName(table.schema, '').length),
    parts: columns.map(column => ({ column: column.name.slice(SEARCH_COLUMN_PREFIX.length) })),
    unique: false,
    fullText: {},
  };
}

/** A column's declared type does not say how it spells its dates, which decides what its index is on. */
function asColumn(table: TableDescription, part: IndexPartDescription): IndexPartDescription {
  if ('column' in part) return part;
  const spelled = canonicalSql(part.expression as string);
  const column = table.columns.find(({ name }) =>
    DATE_TYPES.some(type => canonicalSql(indexedForm(sql.quote(name), type)) === spelled),
  );
  return column ? { column: column.name, descending: part.descending } : part;
}

/** Turns the triggers and search tables that Mortise makes back into what a model says. */
export async function withoutOwnObjects(
  session: Session,
  schema: SchemaDescription,
): Promise<SchemaDescription> {
  const searches = await searchTables(session);
  const triggers = await triggerOwners(session);
  const tables: TableDescription[] = [];
  for (const table of schema.tables) {
    const own = flatName(table.schema, table.name);
    if (own === CLOCK_TABLE || searches.some(({ name }) => keysTable(name) === own)) continue;
    const indexes: IndexDescription[] = table.indexes.map(index => ({
      ...index,
      parts: index.parts.map(part => asColumn(table, part)),
    }));
    for (const { name, owner } of searches)
      if (owner === own) indexes.push(await asIndex(session, table, name));
    tables.push({ ...table, indexes });
  }
  return withRowVersions({ ...schema, tables }, (table, trigger) =>
    triggers.has(flatName(table.schema, trigger)),
  );
}
