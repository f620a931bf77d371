import { QueryError } from '../../errors/index.js';
import type { EntityMember, Navigation, OwnedObject } from '../../model/metadata.js';
import { INT } from '../../model/value-type.js';
import { text, verbatim } from '../../sql/tree.js';
import { allOf, anyOf, isNotNull } from './comparisons.js';
import { identityColumns, linkOf } from './entities.js';
import { remapMoment } from './moments.js';
import {
  columnOf,
  memoize,
  once,
  scalar,
  type EntityValue,
  type OwnedValue,
  type Planned,
  type Presence,
  type RecordValue,
  type Scalar,
  type Sequence,
} from './planned.js';
import { remapValue } from './remap.js';
import type { Scope } from './scope.js';

/** The presence of a row that is always there, for a SELECT that may then be joined or found empty. */
export const PRESENT: Scalar = scalar(verbatim('1'), INT, false);

export function navigationRows(owner: EntityValue, navigation: Navigation, scope: Scope): Sequence {
  const { inner, outer } = linkOf(navigation);
  const through = navigation.kind === 'manyToMany' ? navigation : undefined;
  const outerColumns = (): Scalar[] => outer.map(property => columnOf(owner, property));
  const moment = remapMoment(owner.row.moment, owner.map);
  return {
    kind: 'sequence',
    steps: [],
    root: {
      kind: 'linked',
      target: navigation.target,
      through,
      inner,
      outer: outerColumns,
      scope: { ...scope, moment },
    },
  };
}

export function referenceOf(owner: EntityValue, navigation: Navigation): EntityValue {
  return remapValue(owner.row.reference(navigation), owner.map);
}

function ownedValue(holder: EntityValue | OwnedValue, entity: EntityValue, owned: OwnedObject): OwnedValue {
  const hasValue = once(() => {
    const filled = anyOf(owned.properties.map(property => isNotNull(entity.row.column(property))));
    return entity.map(scalar(text`CASE WHEN ${filled} THEN 1 END`, INT, true));
  });
  return { kind: 'owned', owned, entity, presence: owned.nullable ? hasValue : holder.presence };
}

export function memberOf(holder: EntityValue | OwnedValue, member: EntityMember, scope: Scope): Planned {
  const entity = holder.kind === 'entity' ? holder : holder.entity;
  if (member.kind === 'property') return columnOf(entity, member);
  if (member.kind === 'owned') return ownedValue(holder, entity, member);
  return member.isCollection ? navigationRows(entity, member, scope) : referenceOf(entity, member);
}

export function recordValue(
  names: readonly string[],
  isArray: boolean,
  field: (name: string) => Planned,
): RecordValue {
  return { kind: 'record', names, isArray, field: memoize(field), presence: undefined };
}

/** A field as an expression sees it: null when the object is absent, even if the field is a constant. */
export function fieldOf(record: RecordValue, name: string): Planned {
  return guarded(record.field(name), record.presence);
}

/** The value, but null where `presence` is. */
export function guarded(value: Planned, presence: Presence): Planned {
  if (!presence || value.kind === 'sequence' || value.kind === 'group') return value;
  if (value.kind === 'scalar') {
    return scalar(text`CASE WHEN ${isNotNull(presence())} THEN ${value.sql} END`, value.type, true);
  }
  const own = value.presence;
  const both = (): Scalar =>
    scalar(text`CASE WHEN ${allOf([presence(), own!()].map(isNotNull))} THEN 1 END`, INT, true);
  return { ...value, presence: own ? once(both) : presence };
}

/** The scalars by which two values are the same: all of a projected or owned object's, and an entity's key. */
export function distinguishing(value: Planned, call: string): Scalar[] {
  switch (value.kind) {
    case 'scalar':
      return [value];
    case 'entity':
      return identityColumns(value);
    case 'owned':
      return value.owned.properties.map(property => columnOf(value.entity, property));
    case 'record':
      return [
        ...(value.presence ? [existence(value.presence())] : []),
        ...value.names.flatMap(name => distinguishing(fieldOf(value, name), call)),
      ];
    case 'group':
      return distinguishing(value.key, call);
    case 'sequence':
      throw new QueryError(
        `${call}() cannot compare collections. Add them in a select() that comes after it.`,
      );
  }
}

/** A presence can be any column, such as a key; this is the same for all objects that are there. */
export function existence(presence: Scalar): Scalar {
  return scalar(text`CASE WHEN ${isNotNull(presence)} THEN 1 END`, INT, true);
}
