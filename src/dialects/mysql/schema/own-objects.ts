import type { IndexDescription, SchemaDescription, TableDescription } from '../../../schema/description.js';
import { closingBracket, significantTokens, unquote } from '../../../schema/sql-text.js';
import { findColumn, indexColumns, tableId } from '../../../schema/tables.js';
import type { Session } from '../../../sql/session.js';
import { withRowVersions } from '../../shared/schema/stored-form.js';
import { helperColumn } from '../full-text.js';

const LEXICON = { backslashEscapes: true };
const TRIGGERS = `
  SELECT EVENT_OBJECT_TABLE AS owner, TRIGGER_NAME AS name
  FROM information_schema.TRIGGERS WHERE TRIGGER_NAME LIKE 'mortise%' AND TRIGGER_SCHEMA = `;

/** The condition in `if(condition, 1, NULL)`. */
function conditionOf(expression: string): string {
  const tokens = significantTokens(expression, LEXICON);
  const open = tokens.findIndex(token => token.text.toLowerCase() === 'if') + 1;
  return expression.slice(tokens[open + 1].start, tokens[closingBracket(tokens, open) - 4].start).trim();
}

function withoutHelpers(table: TableDescription): TableDescription {
  const helpers = new Set<string>();
  const fold = (index: IndexDescription): IndexDescription => {
    const expressionOf = (role: Parameters<typeof helperColumn>[1]): string | undefined => {
      const name = helperColumn(index.name, role);
      if (!indexColumns(index).includes(name)) return undefined;
      helpers.add(name);
      return findColumn(table, name)?.computed?.sql as string | undefined;
    };
    const copied = expressionOf('text');
    if (copied !== undefined) {
      const names = significantTokens(copied, LEXICON).filter(token => token.kind === 'name');
      return { ...index, parts: names.map(token => ({ column: unquote(token) })) };
    }
    const condition = expressionOf('where');
    const parts = index.parts.slice(0, condition === undefined ? undefined : -1).map((part, position) => {
      const expression = expressionOf(position + 1);
      return expression === undefined ? part : { expression, descending: part.descending };
    });
    return { ...index, parts, where: condition && conditionOf(condition) };
  };
  const indexes = table.indexes.map(fold);
  return { ...table, indexes, columns: table.columns.filter(column => !helpers.has(column.name)) };
}

/** Turns the triggers and invisible columns that Mortise makes back into what a model says. */
export async function withoutOwnObjects(
  session: Session,
  schema: SchemaDescription,
): Promise<SchemaDescription> {
  const triggers = new Set<string>();
  for (const database of new Set(schema.tables.map(table => table.schema))) {
    const { rows } = await session.raw(
      TRIGGERS + (database === undefined ? 'DATABASE()' : '?'),
      database === undefined ? [] : [database],
    );
    for (const row of rows)
      triggers.add(tableId({ schema: database, name: row.owner as string }) + (row.name as string));
  }
  const tables = schema.tables.map(withoutHelpers);
  return withRowVersions({ ...schema, tables }, (table, trigger) => triggers.has(tableId(table) + trigger));
}
