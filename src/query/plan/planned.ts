import type { Node } from '../../expressions/node.js';
import type { EntityType, Navigation, OwnedObject, Property } from '../../model/metadata.js';
import type { ValueType } from '../../model/value-type.js';
import type { Operand } from '../../sql/query-syntax.js';
import type { Sql } from '../../sql/tree.js';
import type { Scope } from './scope.js';

/** What an expression node becomes during planning. Only scalars are SQL; the rest makes SQL when it is used. */
export type Planned = Scalar | EntityValue | OwnedValue | RecordValue | Sequence | Group;

export interface Scalar extends Operand {
  readonly kind: 'scalar';
  /** The property it comes from, for messages. */
  readonly label?: string | undefined;
}

/** Carries a scalar from one SELECT to another, such as out of a subquery in FROM. */
export type Remap = (scalar: Scalar) => Scalar;

/** Gives a scalar that is null exactly when the object is absent. Undefined for an object that never is. */
export type Presence = (() => Scalar) | undefined;

/** When in the past rows are read. */
export interface Moment {
  /** The `asOf` or `history` step that it comes from. */
  readonly step: Node;
  /** Absent where every version is read. */
  readonly instant: (() => Scalar) | undefined;
  /** Whether an entity without history gives its present rows. */
  readonly allowsCurrent: boolean;
}

export interface Period {
  readonly from: Scalar;
  readonly to: Scalar;
}

/** An entity's row in the SELECT that reads its table. */
export interface EntityRow {
  readonly type: EntityType;
  /** When its relations are read, if not now. Such a row is never tracked. */
  readonly moment: Moment | undefined;
  /** Set when the row is one of several versions. */
  readonly period?: Period | undefined;
  column(property: Property): Scalar;
  /** Null unless the row has a part in the table of this derived class. */
  marker(type: EntityType): Scalar;
  /** Joins the reference's table, once. */
  reference(navigation: Navigation): EntityValue;
  /** Absent when the row does not come straight from its table. */
  aliasOf(type: EntityType): string | undefined;
}

export interface PlannedStep {
  readonly node: Node;
  readonly scope: Scope;
}

export interface Include {
  readonly navigation: Navigation;
  readonly steps: readonly PlannedStep[];
  readonly scope: Scope;
}

interface ObjectValue {
  readonly presence: Presence;
  /** Set when the object is the first item of this sequence, which is then the cheaper way to read it. */
  readonly firstOf?: Sequence | undefined;
}

export interface EntityValue extends ObjectValue {
  readonly kind: 'entity';
  readonly row: EntityRow;
  /** From the row's own SELECT to the one that uses the value. */
  readonly map: Remap;
  readonly includes: readonly Include[];
}

export interface OwnedValue extends ObjectValue {
  readonly kind: 'owned';
  readonly owned: OwnedObject;
  readonly entity: EntityValue;
}

export interface RecordValue extends ObjectValue {
  readonly kind: 'record';
  readonly isArray: boolean;
  readonly names: readonly string[];
  field(name: string): Planned;
}

export type SequenceRoot =
  /** A set, raw SQL or a table-valued function. */
  | { readonly kind: 'source'; readonly node: Node; readonly scope: Scope }
  | LinkedRoot
  | { readonly kind: 'elements'; readonly array: () => Scalar }
  | { readonly kind: 'group'; readonly group: Group };

/** The rows of `target` whose `inner` columns equal the `outer` values. */
export interface LinkedRoot {
  readonly kind: 'linked';
  readonly target: EntityType;
  /** For a many-to-many; `inner` is then on the join entity. */
  readonly through: (Navigation & { readonly kind: 'manyToMany' }) | undefined;
  readonly inner: readonly Property[];
  readonly outer: () => readonly Scalar[];
  readonly scope: Scope;
}

export interface Sequence {
  readonly kind: 'sequence';
  readonly root: SequenceRoot;
  readonly steps: readonly PlannedStep[];
}

export interface Group {
  readonly kind: 'group';
  readonly key: Planned;
  /** What was grouped and by what, to read a group's rows again where an aggregate will not do. */
  readonly source: Sequence;
  readonly keySelector: PlannedStep;
  /** The item before grouping, and the SELECT in which aggregates can use it. Absent outside that SELECT. */
  readonly inline: { readonly item: Planned; readonly level: object } | undefined;
}

export function scalar(sql: Sql, type: ValueType, nullable: boolean): Scalar {
  return { kind: 'scalar', sql, type, nullable };
}

export function columnOf(entity: EntityValue, property: Property): Scalar {
  return entity.map(entity.row.column(property));
}

/** Computes each result once, so that a scalar that is asked for twice is the same object. */
export function memoize<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return key => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key)!;
  };
}

export function once<Value>(compute: () => Value): () => Value {
  const memoized = memoize<undefined, Value>(compute);
  return () => memoized(undefined);
}
