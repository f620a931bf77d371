import { QueryError, UnsupportedError } from '../../errors/index.js';
import {
  lineage,
  withDerived,
  type EntityType,
  type Navigation,
  type Property,
} from '../../model/metadata.js';
import { forDatabase } from '../../model/per-database.js';
import { joined, name, table, text, type Sql, type SqlFrom } from '../../sql/tree.js';
import { keysMatch, NEVER } from './comparisons.js';
import { filterRestrictions } from './filtering.js';
import {
  historyDialect,
  overlap,
  periodOf,
  readsHistory,
  temporalTable,
  validAt,
  versionsAt,
  type Versions,
} from './moments.js';
import { columnOf, memoize, scalar, type EntityRow, type EntityValue, type Scalar } from './planned.js';
import { constantScalar } from './scalars.js';
import type { Scope } from './scope.js';

export interface EntitySource {
  readonly from: SqlFrom;
  readonly entity: EntityValue;
  /** What a row must meet to be one of the entity's rows. */
  readonly restrictions: Sql[];
}

export interface SourceOptions {
  /** Replaces the table: raw SQL or a function call, with its brackets and without an alias. */
  readonly rows?: Sql;
  /** The row is joined in such a way that it can be absent. */
  readonly optional?: boolean;
  /** Where the joins of its references go once it is restricted. By default they stay with its own table. */
  readonly site?: () => SqlFrom;
  /** The statement changes the rows, so it needs the table even where a view is read. */
  readonly forWriting?: boolean;
  readonly alias?: string | undefined;
}

function storedRows(type: EntityType, { planner }: Scope, forWriting: boolean): Sql {
  if (forWriting || (!type.view && type.query === undefined)) return table(type.table!);
  if (type.view) return table(type.view);
  const query = forDatabase(type.query, planner.dialect.name);
  if (query === undefined)
    throw new UnsupportedError(`${type.name} has no query for ${planner.dialect.title}.`);
  return text`(${query}\n)`;
}

function versionRows(type: EntityType, { planner }: Scope): Sql {
  return historyDialect(planner.dialect).versions(temporalTable(type));
}

function aliased(rows: Sql, alias: string): SqlFrom {
  return { source: text`${rows} AS ${alias}`, alias, joins: [] };
}

/**
 * The tables of a hierarchy that has one for each class: its bases must have the row, and derived ones may.
 * With `versions`, their histories are joined instead, and added to that list.
 */
function joinClassTables(
  type: EntityType,
  from: SqlFrom,
  scope: Scope,
  versions: Versions[] | undefined,
): Map<EntityType, string> {
  const aliases = new Map([[type, from.alias]]);
  const bases = lineage(type).slice(0, -1);
  const keyAt = (alias: string): Scalar[] =>
    type.key.map(key => scalar(name(key.column, alias), key.type, false));
  for (const other of [...bases, ...withDerived(type).slice(1)]) {
    const alias = scope.planner.alias();
    aliases.set(other, alias);
    const on = keysMatch(scope.planner.syntax, keyAt(alias), keyAt(from.alias));
    versions?.push(versionsAt(other, alias, !bases.includes(other)));
    if (versions) on.push(...overlap(versions[0], versions.at(-1)!));
    from.joins.push({
      type: bases.includes(other) ? 'INNER' : 'LEFT',
      from: aliased(versions ? versionRows(other, scope) : table(other.table!), alias),
      on: joined(on, ' AND '),
    });
  }
  return aliases;
}

/** Every read of an entity's rows starts here, so no query form can miss what restricts them. */
export function entitySource(type: EntityType, scope: Scope, options: SourceOptions = {}): EntitySource {
  const { rows, optional = false, forWriting = false } = options;
  const { moment } = scope;
  const isPast = readsHistory(type, moment, rows !== undefined);
  const from = aliased(
    rows ?? (isPast ? versionRows(type, scope) : storedRows(type, scope, forWriting)),
    options.alias ?? scope.planner.alias(),
  );
  const versions = isPast ? [versionsAt(type, from.alias, false)] : undefined;
  const hasClassTables = type.inheritance === 'tablePerType' && !rows;
  const aliases = hasClassTables ? joinClassTables(type, from, scope, versions) : undefined;
  if (type.inheritance === 'tablePerType' && rows && type.derived.length > 0) {
    throw new UnsupportedError(
      `Raw SQL cannot tell which class derived from ${type.name} a row is of. Query a class that has none.`,
    );
  }

  const period = versions && !moment!.instant ? periodOf(versions, scope.planner.dialect) : undefined;
  // What a version leads to is read as it was when the version began.
  if (period) scope = { ...scope, moment: { ...moment!, instant: () => period.from } };

  const aliasOf = (holder: EntityType): string => aliases?.get(holder) ?? from.alias;
  const isStored = !rows && !isPast && (forWriting || (!type.view && type.query === undefined));
  let site = (): SqlFrom => from;
  const row = entityRow(type, scope, () => site(), {
    column: property => ({
      ...scalar(
        name(property.column, property.isKey ? from.alias : aliasOf(property.declaredBy)),
        property.type,
        optional || property.columnNullable,
      ),
      label: property.label,
    }),
    marker: derived => scalar(name(type.key[0].column, aliasOf(derived)), type.key[0].type, true),
    aliasOf: holder => (isStored ? aliasOf(holder) : undefined),
    period,
  });
  const entity = entityValue(row, optional ? () => row.column(type.key[0]) : undefined);
  const restrictions = classRestriction(entity, scope);
  if (period) restrictions.push(text`${period.from.sql} < ${period.to.sql}`);
  else if (versions) restrictions.push(...validAt(versions, moment!.instant!().sql));
  restrictions.push(...filterRestrictions(entity, scope));
  site = options.site ?? site;
  return { from, entity, restrictions };
}

export function entityValue(row: EntityRow, presence: EntityValue['presence']): EntityValue {
  return { kind: 'entity', row, map: same => same, presence, includes: [] };
}

/** A row over the given columns, whose references are joined to `site`. */
export function entityRow(
  type: EntityType,
  scope: Scope,
  site: () => SqlFrom,
  { column, marker, aliasOf, period }: Pick<EntityRow, 'column' | 'marker' | 'aliasOf' | 'period'>,
): EntityRow {
  const row: EntityRow = {
    type,
    moment: scope.moment,
    period,
    aliasOf,
    column: memoize(column),
    marker: memoize(marker),
    reference: memoize(navigation => {
      const target = entitySource(navigation.target, scope, { optional: true, site });
      const { inner, outer } = linkOf(navigation);
      const keys = keysMatch(
        scope.planner.syntax,
        inner.map(target.entity.row.column),
        outer.map(row.column),
      );
      site().joins.push({
        type: 'LEFT',
        from: target.from,
        on: joined([...keys, ...target.restrictions], ' AND '),
      });
      // A keyless dependent has no other column that is sure to hold a value.
      return {
        ...target.entity,
        presence: () => target.entity.row.column(navigation.target.key[0] ?? inner[0]),
      };
    }),
  };
  return row;
}

/** The columns that a navigation matches: `outer` on its owner, `inner` on its target or its join entity. */
export function linkOf({ kind, foreignKey }: Navigation): {
  inner: readonly Property[];
  outer: readonly Property[];
} {
  const { properties, principalKey } = foreignKey;
  return kind === 'belongsTo'
    ? { inner: principalKey, outer: properties }
    : { inner: properties, outer: principalKey };
}

export function classRestriction(
  entity: EntityValue,
  { planner }: Scope,
  type: EntityType = entity.row.type,
): Sql[] {
  if (!type.base || !type.discriminator) return [];
  const { property } = type.discriminator;
  const values = withDerived(type)
    .map(member => member.discriminator!.value)
    .filter(value => value !== undefined)
    .map(value => constantScalar(planner, () => value, property.type).sql);
  return [values.length === 0 ? NEVER : text`${columnOf(entity, property).sql} IN (${joined(values)})`];
}

/** Every column that a row of the entity, or of a class derived from it, can have. */
export function allProperties(type: EntityType): Property[] {
  return [...new Set(withDerived(type).flatMap(member => member.properties))];
}

/** The columns that tell one row from another: the key and a version's start, or every column that can be sorted. */
export function identityColumns(entity: EntityValue): Scalar[] {
  const { key, properties } = entity.row.type;
  const columns =
    key.length > 0 ? key : properties.filter(({ type }) => !['json', 'array', 'native'].includes(type.kind));
  const { period } = entity.row;
  return [
    ...columns.map(property => columnOf(entity, property)),
    ...(period ? [entity.map(period.from)] : []),
  ];
}

export function requireKey(type: EntityType, call: string): void {
  if (type.key.length === 0) throw new QueryError(`${call} needs a key, and ${type.name} has none.`);
}
