import { UnsupportedError } from '../../errors/index.js';
import { forDatabase, type DatabaseKind, type PerDatabase } from '../../model/per-database.js';
import {
  dependsOnRow,
  type ColumnData,
  type PlannedChange,
  type SchemaChange,
} from '../../schema/changes.js';
import type { SchemaDescription, TableDescription } from '../../schema/description.js';
import { partsOf } from '../../schema/parts.js';
import type { SchemaDialect } from '../../schema/schema-dialect.js';
import { isWord, significantTokens, unquote } from '../../schema/sql-text.js';
import type { Step, Surroundings } from '../../schema/statements.js';
import { sameTable, tableLabel } from '../../schema/tables.js';
import type { Migration, MigrationContext } from '../migration.js';
import { withTableNames } from '../placement.js';
import { applyOperation, checkHistories, EMPTY_SCHEMA, findPart, requireTable } from './apply.js';
import {
  describeOperation,
  describeSql,
  type Operation,
  type SchemaOperation,
  type TableOperation,
} from './operation.js';
import { operationsOf, within, type Direction } from './record.js';
import { splitStatements } from './split-sql.js';

export interface PlannedStep {
  readonly description: string;
  /** `data` changes only rows, so a transaction can hold it on every database. `sql` may do anything. */
  readonly kind: 'schema' | 'sql' | 'data';
  readonly work: Step | ((context: MigrationContext) => unknown);
  /** The names of what it may change. */
  readonly names: readonly string[];
  /** What it needs when it runs by itself. */
  readonly surroundings?: Surroundings;
}

export interface MigrationPlan {
  readonly migration: Migration;
  readonly direction: Direction;
  readonly steps: readonly PlannedStep[];
  /** What the steps need when they share a transaction. */
  readonly surroundings: Surroundings;
  /** Whether all steps commit together. */
  readonly isAtomic: boolean;
}

/** Works out the schema that migrations lead to, and remembers the way for the next question. */
export class Replay {
  private readonly trail: { readonly migration: Migration; readonly schema: SchemaDescription }[] = [];

  constructor(private readonly database: DatabaseKind | undefined) {}

  after(migrations: readonly Migration[]): SchemaDescription {
    let schema = EMPTY_SCHEMA;
    migrations.forEach((migration, position) => {
      if (this.trail[position]?.migration !== migration) {
        const operations = operationsOf(migration, 'up', this.database);
        const next = within(migration, () =>
          operations.reduce((state, operation) => applyOperation(state, operation), schema),
        );
        this.trail.splice(position, Infinity, { migration, schema: next });
      }
      schema = this.trail[position].schema;
    });
    return schema;
  }
}

/** Operations on one table that a dialect gets together, to make one statement or one rebuild of them. */
class Alteration {
  readonly operations: TableOperation[] = [];
  private readonly data = new Map<string, ColumnData>();
  private readonly renamed = new Map<object, object>();
  private readonly columns = new Set<string>();

  constructor(private readonly before: TableDescription) {}

  /** A dialect orders the work itself, so an operation that depends on its place must stay apart. */
  accepts(operation: TableOperation): boolean {
    if (!sameTable(operation.table, this.before) || readsRows(operation) || this.operations.some(readsRows))
      return false;
    if (operation.kind === 'renamePart') {
      const [part, namesake] = [operation.name, operation.to].map(
        name => findPart(this.before, operation.of, name)?.value,
      );
      const isOwn =
        part && !this.renamed.has(part) && !this.operations.some(other => other.kind === 'addPart');
      return !!isOwn && !(namesake && this.renamed.has(namesake));
    }
    const column = columnOf(operation);
    return column === undefined || !this.columns.has(column.toLowerCase());
  }

  add(operation: TableOperation, previous: TableDescription, next: TableDescription): void {
    this.operations.push(operation);
    const column = columnOf(operation);
    if (column !== undefined) this.columns.add(column.toLowerCase());
    if ('column' in operation && (operation.fill || operation.using !== undefined)) {
      this.data.set(operation.column.name, { fill: operation.fill, using: operation.using });
    }
    if (operation.kind === 'renamePart') {
      const position = partsOf(previous).findIndex(
        part => part.kind === operation.of && part.value.name === operation.name,
      );
      this.renamed.set(partsOf(previous)[position].value, partsOf(next)[position].value);
    }
  }

  change(schema: SchemaDescription): SchemaChange {
    const { before, data, renamed } = this;
    return { kind: 'alterTable', before, after: requireTable(schema, before), data, renamed };
  }
}

function columnOf(operation: TableOperation): string | undefined {
  return 'column' in operation
    ? operation.column.name
    : operation.kind === 'dropColumn'
      ? operation.name
      : undefined;
}

function readsRows(operation: TableOperation): boolean {
  return 'column' in operation && (operation.using !== undefined || dependsOnRow(operation.fill));
}

function isTableOperation(operation: Operation): operation is TableOperation {
  return ![
    'sql',
    'run',
    'assume',
    'createTable',
    'dropTable',
    'renameTable',
    'renameColumn',
    'addHistory',
    'renameHistory',
    'dropHistory',
  ].includes(operation.kind);
}

function changeOf(
  operation: Exclude<SchemaOperation, TableOperation>,
  previous: SchemaDescription,
  next: SchemaDescription,
): SchemaChange {
  if (operation.kind === 'createTable')
    return { kind: 'createTable', table: requireTable(next, operation.table) };
  const before = requireTable(previous, operation.table);
  if (operation.kind === 'dropTable') return { kind: 'dropTable', table: before };
  if (operation.kind === 'renameTable')
    return { kind: 'renameTable', before, after: requireTable(next, operation.to) };
  if (operation.kind !== 'renameColumn')
    return {
      kind: 'alterTable',
      before,
      after: requireTable(next, before),
      data: new Map(),
      renamed: new Map(),
    };
  return {
    kind: 'renameColumn',
    before,
    after: requireTable(next, before),
    from: operation.name,
    to: operation.to,
  };
}

function sqlSteps(dialect: SchemaDialect, migration: Migration, sql: PerDatabase): PlannedStep[] {
  const text = forDatabase(sql, dialect.name);
  if (text === undefined) {
    throw new UnsupportedError(
      `${migration.id} has SQL for ${Object.keys(sql).join(' and ')} only. Add a "${dialect.name}" text, which may be empty.`,
    );
  }
  return splitStatements(withTableNames(text, migration, dialect.ddl.quoteTable), dialect.lexicon).map(
    statement => {
      const tokens = significantTokens(statement, dialect.lexicon);
      const kind = isWord(tokens[0], 'INSERT', 'UPDATE', 'DELETE', 'REPLACE', 'MERGE', 'WITH', 'SELECT')
        ? 'data'
        : 'sql';
      const names =
        kind === 'data'
          ? []
          : tokens.filter(token => token.kind === 'word' || token.kind === 'name').map(unquote);
      return { description: describeSql(statement), kind, work: [statement], names: [...new Set(names)] };
    },
  );
}

function schemaSteps(
  dialect: SchemaDialect,
  planned: PlannedChange,
  operations: readonly Operation[],
): PlannedStep[] {
  const { change } = planned;
  const tables = 'table' in change ? [change.table] : [change.before, change.after];
  const touched = [...tables, ...tables.flatMap(table => table.history?.table ?? [])];
  const names = touched.flatMap(({ schema, name }) => (schema === undefined ? [name] : [schema, name]));
  const description =
    operations.length <= 3
      ? operations.map(describeOperation).join(', ')
      : `make ${operations.length} changes to ${tableLabel(tables[0])}`;
  const surroundings = dialect.ddl.surroundings([planned]);
  return dialect.ddl
    .steps(planned)
    .filter(work => work.length > 0)
    .map(work => ({ description, kind: 'schema', work, names, surroundings }));
}

/** Turns one direction of a migration into a database's steps. `schema` is what the migration starts from. */
export function planMigration(
  dialect: SchemaDialect,
  migration: Migration,
  direction: Direction,
  schema: SchemaDescription,
): MigrationPlan {
  const steps: PlannedStep[] = [];
  const changes: PlannedChange[] = [];
  let alteration: Alteration | undefined;
  const addChange = (change: SchemaChange, operations: readonly Operation[]): void => {
    changes.push({ change, schema });
    steps.push(...schemaSteps(dialect, { change, schema }, operations));
  };
  const endAlteration = (): void => {
    if (alteration) addChange(alteration.change(schema), alteration.operations);
    alteration = undefined;
  };
  const add = (operation: Operation): void => {
    if (!isTableOperation(operation) || !alteration?.accepts(operation)) endAlteration();
    const previous = schema;
    schema = applyOperation(schema, operation);
    if (isTableOperation(operation)) {
      const table = requireTable(previous, operation.table);
      (alteration ??= new Alteration(table)).add(operation, table, requireTable(schema, table));
    } else if (operation.kind === 'sql') steps.push(...sqlSteps(dialect, migration, operation.sql));
    else if (operation.kind === 'run')
      steps.push({ description: operation.name, kind: 'data', work: operation.step, names: [] });
    else if (operation.kind !== 'assume') addChange(changeOf(operation, previous, schema), [operation]);
  };

  const operations = operationsOf(migration, direction, dialect.name);
  within(migration, () => {
    operations.forEach(add);
    endAlteration();
    checkHistories(schema);
  });
  const isAtomic = dialect.transactionalDdl && migration.transaction !== false;
  return { migration, direction, steps, surroundings: dialect.ddl.surroundings(changes), isAtomic };
}
