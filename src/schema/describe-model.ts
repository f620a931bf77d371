import { ModelError } from '../errors/index.js';
import { columnsStoredWith } from '../model/build/name-clashes.js';
import {
  optionalOwnerOf,
  withDerived,
  type EntityType,
  type ForeignKey,
  type Index,
  type ModelMetadata,
  type Property,
} from '../model/metadata.js';
import type { DeleteBehavior } from '../model/relation.js';
import type { ValueType } from '../model/value-type.js';
import { sameData } from './canonical.js';
import { constantToJson } from './constants.js';
import type {
  CheckDescription,
  ColumnDescription,
  ColumnType,
  ColumnUsers,
  DefaultDescription,
  ForeignKeyDescription,
  IndexDescription,
  KeyDescription,
  ReferentialAction,
  SchemaDescription,
  TableDescription,
  ViewDescription,
} from './description.js';
import { nameParts, UNNAMED } from './name-parts.js';
import { fullTextIndexName, tableOfIndex } from './names.js';
import { isIndexedBy, keysOf, plainUniqueColumns, referenceTo, sameNames, sameTable } from './tables.js';

interface Draft extends TableDescription {
  readonly uniqueKeys: KeyDescription[];
  readonly foreignKeys: ForeignKeyDescription[];
  readonly indexes: IndexDescription[];
  readonly checks: CheckDescription[];
}

const DELETE_ACTIONS: Readonly<Record<DeleteBehavior, ReferentialAction>> = {
  cascade: 'cascade',
  setNull: 'setNull',
  restrict: 'restrict',
  noAction: 'noAction',
  clientCascade: 'noAction',
  clientSetNull: 'noAction',
};

/** The tables that a model needs, with every key, index and constraint named. */
export function describeModel(metadata: ModelMetadata): SchemaDescription {
  const owners = metadata.entities.filter(type => ownerOf(type) === type);
  const stored = owners.filter(type => type.table);
  const drafts = new Map(stored.map(type => [type, draftOf(type)]));
  const types = metadata.entities.filter(type => type.table);
  for (const type of types) addDeclaredParts(type, drafts);

  // The longest first, so that the index of one foreign key can serve another that it starts with.
  const foreignKeys = [...new Set(types.flatMap(type => type.foreignKeys))];
  const widestFirst = foreignKeys.toSorted((a, b) => b.properties.length - a.properties.length);
  for (const key of foreignKeys) addForeignKey(key, drafts);
  for (const key of widestFirst) addForeignKeyIndex(key, drafts);

  const managed = stored.filter(type => !type.options.excludeFromMigrations).map(type => drafts.get(type)!);
  const unmanaged = [...drafts.values()].filter(table => !managed.some(other => sameTable(other, table)));
  return {
    tables: nameParts(managed),
    views: owners.filter(type => type.view).map(viewOf),
    unmanaged: unmanaged.map(referenceTo),
  };
}

/** The class that introduces the table in which this class's own columns are. */
function ownerOf(type: EntityType): EntityType {
  return type.inheritance === 'singleTable' ? type.root : type;
}

function draftOf(type: EntityType): Draft {
  const key = columnNames(type.key);
  const columns = columnsStoredWith(type).map(property => ({
    ...(type.base && property.isKey ? inheritedKeyColumn(property) : describeColumn(property)),
    ...(type.hasPolicy && policyOf(type, property)),
  }));
  const toBase: ForeignKeyDescription | undefined = type.base?.table && {
    name: UNNAMED,
    columns: key,
    principal: referenceTo(type.base.table),
    principalColumns: key,
    onDelete: 'cascade',
    onUpdate: 'noAction',
  };
  return {
    ...referenceTo(type.table!),
    columns,
    primaryKey: key.length > 0 ? { name: type.options.keyName ?? UNNAMED, columns: key } : undefined,
    uniqueKeys: [],
    foreignKeys: toBase ? [toBase] : [],
    indexes: [],
    checks: [],
    history: type.history && { ...type.history, table: referenceTo(type.history.table) },
    comment: type.options.comment || undefined,
    renamedFrom: type.options.renamedFrom,
  };
}

/** A table without the tenant's column has its parents' keys in its own. */
function policyOf(
  { role, base, tenant, foreignKeys }: EntityType,
  property: Property,
): Pick<ColumnDescription, 'policy'> {
  if (role === 'set' && !base) return property === tenant ? { policy: 'tenant' } : {};
  const leadsUp = base
    ? property.isKey
    : foreignKeys.some(key => key.principal.hasPolicy && key.properties.includes(property));
  return leadsUp ? { policy: 'parent' } : {};
}

function viewOf(type: EntityType): ViewDescription {
  const properties = new Set(withDerived(type).flatMap(holder => holder.properties));
  return { ...referenceTo(type.view!), columns: [...properties].map(describeColumn) };
}

function columnNames(properties: readonly Property[]): string[] {
  return properties.map(property => property.column);
}

function describeType({ converter: _converter, element, ...facets }: ValueType): ColumnType {
  return element ? { ...facets, element: describeType(element) } : facets;
}

function describeColumn(property: Property): ColumnDescription {
  const value = describeDefault(property);
  // As the column's default, a constant would give the object to every row that is written without it.
  const isWithheld = value?.kind === 'value' && optionalOwnerOf(property) !== undefined;
  return {
    name: property.column,
    type: describeType(property.type),
    nullable: property.columnNullable,
    identity: property.generated === 'identity' || undefined,
    default: isWithheld ? undefined : value,
    computed: property.computed,
    rowVersion: property.rowVersion === 'database' || undefined,
    comment: property.comment || undefined,
    renamedFrom: property.renamedFrom,
    initial: isWithheld ? value : initialValue(property),
    usedBy: usersOf(property),
  };
}

function usersOf(property: Property): ColumnUsers | undefined {
  const isRequired = !property.nullable;
  const owner = optionalOwnerOf(property);
  if (owner) return { isRequired, objectColumns: columnNames(owner.properties) };
  const { declaredBy } = property;
  if (!declaredBy.base || !declaredBy.discriminator) return undefined;
  const values = withDerived(declaredBy).flatMap(
    type => (type.discriminator!.value as string | number | undefined) ?? [],
  );
  return { isRequired, discriminator: declaredBy.discriminator.property.column, values };
}

/** When a class gets its first derived one, the rows that are there are all of that class. */
function initialValue(property: Property): DefaultDescription | undefined {
  const { discriminator } = property.declaredBy;
  const value = discriminator?.property === property ? discriminator.value : undefined;
  return value === undefined ? undefined : { kind: 'value', value };
}

function inheritedKeyColumn(property: Property): ColumnDescription {
  const { name, type, renamedFrom } = describeColumn(property);
  return { name, type, nullable: false, renamedFrom };
}

function describeDefault({ default: source, rowVersion, type }: Property): DefaultDescription | undefined {
  if (rowVersion) return { kind: 'value', value: 1 };
  if (source?.kind === 'value') return { kind: 'value', value: constantToJson(type, source.plain) };
  return source?.kind === 'function' ? undefined : source;
}

/** The class whose table has all of the properties. Every table of a hierarchy has the key. */
function holderOf(type: EntityType, properties: readonly Property[], subject: string): EntityType {
  if (type.inheritance !== 'tablePerType') return ownerOf(type);
  const holders = [...new Set(properties.filter(p => !p.isKey).map(property => property.declaredBy))];
  if (holders.length > 1) {
    throw new ModelError(
      `${subject} of ${type.name} has columns in the tables of both ${holders[0].name} and ${holders[1].name}. Use the properties of one class.`,
    );
  }
  return holders[0] ?? type;
}

function addDeclaredParts(type: EntityType, drafts: ReadonlyMap<EntityType, Draft>): void {
  drafts.get(ownerOf(type))!.checks.push(...type.checks);
  for (const key of type.alternateKeys) {
    const table = drafts.get(holderOf(type, key, 'An alternate key'))!;
    const columns = columnNames(key);
    if (!keysOf(table).some(other => sameNames(other.columns, columns))) {
      table.uniqueKeys.push({ name: UNNAMED, columns });
    }
  }
  for (const index of type.indexes) {
    const properties = index.parts.flatMap(({ on }) => ('column' in on ? [on] : []));
    holderOf(type, properties, 'An index');
    const { indexes } = drafts.get(ownerOf(tableOfIndex(type, index)))!;
    const described = describeIndex(type, index);
    if (!indexes.some(other => sameData(other, described))) indexes.push(described);
  }
}

function describeIndex(type: EntityType, index: Index): IndexDescription {
  return {
    name: index.fullText ? fullTextIndexName(type, index) : (index.name ?? UNNAMED),
    parts: index.parts.map(({ on, descending }) => ({
      ...('column' in on ? { column: on.column } : { expression: on.sql }),
      descending: descending || undefined,
    })),
    unique: index.unique,
    where: index.where,
    fullText: index.fullText,
  };
}

function dependentTable(key: ForeignKey, drafts: ReadonlyMap<EntityType, Draft>): Draft {
  return drafts.get(holderOf(key.dependent, key.properties, 'A foreign key'))!;
}

function addForeignKey(key: ForeignKey, drafts: ReadonlyMap<EntityType, Draft>): void {
  const { constraint = UNNAMED, onUpdate = 'noAction' } = key.options;
  if (constraint === false || !key.principal.table) return;
  const described: ForeignKeyDescription = {
    name: constraint,
    columns: columnNames(key.properties),
    principal: referenceTo(holderOf(key.principal, key.principalKey, 'An alternate key').table!),
    principalColumns: columnNames(key.principalKey),
    onDelete: DELETE_ACTIONS[key.onDelete],
    onUpdate,
  };
  const { foreignKeys } = dependentTable(key, drafts);
  if (!foreignKeys.some(other => sameData(other, described))) foreignKeys.push(described);
}

function addForeignKeyIndex(key: ForeignKey, drafts: ReadonlyMap<EntityType, Draft>): void {
  const { index: name } = key.options;
  if (name === false) return;
  const table = dependentTable(key, drafts);
  const columns = columnNames(key.properties);
  const uniqueSets = [...keysOf(table).map(other => other.columns), ...table.indexes.map(plainUniqueColumns)];
  const isServed = key.unique
    ? uniqueSets.some(set => set?.every(column => columns.includes(column)))
    : isIndexedBy(table, columns);
  if (name === undefined ? isServed : table.indexes.some(index => index.name === name)) return;
  table.indexes.push({
    name: name ?? UNNAMED,
    parts: columns.map(column => ({ column })),
    unique: key.unique,
  });
}
