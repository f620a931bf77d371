import { MigrationError, UnsupportedError } from '../errors/index.js';
import type { Model } from '../model/model.js';
import type { PlannedChange } from '../schema/changes.js';
import { planCreation } from '../schema/creation.js';
import { principalsFirst } from '../schema/dependency-order.js';
import { describeModel } from '../schema/describe-model.js';
import type { TableDescription } from '../schema/description.js';
import { DEFAULT_MIGRATIONS_TABLE } from '../schema/names.js';
import type { SchemaDialect } from '../schema/schema-dialect.js';
import { runStatements } from '../schema/statements.js';
import { tableLabel } from '../schema/tables.js';
import type { Session } from '../sql/session.js';
import { EMPTY_SCHEMA } from './operations/apply.js';
import { MigrationLock } from './runner/lock.js';

export async function createDatabaseIfMissing(session: Session): Promise<boolean> {
  return !(await session.admin.exists()) && session.admin.create();
}

/** Creates the database and the model's tables. False if they were there already. */
export async function ensureCreated(session: Session, model: Model): Promise<boolean> {
  const dialect = await session.dialect.loadSchemaDialect();
  const schema = describeModel(model.metadata(dialect.name));
  const planned = planCreation(dialect, schema);
  const steps = planned.flatMap((change, index) =>
    dialect.ddl.steps(change).map(step => [index, step] as const),
  );
  const isNew = await createDatabaseIfMissing(session);
  const lock = new MigrationLock(dialect, session, DEFAULT_MIGRATIONS_TABLE, {});
  return lock.hold(dialect.transactionalDdl, dialect.ddl.surroundings(planned), async locked => {
    if (await areCreated(dialect, locked, schema.tables)) return isNew;
    const begun = new Set<PlannedChange>();
    try {
      for (const [index, step] of steps) {
        await runStatements(locked, step);
        begun.add(planned[index]);
      }
    } catch (error) {
      if (!dialect.transactionalDdl) await undo(dialect, locked, [...begun]);
      throw error;
    }
    return true;
  });
}

async function areCreated(
  dialect: SchemaDialect,
  session: Session,
  tables: readonly TableDescription[],
): Promise<boolean> {
  const missing: TableDescription[] = [];
  for (const table of tables) if (!(await dialect.tableExists(session, table))) missing.push(table);
  if (missing.length === 0 || missing.length === tables.length) return missing.length === 0;
  throw new MigrationError(
    `The database has some of the model's tables, and lacks ${missing.map(tableLabel).join(', ')}. ensureCreated() changes no schema: use migrations, or call ensureDeleted() first.`,
    { code: 'SCHEMA_INCOMPLETE' },
  );
}

/** Where DDL does not roll back, half a schema would stand in the way of the next attempt. */
async function undo(
  dialect: SchemaDialect,
  session: Session,
  planned: readonly PlannedChange[],
): Promise<void> {
  for (const { change } of planned.toReversed()) {
    const reverse =
      change.kind === 'alterTable'
        ? { ...change, before: change.after, after: change.before }
        : { kind: 'dropTable' as const, table: 'table' in change ? change.table : change.after };
    // The error that matters is the one that led here.
    await runStatements(session, dialect.ddl.steps({ change: reverse, schema: EMPTY_SCHEMA }).flat()).catch(
      () => undefined,
    );
  }
}

/** Deletes the rows of all the model's tables, dependents first, and restarts their generated keys. */
export async function clearRows(session: Session, model: Model): Promise<void> {
  const dialect = await session.dialect.loadSchemaDialect();
  const { tables } = describeModel(model.metadata(dialect.name));
  if (tables.length > 0) await dialect.clear(session, principalsFirst(tables).reverse());
}

/** Deletes a schema with everything in it. False if there was none. */
export async function dropSchema(session: Session, schema: string): Promise<boolean> {
  const dialect = await session.dialect.loadSchemaDialect();
  if (!dialect.dropSchema)
    throw new UnsupportedError(`Mortise cannot delete a schema on ${session.dialect.title}. Use SQL.`);
  return (await session.admin.exists()) && dialect.dropSchema(session, schema);
}
