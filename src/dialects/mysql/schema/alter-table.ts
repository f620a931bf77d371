import { isText } from '../../../model/value-type.js';
import { sameData } from '../../../schema/canonical.js';
import { dependsOnRow, type TableAlteration } from '../../../schema/changes.js';
import type {
  ColumnDescription,
  ForeignKeyDescription,
  TableDescription,
} from '../../../schema/description.js';
import { withHash } from '../../../schema/names.js';
import { partsOf, usesColumn, type Part } from '../../../schema/parts.js';
import type { Generated, Step } from '../../../schema/statements.js';
import { findColumn } from '../../../schema/tables.js';
import {
  changesType,
  dataGuards,
  differencesOf,
  enumCheckChanges,
  fillStatement,
  type AlteredColumn,
  type Differences,
} from '../../shared/schema/alterations.js';
import { collation } from '../column-types.js';
import {
  alterStatement,
  assemble,
  columnRow,
  definitionLike,
  dropEnumCheck,
  dropIndex,
  foreignKeyName,
  indexName,
  redefinition,
  type Clause,
} from './clauses.js';
import { survivalSteps, unknownIndexGuard } from './conversions.js';
import { indexClause, storedIndexes, type StoredIndex } from './indexes.js';
import type { MysqlTableSql } from './table-sql.js';

/** What is dropped comes first in an ALTER TABLE, and what is added last. */
interface Clauses {
  readonly drops: Clause[];
  readonly adds: Clause[];
}

/** The guards come first, so that most failures leave the table as it was. */
export function alterTable(sql: MysqlTableSql, change: TableAlteration): Step[] {
  const { before, after } = change;
  const differences = differencesOf(change);
  const foreignKeys = (parts: readonly Part[]): ForeignKeyDescription[] =>
    parts.flatMap(part => (part.kind === 'foreignKey' ? [part.value] : []));
  // A foreign key cannot be renamed, nor dropped and added under one name in one statement.
  const dropped = foreignKeys([
    ...differences.droppedParts,
    ...differences.renamedParts.map(pair => pair[0]),
  ]);
  const added = foreignKeys([...differences.addedParts, ...differences.renamedParts.map(pair => pair[1])]);

  const replaced = differences.altered
    .filter(entry => valueOf(sql, before, entry) !== undefined)
    .map(entry => entry.column.name);
  const indexes = indexClauses(sql, before, after, replaced);
  const constraints = constraintClauses(sql, change, replaced);
  const main = [
    ...constraints.drops,
    ...indexes.drops,
    ...columnClauses(sql, change, differences, replaced),
    ...indexes.adds,
    ...constraints.adds,
    ...(before.comment === after.comment ? [] : [[`COMMENT = ${sql.text(after.comment ?? '')}`]]),
  ];
  const [first = [], ...rest] = [
    alterStatement(
      sql,
      before,
      dropped.map(key => ['DROP FOREIGN KEY ', foreignKeyName(sql, before, key)]),
    ),
    ...prepareRows(sql, change, differences),
    alterStatement(sql, after, main),
    alterStatement(sql, after, restoreDefaults(sql, after, differences)),
    ...added.flatMap(key => matchCollations(sql, after, key)),
    alterStatement(
      sql,
      after,
      added.map(value => [`ADD ${sql.constraint(after, { kind: 'foreignKey', value })}`]),
    ),
  ].filter(step => step.length > 0);
  const guards = [
    ...dataGuards(sql, before, differences),
    ...replaced.map(column => unknownIndexGuard(sql, before, column)),
    ...survivalSteps(sql, change).flat(),
  ];
  return [[...guards, ...first], ...rest];
}

/** The new value of a column that MODIFY cannot convert. It is worked out in a second column, which then takes over. */
function valueOf(sql: MysqlTableSql, before: TableDescription, entry: AlteredColumn): string | undefined {
  const { old, column, using, fill } = entry;
  const name = sql.quote(column.name);
  if (using !== undefined) return `(${sql.expression(before, using)})`;
  if (column.computed || !changesType(entry)) return undefined;
  // The column's thirty digits after the point are padding.
  if (old.type.kind === 'decimal' && old.type.scale === undefined && isText(column.type)) {
    return `TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM CAST(${name} AS DECIMAL(65,30))))`;
  }
  // The fill is a value of the new type, which only an empty text is sure to share with the old.
  const fitsBoth = fill?.kind === 'value' && fill.value === '' && old.type.kind === 'string';
  return fill && !fitsBoth ? name : undefined;
}

function successorOf(column: string): string {
  return withHash('mortise_new', column);
}

function prepareRows(
  sql: MysqlTableSql,
  { before, after }: TableAlteration,
  { added, altered }: Differences,
): Step[] {
  const addBare = (column: ColumnDescription, name: string): Step => {
    const bare = { name, type: column.type, nullable: true };
    return [`ALTER TABLE ${sql.quoteTable(after)} ADD COLUMN ${sql.columnDefinition(after, bare)}`];
  };
  return [
    ...added.flatMap(entry =>
      dependsOnRow(entry.fill)
        ? [addBare(entry.column, entry.column.name), [fillStatement(sql, after, entry)]]
        : [],
    ),
    ...altered.flatMap((entry): Step[] => {
      const { column, fill } = entry;
      const value = valueOf(sql, before, entry);
      if (value === undefined) return fill ? [[fillStatement(sql, after, entry)]] : [];
      const successor = successorOf(column.name);
      const update = `UPDATE ${sql.quoteTable(after)} SET ${sql.quote(successor)} = ${value}`;
      const filling = fill
        ? [fillStatement(sql, after, { column: { ...column, name: successor }, fill })]
        : [];
      return [addBare(column, successor), [update, ...filling]];
    }),
  ];
}

function columnClauses(
  sql: MysqlTableSql,
  { before, after }: TableAlteration,
  differences: Differences,
  replaced: readonly string[],
): Clause[] {
  const drop = (name: string): Clause => [`DROP COLUMN ${sql.quote(name)}`];
  // An index can change a column's SQL type, so every column is compared.
  const kept = after.columns.flatMap((column): Clause[] => {
    const old = findColumn(before, column.name);
    if (!old) return [];
    const definition = redefinition(sql, after, old, column);
    if (replaced.includes(column.name))
      return [drop(column.name), [`CHANGE COLUMN ${sql.quote(successorOf(column.name))} `, ...definition]];
    const isSame =
      sql.columnDefinition(before, old) === sql.columnDefinition(after, column) &&
      sameData(old.type.values, column.type.values);
    return isSame ? [] : [['MODIFY COLUMN ', ...definition]];
  });
  const added = differences.added.map(({ column, fill }): Clause =>
    dependsOnRow(fill)
      ? [`MODIFY COLUMN ${sql.columnDefinition(after, column)}`]
      : [`ADD COLUMN ${sql.columnDefinition(after, fill ? { ...column, default: fill } : column)}`],
  );
  return [...differences.dropped.map(column => drop(column.name)), ...kept, ...added];
}

/** A constant fill reaches the rows as a default, without rewriting the table. */
function restoreDefaults(sql: MysqlTableSql, table: TableDescription, { added }: Differences): Clause[] {
  return added.flatMap(({ column, fill }) =>
    fill && !dependsOnRow(fill) ? [[`MODIFY COLUMN ${sql.columnDefinition(table, column)}`]] : [],
  );
}

function indexClauses(
  sql: MysqlTableSql,
  before: TableDescription,
  after: TableDescription,
  replaced: readonly string[],
): Clauses {
  const remade = partsOf(after)
    .filter(part => replaced.some(column => usesColumn(part, column)))
    .map(part => part.value.name);
  const [old, current] = [storedIndexes(sql, before), storedIndexes(sql, after)];
  const survives = (index: StoredIndex): boolean =>
    !replaced.some(column => index.parts.includes(sql.quote(column))) && !remade.includes(index.name);
  const only = (these: StoredIndex[], others: StoredIndex[]): StoredIndex[] =>
    these.filter(index => !survives(index) || !others.some(other => sameData(index, other)));
  const coming = only(current, old);
  const drops = only(old, current).flatMap((index): Clause[] => {
    const twin = coming.findIndex(
      other => !index.servedColumns && survives(other) && sameData({ ...other, name: index.name }, index),
    );
    if (twin >= 0)
      return [
        ['RENAME INDEX ', indexName(sql, before, index), ` TO ${sql.quote(coming.splice(twin, 1)[0].name)}`],
      ];
    return [
      dropIndex(sql, before, index),
      ...index.helpers.map(({ name }) => [`DROP COLUMN ${sql.quote(name)}`]),
    ];
  });
  const adds = coming.flatMap(index => [
    ...index.helpers.map(({ definition }) => [`ADD COLUMN ${definition}`]),
    [`ADD ${indexClause(sql, index)}`],
  ]);
  return { drops, adds };
}

/** Of the primary key and the checks. */
export function constraintClauses(
  sql: MysqlTableSql,
  { before, after }: Pick<TableAlteration, 'before' | 'after'>,
  replaced: readonly string[],
): Clauses {
  const only = (table: TableDescription, other: TableDescription): TableDescription['checks'] =>
    table.checks.filter(
      value =>
        replaced.some(column => usesColumn({ kind: 'check', value }, column)) ||
        !other.checks.some(check => sameData(check, value)),
    );
  const enumChecks = enumCheckChanges(sql, before, after, replaced);
  const [oldKey, key] = [before.primaryKey, after.primaryKey];
  const keepsKey =
    sameData(oldKey?.columns, key?.columns) && !key?.columns.some(column => replaced.includes(column));
  return {
    drops: [
      ...only(before, after).map(({ name }) => [`DROP CONSTRAINT ${sql.quote(name!)}`]),
      ...enumChecks.dropped.map(check => dropEnumCheck(sql, before, check)),
      ...(oldKey && !keepsKey ? [['DROP PRIMARY KEY']] : []),
    ],
    adds: [
      ...(key && !keepsKey ? [[`ADD ${sql.constraint(after, { kind: 'primaryKey', value: key })}`]] : []),
      ...[...only(after, before), ...enumChecks.added].map(value => [
        `ADD ${sql.constraint(after, { kind: 'check', value })}`,
      ]),
    ],
  };
}

/** Both ends of a foreign key need one collation, and an adopted principal has its own. */
function matchCollations(sql: MysqlTableSql, table: TableDescription, key: ForeignKeyDescription): Step[] {
  return key.columns.flatMap((name, position) => {
    const column = findColumn(table, name)!;
    if (collation(column.type, sql.server) === '') return [];
    const like = { table: key.principal, column: key.principalColumns[position] };
    const modify = assemble(sql, [
      `ALTER TABLE ${sql.quoteTable(table)} MODIFY COLUMN `,
      ...definitionLike(sql, table, column, like),
    ]);
    const [mine, theirs] = [columnRow(sql, table, name), columnRow(sql, like.table, like.column)].map(
      row => `(SELECT COLLATION_NAME ${row})`,
    );
    return [[{ generatedBy: `${(modify as Generated).generatedBy} FROM DUAL WHERE ${mine} <> ${theirs}` }]];
  });
}
