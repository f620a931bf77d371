import { createHash } from 'node:crypto';
import { MigrationError, ModelError } from '../../errors/index.js';
import {
  DATABASE_KINDS,
  forDatabase,
  type DatabaseKind,
  type PerDatabase,
} from '../../model/per-database.js';
import { canonicalJson } from '../../schema/canonical.js';
import { PART_TITLES, type PartKind } from '../../schema/parts.js';
import type { Migration, MigrationBuilder, MigrationSteps, TableIdentifier } from '../migration.js';
import { placedOperation } from '../placement.js';
import { partMethod, type Operation } from './operation.js';
import {
  checkOptions,
  FILL_OPTIONS,
  invalid,
  PART_READERS,
  readColumn,
  readDefinition,
  readFill,
  readHistory,
  readName,
  readOptionalSql,
  readSql,
  readTable,
} from './read-specs.js';
import { SpecWriter } from './write-specs.js';

export type Direction = 'up' | 'down';

type PartMethods = Pick<MigrationBuilder, `${'add' | 'drop' | 'rename'}${Capitalize<PartKind>}`>;

function partMethods(add: (operation: Operation) => void): PartMethods {
  const methods = (Object.keys(PART_TITLES) as PartKind[]).flatMap(of => {
    const name = (given: string): string => readName(given, `The ${PART_TITLES[of]}`);
    return Object.entries({
      [partMethod('add', of)]: (table: TableIdentifier, spec: never) =>
        add({ kind: 'addPart', table: readTable(table), part: PART_READERS[of](spec) }),
      [partMethod('drop', of)]: (table: TableIdentifier, old: string) =>
        add({ kind: 'dropPart', table: readTable(table), of, name: name(old) }),
      [partMethod('rename', of)]: (table: TableIdentifier, old: string, to: string) =>
        add({ kind: 'renamePart', table: readTable(table), of, name: name(old), to: name(to) }),
    });
  });
  return Object.fromEntries(methods) as unknown as PartMethods;
}

function builderOf(
  add: (operation: Operation) => void,
  database: DatabaseKind | undefined,
): MigrationBuilder {
  const column = (name: string): string => readName(name, 'The column');
  return {
    ...partMethods(add),
    createTable: (table, definition) =>
      add({ kind: 'createTable', table: readDefinition(readTable(table), definition) }),
    dropTable: table => add({ kind: 'dropTable', table: readTable(table) }),
    renameTable: (table, to) => add({ kind: 'renameTable', table: readTable(table), to: readTable(to) }),
    setComment: (table, comment) =>
      add({ kind: 'setComment', table: readTable(table), comment: comment || undefined }),
    addHistory: (table, spec) =>
      add({ kind: 'addHistory', table: readTable(table), history: readHistory(spec) }),
    renameHistory: (table, spec) =>
      add({ kind: 'renameHistory', table: readTable(table), history: readHistory(spec) }),
    dropHistory: table => add({ kind: 'dropHistory', table: readTable(table) }),
    addColumn: (table, spec) =>
      add({
        kind: 'addColumn',
        table: readTable(table),
        column: readColumn(spec, [...FILL_OPTIONS, 'fillWhere']),
        fill: readFill(spec, spec.name),
      }),
    alterColumn: (table, spec) =>
      add({
        kind: 'alterColumn',
        table: readTable(table),
        column: readColumn(spec, [...FILL_OPTIONS, 'using']),
        fill: readFill(spec, spec.name),
        using: readOptionalSql(spec.using, spec.name),
      }),
    renameColumn: (table, name, to) =>
      add({ kind: 'renameColumn', table: readTable(table), name: column(name), to: column(to) }),
    dropColumn: (table, name) => add({ kind: 'dropColumn', table: readTable(table), name: column(name) }),
    sql: statements => add({ kind: 'sql', sql: readSql(statements, 'm.sql') }),
    run(name, step) {
      if (typeof step !== 'function') invalid('m.run takes a name and a function.');
      add({ kind: 'run', name: readName(name, 'm.run'), step });
    },
    perDatabase(branches) {
      checkOptions(branches, [...DATABASE_KINDS, 'default'], 'm.perDatabase');
      const steps = (database && branches[database]) ?? branches.default;
      if (steps) record(steps, database).forEach(add);
    },
    assume: steps => add({ kind: 'assume', operations: record(steps, database) }),
  };
}

function record(steps: MigrationSteps, database: DatabaseKind | undefined): Operation[] {
  const operations: Operation[] = [];
  const result: unknown = steps(builderOf(operation => void operations.push(operation), database));
  if (result instanceof Promise) {
    result.catch(() => undefined);
    invalid('Its operations must be listed without waiting. Remove "async", and put what waits in m.run().');
  }
  return operations;
}

/** Runs `work`, and makes what it finds wrong name the migration. */
export function within<T>(migration: Migration, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const isInvalid =
      error instanceof ModelError || (error instanceof MigrationError && error.code === 'MIGRATION_INVALID');
    if (!isInvalid && !(error instanceof TypeError)) throw error;
    throw new MigrationError(`${migration.id}: ${error.message}`, {
      code: 'MIGRATION_INVALID',
      cause: error,
    });
  }
}

/** What a migration does on a database or, without one, on those for which it has nothing of their own. */
export function operationsOf(
  migration: Migration,
  direction: Direction,
  database: DatabaseKind | undefined,
): Operation[] {
  if (!migration[direction]) {
    throw new MigrationError(
      `${migration.id} has no down(), so it cannot be reverted. Write one, or restore a backup.`,
      { code: 'MIGRATION_IRREVERSIBLE' },
    );
  }
  const operations = within(migration, () => record(m => migration[direction]!(m), database));
  const { tenantSchema } = migration;
  return tenantSchema === undefined
    ? operations
    : operations.map(operation => placedOperation(operation, tenantSchema));
}

export function sha256(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

/**
 * A hash of what the operations do on one database, and not of their source text, so it survives
 * formatting, line endings, bundling, and SQL added for another database.
 */
export function checksumOf(operations: readonly Operation[], database: DatabaseKind): string {
  const text = (sql: PerDatabase): string | undefined =>
    forDatabase(sql, database)
      ?.replace(/[ \t]*\r?\n\s*/g, '\n')
      .trim();
  const specs = new SpecWriter(text);
  const call = (operation: Operation): unknown => {
    if (operation.kind === 'sql') return ['sql', text(operation.sql)];
    if (operation.kind === 'run') return ['run', operation.name];
    return operation.kind === 'assume' ? ['assume', operation.operations.map(call)] : specs.call(operation);
  };
  return sha256(canonicalJson(operations.map(call)));
}
