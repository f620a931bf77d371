import { sameData } from '../../../schema/canonical.js';
import type { ColumnRename, TableAlteration } from '../../../schema/changes.js';
import { sourcesFirst } from '../../../schema/dependency-order.js';
import type {
  ColumnDescription,
  ForeignKeyDescription,
  SchemaDescription,
  TableDescription,
} from '../../../schema/description.js';
import { withHash } from '../../../schema/names.js';
import { partsOf, sqlMentions, usesColumn, type Part } from '../../../schema/parts.js';
import { mentionsColumn } from '../../../schema/sql-text.js';
import type { Statement } from '../../../schema/statements.js';
import { findColumn, sameTable, tableId, tableLabel } from '../../../schema/tables.js';
import {
  dataGuards,
  differencesOf,
  enumCheckChanges,
  type AlteredColumn,
  type Differences,
} from '../../shared/schema/alterations.js';
import { collation, isRowversion } from '../column-types.js';
import {
  addColumn,
  adjustColumn,
  dropColumn,
  newValue,
  renameColumn,
  reshapeColumn,
  survivalGuard,
} from './columns.js';
import { comments } from './create-table.js';
import { checkForeignKeys } from './foreign-keys.js';
import { alterKeyCollations } from './key-collations.js';
import { addPart, dropPart, hasHelpers, rename, renamePart } from './parts.js';
import { changeProperty, COMMENT } from './properties.js';
import { sql } from './table-sql.js';

// The server changes no column that a key, an index, a check or a computed column depends on. So those are
// dropped first, and made again afterwards.

const asCheck = (value: TableDescription['checks'][number]): Part => ({ kind: 'check', value });

function foreignKeysOf(parts: readonly Part[]): ForeignKeyDescription[] {
  return parts.flatMap(part => (part.kind === 'foreignKey' ? part.value : []));
}

/** The computed columns that read one of the columns, however indirectly, sources first. */
export function readersOf(table: TableDescription, names: readonly string[]): ColumnDescription[] {
  const read = [...names];
  return sourcesFirst(table.columns).filter(({ name, computed }) => {
    const isReader =
      computed && (read.includes(name) || read.some(other => mentionsColumn(computed.sql, other)));
    return isReader && read.push(name);
  });
}

/** The foreign keys of other tables that point at one of the columns. */
function keysPointingAt(
  table: TableDescription,
  names: readonly string[],
  schema: SchemaDescription,
): [TableDescription, Part][] {
  return schema.tables
    .filter(other => !sameTable(other, table))
    .flatMap(other =>
      other.foreignKeys
        .filter(
          key => sameTable(key.principal, table) && key.principalColumns.some(name => names.includes(name)),
        )
        .map((value): [TableDescription, Part] => [other, { kind: 'foreignKey', value }]),
    );
}

function dependsOn(table: TableDescription, part: Part, names: readonly string[]): boolean {
  const isLoop = part.kind === 'foreignKey' && sameTable(part.value.principal, table);
  return names.some(name => usesColumn(part, name) || (isLoop && part.value.principalColumns.includes(name)));
}

function shapeOf(table: TableDescription, column: ColumnDescription): unknown {
  const { type, nullable, identity = false, computed } = column;
  return [sql.typeOf(table, column) + collation(type), nullable, identity, computed];
}

export function isReshaped(
  { before, after }: TableAlteration,
  { old, column, using }: AlteredColumn,
): boolean {
  return using !== undefined || !sameData(shapeOf(before, old), shapeOf(after, column));
}

/** A column's type can also change because an index on it comes or goes. */
export function alteredColumns(
  { before, after }: TableAlteration,
  { altered }: Differences,
): AlteredColumn[] {
  return sourcesFirst(after.columns).flatMap(column => {
    const old = findColumn(before, column.name);
    const declared = altered.find(entry => entry.column === column);
    return (
      declared ?? (old && !sameData(shapeOf(before, old), shapeOf(after, column)) ? { old, column } : [])
    );
  });
}

/** A column can become an identity, or have its identity values changed, only in a new table. */
function rebuild(change: TableAlteration, differences: Differences, schema: SchemaDescription): Statement[] {
  const { before, after } = change;
  const draft = { schema: after.schema, name: withHash('mortise_new', tableId(after)) };
  const copied = after.columns.flatMap(column => {
    const entry = [...differences.altered, ...differences.added].find(other => other.column === column);
    const old = findColumn(before, column.name);
    const own = old && (entry ? newValue(before, after, { ...entry, old }) : sql.quote(old.name));
    const fill = entry?.fill && sql.value(after, column, entry.fill);
    const value = own && fill ? `COALESCE(${own}, ${fill})` : (own ?? fill);
    return value && !column.computed && !isRowversion(column.type) ? { column, value } : [];
  });
  const [table, quotedDraft] = [sql.quoteTable(after), sql.quoteTable(draft)];
  const copy = `INSERT INTO ${quotedDraft} (${sql.list(copied.map(({ column }) => column.name))}) SELECT ${copied.map(({ value }) => value).join(', ')} FROM ${table} WITH (TABLOCKX)`;
  const incoming = keysPointingAt(
    after,
    after.columns.map(({ name }) => name),
    schema,
  );
  return [
    {
      refuseIf: sql.firstRow(`sys.triggers WHERE parent_id = ${sql.objectId(before)}`),
      message: `${tableLabel(before)} must be made anew to change its generated column, and would lose its triggers. Drop them first, and create them again afterwards.`,
    },
    sql.createTable(
      draft,
      after.columns.map(column => sql.columnDefinition(after, column)),
    ),
    `SET IDENTITY_INSERT ${quotedDraft} ON; BEGIN TRY ${copy}; END TRY BEGIN CATCH SET IDENTITY_INSERT ${quotedDraft} OFF; THROW; END CATCH; SET IDENTITY_INSERT ${quotedDraft} OFF`,
    ...incoming.flatMap(([other, key]) => dropPart(other, key)),
    `DROP TABLE ${table}`,
    rename(quotedDraft, after.name, 'OBJECT'),
    ...[...partsOf(after), ...sql.enumChecks(after).map(asCheck)].flatMap(part => addPart(after, part)),
    ...incoming.flatMap(([other, key]) => addPart(other, key)),
    ...comments(after),
  ];
}

export function needsRebuild(change: TableAlteration): boolean {
  return differencesOf(change).altered.some(
    ({ old, column, using }) => column.identity && (!old.identity || using !== undefined),
  );
}

function alterInPlace(
  change: TableAlteration,
  differences: Differences,
  altered: readonly AlteredColumn[],
  schema: SchemaDescription,
): Statement[] {
  const { before, after, renamed } = change;
  const { droppedParts, addedParts, dropped, added } = differences;
  const reshaped = altered.filter(entry => isReshaped(change, entry));
  const reshapedNames = reshaped.map(({ column }) => column.name);
  const recomputed = [
    ...new Set(
      [...readersOf(before, reshapedNames), ...readersOf(after, reshapedNames)].map(({ name }) => name),
    ),
  ].filter(name => findColumn(after, name)?.computed && findColumn(before, name));
  const affected = [...reshapedNames, ...recomputed];

  const successor = (part: Part): unknown => renamed.get(part.value) ?? part.value;
  const isRemade = (part: Part): boolean =>
    dependsOn(before, part, affected) || (hasHelpers(part) && renamed.has(part.value));
  const gone = partsOf(before).filter(
    part => isRemade(part) || droppedParts.some(({ value }) => value === part.value),
  );
  const made = partsOf(after).filter(
    ({ value }) =>
      addedParts.some(part => part.value === value) || gone.some(part => successor(part) === value),
  );
  const enumChecks = enumCheckChanges(sql, before, after, affected);
  const standing = partsOf(after).filter(({ value }) => !made.some(part => part.value === value));
  const incoming = keysPointingAt(after, affected, schema);
  const isRecomputed = ({ name }: ColumnDescription): boolean => recomputed.includes(name);

  return [
    ...incoming.flatMap(([other, key]) => dropPart(other, key)),
    ...[...gone.toReversed(), ...enumChecks.dropped.map(asCheck)].flatMap(part => dropPart(before, part)),
    ...differences.renamedParts.flatMap(([old, { value }]) =>
      isRemade(old) ? [] : renamePart(before, old, value.name!),
    ),
    ...sourcesFirst(before.columns)
      .filter(column => isRecomputed(column) || dropped.includes(column))
      .reverse()
      .flatMap(column => dropColumn(before, column)),
    ...altered
      .filter(({ column }) => !isRecomputed(column))
      .flatMap(entry => (reshaped.includes(entry) ? reshapeColumn : adjustColumn)(before, after, entry)),
    ...sourcesFirst(after.columns).flatMap(column => {
      const entry = isRecomputed(column) ? { column } : added.find(other => other.column === column);
      return entry ? addColumn(after, entry) : [];
    }),
    ...alterKeyCollations(after, foreignKeysOf(addedParts), standing),
    ...[...enumChecks.added.map(asCheck), ...made].flatMap(part => addPart(after, part)),
    ...incoming.flatMap(([other, key]) => addPart(other, key)),
    ...changeProperty(COMMENT, after, undefined, [before.comment, after.comment]),
  ];
}

export function alterTable(change: TableAlteration, schema: SchemaDescription): Statement[] {
  const { before, after } = change;
  const differences = differencesOf(change);
  const altered = alteredColumns(change, differences);
  checkForeignKeys(schema, after, foreignKeysOf(differences.addedParts));
  return [
    ...dataGuards(sql, before, differences),
    ...altered.flatMap(entry => survivalGuard(before, after, entry)),
    ...(needsRebuild(change)
      ? rebuild(change, differences, schema)
      : alterInPlace(change, differences, altered, schema)),
  ];
}

/** Keys and plain indexes follow a column to its new name. Whatever holds SQL does not. */
export function renameTableColumn({ before, after, from, to }: ColumnRename): string[] {
  const sides = (
    [
      [before, from],
      [after, to],
    ] as const
  ).map(([table, name]) => {
    const computed = readersOf(table, [name]);
    const names = computed.map(column => column.name);
    const isFiltered = (part: Part): boolean =>
      part.kind === 'index' &&
      sql.nullFilters(table, part.value).some(filter => filter.startsWith(sql.quote(name)));
    const parts = partsOf(table).filter(
      part => sqlMentions(part, name) || isFiltered(part) || dependsOn(table, part, names),
    );
    const checks = sql.enumChecks(table).filter(check => check.column === name);
    return { computed, parts: [...parts, ...checks.map(asCheck)] };
  });
  return [
    ...sides[0].parts.toReversed().flatMap(part => dropPart(before, part)),
    ...sides[0].computed.toReversed().flatMap(column => dropColumn(before, column)),
    ...(findColumn(before, from)!.computed ? [] : [renameColumn(before, from, to)]),
    ...sides[1].computed.flatMap(column => addColumn(after, { column })),
    ...sides[1].parts.flatMap(part => addPart(after, part)),
  ];
}
