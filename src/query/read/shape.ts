import type { EntityType, Navigation, ObjectClass } from '../../model/metadata.js';
import type { StoredRow } from '../../sql/session.js';
import type { ParameterReader } from '../../sql/tree.js';

/** Takes a value that is not null. Absent where nothing changes. */
export type Conversion = ((value: unknown) => unknown) | undefined;

/** The columns that are all null when an object is. Absent for an object that never is. */
export type PresenceColumns = readonly number[] | undefined;

/** How to make one result from a row. */
export type Shape = ColumnShape | ConstantShape | PropertyShape | ObjectShape | EntityShape | LoadShape;

export interface ColumnShape {
  readonly kind: 'column';
  readonly index: number;
  readonly decode: Conversion;
}

interface ConstantShape {
  readonly kind: 'constant';
  readonly read: ParameterReader;
}

/** Inside an entity: the property at `index`, made from its plain value. */
interface PropertyShape {
  readonly kind: 'property';
  readonly index: number;
  readonly toValue: Conversion;
}

export interface ObjectShape {
  readonly kind: 'object';
  /** A mapped class, or one of the two kinds of literal. */
  readonly of: ObjectClass | 'object' | 'array';
  readonly fields: readonly (readonly [name: string, shape: Shape])[];
  readonly presence: PresenceColumns;
}

/** The rows that another statement loaded for this row. */
interface LoadShape {
  readonly kind: 'load';
  readonly index: number;
  readonly firstOnly: boolean;
}

export interface IncludeShape {
  readonly navigation: Navigation;
  readonly shape: Shape;
  readonly complete: boolean;
}

/** One of the classes that a row can be of. */
export interface Variant {
  readonly type: EntityType;
  /** For each of the type's properties, how to get its plain value. */
  readonly columns: readonly ColumnShape[];
  readonly object: ObjectShape;
  readonly includes: readonly IncludeShape[];
}

export interface EntityShape {
  readonly kind: 'entity';
  readonly presence: PresenceColumns;
  /** The hierarchy whose identity map holds the entity. Absent for rows that are never tracked. */
  readonly tracking: EntityType | undefined;
  readonly variants: readonly Variant[];
  /** Gives the position of the row's variant. Absent when there is only one. */
  readonly choose: ((row: StoredRow) => number) | undefined;
}
