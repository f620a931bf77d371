import type { IndexDescription, SchemaDescription, TableDescription } from '../../../schema/description.js';
import { significantTokens, unquote } from '../../../schema/sql-text.js';
import { selectRows } from '../../../schema/statements.js';
import { findColumn, tableId } from '../../../schema/tables.js';
import type { Session } from '../../../sql/session.js';
import { withRowVersions } from '../../shared/schema/stored-form.js';
import { searchVector } from '../full-text.js';
import { sql } from './table-sql.js';

const SCHEMA = 'nullif(n.nspname::text, current_schema()::text) AS schema';
const OWN_OBJECTS = `
  SELECT ${SCHEMA}, c.relname::text AS "table", t.tgname::text AS name, NULL AS expression
  FROM pg_trigger t JOIN pg_class c ON c.oid = t.tgrelid JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE t.tgname LIKE 'mortise%' AND t.tgenabled <> 'D'
  UNION ALL
  SELECT ${SCHEMA}, c.relname::text, i.relname::text, pg_get_expr(x.indexprs, x.indrelid)
  FROM pg_index x JOIN pg_class c ON c.oid = x.indrelid JOIN pg_namespace n ON n.oid = c.relnamespace
  JOIN pg_class i ON i.oid = x.indexrelid JOIN pg_am a ON a.oid = i.relam
  WHERE a.amname = 'gin' AND x.indnatts = 1 AND x.indexprs IS NOT NULL AND x.indpred IS NULL`;

interface OwnObject {
  readonly schema: string | null;
  readonly table: string;
  readonly name: string;
  readonly expression: string | null;
}

/** Without the casts and brackets that PostgreSQL adds. */
function skeleton(expression: string): string[] {
  const tokens = significantTokens(expression, sql.vocabulary.lexicon);
  const isCast = (at: number): boolean =>
    tokens[at].text === '::' ||
    tokens[at - 1]?.text === '::' ||
    (tokens[at].text === 'varying' && tokens[at - 2]?.text === '::');
  return tokens
    .filter((token, at) => !isCast(at) && token.text !== '(' && token.text !== ')')
    .map(token => (token.kind === 'word' ? token.text.toLowerCase() : unquote(token)));
}

function asFullText(table: TableDescription, index: IndexDescription, expression: string): IndexDescription {
  const found = skeleton(expression);
  const language = found[1] ?? '';
  const columns = found.filter((name, at) => found[at - 1] === 'coalesce' && findColumn(table, name));
  const expected = skeleton(
    searchVector(
      sql.text(language),
      columns.map(column => sql.quote(column)),
    ),
  );
  if (columns.length === 0 || JSON.stringify(found) !== JSON.stringify(expected)) return index;
  const fullText = language === 'simple' ? {} : { language };
  return { name: index.name, parts: columns.map(column => ({ column })), unique: false, fullText };
}

/** Turns the triggers and search indexes that Mortise makes back into what a model says. */
export async function withoutOwnObjects(
  session: Session,
  schema: SchemaDescription,
): Promise<SchemaDescription> {
  const rows = await selectRows<OwnObject>(session, OWN_OBJECTS);
  const objects = new Map(
    rows.map(row => [tableId({ schema: row.schema ?? undefined, name: row.table }) + row.name, row]),
  );
  const tables = schema.tables.map(table => ({
    ...table,
    indexes: table.indexes.map(index => {
      const expression = objects.get(tableId(table) + index.name)?.expression;
      return expression ? asFullText(table, index, expression) : index;
    }),
  }));
  return withRowVersions({ ...schema, tables }, (table, trigger) => objects.has(tableId(table) + trigger));
}
