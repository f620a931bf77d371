import { ModelError } from '../../errors/index.js';
import { Column, type ColumnDefinition } from '../column.js';
import { optionalOwnerOf, type EntityType, type OwnedObject, type Property } from '../metadata.js';
import { schemaSqlText } from '../raw-sql.js';
import { MemberMapping, type OwnedDefinition } from '../relation.js';
import { addMember, type BuildContext } from './build-context.js';
import { checkColumn, resolveDefault } from './column-rules.js';
import { checkMemberOptions } from './option-names.js';

/** Where in an entity a mapping sits. */
interface Place {
  readonly type: EntityType;
  readonly owner?: OwnedObject;
  readonly prefixes?: readonly string[];
  readonly shadow?: boolean;
}

/** Adds the columns and owned objects of a mapping, and queues its relations. */
export function addMembers(context: BuildContext, place: Place, mapping: object): void {
  for (const name of Object.keys(mapping)) {
    const member: unknown = Reflect.get(mapping, name);
    if (name === '__proto__' || name === 'constructor' || name.includes('.')) {
      throw new ModelError(
        `${labelAt(place, name)}: a property cannot have this name. Rename it, and keep its .column().`,
      );
    }
    if (member instanceof Column) addProperty(context, place, name, member.definition);
    else addOtherMember(context, place, name, member);
  }
}

function labelAt({ type, owner }: Place, name: string): string {
  return `${owner?.label ?? type.name}.${name}`;
}

function addOtherMember(context: BuildContext, place: Place, name: string, member: unknown): void {
  const { type, owner } = place;
  const label = labelAt(place, name);
  if (member instanceof MemberMapping) checkMemberOptions(label, member.definition);
  if (!(member instanceof MemberMapping) || place.shadow) {
    throw new ModelError(`${label} must be mapped with a builder such as t.string().`);
  } else if (member.definition.kind === 'owned') {
    addOwned(context, place, name, member.definition);
  } else if (member.definition.kind !== 'ignored') {
    if (member.definition.kind !== 'ownedMany' && (owner || type.role === 'ownedItem')) {
      throw new ModelError(`${label}: an owned object cannot have a relation. Map it on an entity.`);
    }
    context.pending.push({ type, owner, name, label, definition: member.definition });
  }
}

export function addProperty(
  context: BuildContext,
  place: Place,
  name: string,
  column: ColumnDefinition,
): Property {
  const { type, owner } = place;
  const path = owner ? [...owner.path, name] : [name];
  const dotted = owner ? path.join('.') : name;
  const label = labelAt(place, name);
  checkColumn(column, label);
  if (owner && (column.key || column.rowVersion || column.generated)) {
    throw new ModelError(`${label}: an owned object has no key, generated column or row version of its own.`);
  }

  const sharesTable = type.base !== undefined && type.inheritance === 'singleTable';
  const property: Property = {
    kind: 'property',
    name: dotted,
    path,
    label,
    declaredBy: type,
    index: type.properties.length,
    column:
      column.column ??
      (owner
        ? context.naming.ownedColumn(type.name, dotted, place.prefixes ?? [], name)
        : context.naming.column(type.name, name)),
    type: column.type,
    nullable: column.nullable ?? false,
    columnNullable: (column.nullable ?? false) || sharesTable || optionalOwnerOf(place) !== undefined,
    owner,
    shadow: place.shadow ?? false,
    isKey: column.key ?? false,
    generated: column.generated ? (column.type.kind === 'uuid' ? 'uuid' : 'identity') : undefined,
    default: resolveDefault(column, label),
    computed: column.computed && {
      sql: schemaSqlText(column.computed.sql, label),
      stored: column.computed.stored,
    },
    rowVersion: column.rowVersion,
    concurrencyToken: column.rowVersion !== undefined || (column.concurrencyToken ?? false),
    renamedFrom: column.renamedFrom,
    comment: column.comment,
  };

  addMember(type, owner, property);
  insertProperty(type, property);
  for (let holder = owner; holder; holder = holder.owner) holder.properties.push(property);
  if (property.rowVersion) setRowVersion(type, property);
  addColumnIndex(type, property, column);
  return property;
}

/** A shadow foreign key can arrive after derived classes have their own columns, which then move up. */
function insertProperty(type: EntityType, property: Property): void {
  const { properties } = type;
  if (property.index === properties.length) properties.push(property);
  else properties.splice(property.index, 0, property);
  for (let index = property.index; index < properties.length; index++) properties[index].index = index;
  if (type.derived.length > 0) for (const derived of type.derived) insertProperty(derived, property);
}

function setRowVersion(type: EntityType, property: Property): void {
  if (type.rowVersion || type.base) {
    throw new ModelError(
      `${property.label}: an entity has one row version at most, on the root of its hierarchy.`,
    );
  }
  type.rowVersion = property;
}

function addColumnIndex(type: EntityType, property: Property, { unique, index }: ColumnDefinition): void {
  if (!unique && !index) return;
  type.indexes.push({
    name: unique?.name ?? index?.name,
    parts: [{ on: property, descending: false }],
    unique: unique !== undefined,
    where: undefined,
    fullText: undefined,
  });
}

function addOwned(context: BuildContext, place: Place, name: string, definition: OwnedDefinition): void {
  const { type, owner, prefixes = [] } = place;
  const path = [...(owner?.path ?? []), name];
  const owned: OwnedObject = {
    kind: 'owned',
    name: path.join('.'),
    path,
    label: `${type.name}.${path.join('.')}`,
    ctor: definition.ctor,
    create: definition.options.create,
    nullable: definition.nullable,
    owner,
    members: new Map(),
    properties: [],
  };
  if (typeof owned.ctor !== 'function') throw new ModelError(`${owned.label}: t.owned takes a class first.`);
  addMember(type, owner, owned);

  const { prefix = name } = definition.options;
  addMembers(
    context,
    { type, owner: owned, prefixes: prefix ? [...prefixes, prefix] : prefixes },
    definition.mapping,
  );
  if (owned.properties.length === 0) throw new ModelError(`${owned.label}: an owned object needs a column.`);
}
