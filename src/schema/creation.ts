import type { PlannedChange } from './changes.js';
import { principalsFirst, withoutCycles } from './dependency-order.js';
import type { SchemaDescription, TableDescription } from './description.js';
import type { SchemaDialect } from './schema-dialect.js';
import type { Statement } from './statements.js';
import { sameTable } from './tables.js';

/** Every table, and then the foreign keys that close cycles. */
export function planCreation(dialect: SchemaDialect, schema: SchemaDescription): PlannedChange[] {
  const { tables, deferred } = dialect.ddl.allowsForwardReferences
    ? { tables: principalsFirst(schema.tables), deferred: [] }
    : withoutCycles(schema.tables);
  const planned: PlannedChange[] = tables.map((table, position) => ({
    change: { kind: 'createTable', table },
    schema: { tables: tables.slice(0, position + 1) },
  }));
  let made: readonly TableDescription[] = tables;
  for (const before of tables) {
    const keys = deferred.filter(({ table }) => sameTable(table, before)).map(({ key }) => key);
    if (keys.length === 0) continue;
    const after = { ...before, foreignKeys: [...before.foreignKeys, ...keys] };
    made = made.map(table => (table === before ? after : table));
    planned.push({
      change: { kind: 'alterTable', before, after, data: new Map(), renamed: new Map() },
      schema: { tables: made },
    });
  }
  return planned;
}

export function statementsOf(dialect: SchemaDialect, planned: readonly PlannedChange[]): Statement[] {
  return planned.flatMap(change => dialect.ddl.steps(change).flat());
}
