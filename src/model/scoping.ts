import type { PropertyPath } from './entity.js';
import type { EntityType, ModelMetadata, Property } from './metadata.js';

/** A nullable timestamp or a boolean, alone or with more about the delete. */
export type SoftDeleteOptions<T> =
  | PropertyPath<T>
  | {
      readonly flag?: PropertyPath<T>;
      /** When the row was deleted. */
      readonly at?: PropertyPath<T>;
      /** Who deleted it: the scope's `actor`. */
      readonly by?: PropertyPath<T>;
    };

/** The properties that say when a row was written, and by which `actor` of the scope. */
export interface StampOptions<T> {
  readonly createdAt?: PropertyPath<T>;
  readonly createdBy?: PropertyPath<T>;
  readonly updatedAt?: PropertyPath<T>;
  readonly updatedBy?: PropertyPath<T>;
}

/** The property that holds the tenant. It gets an index unless one starts with it, or `index` is false. */
export type TenantColumn<T> =
  PropertyPath<T> | { readonly property: PropertyPath<T>; readonly index?: boolean };

export interface SoftDelete {
  /** What says that a row is deleted: `flag` if there is one, or else `at`. */
  readonly mark: Property;
  readonly flag: Property | undefined;
  /** Rows that one delete marked have the same time, which is how a restore finds them. */
  readonly at: Property | undefined;
  readonly by: Property | undefined;
}

export type Stamps = Readonly<Record<keyof StampOptions<object>, Property | undefined>>;

/** The filter that hides deleted rows. */
export const SOFT_DELETE_FILTER = 'softDelete';

/** `values` are a row's, by property index. A mark that is not known counts as live. */
export function isMarkedDeleted({ softDelete }: EntityType, values: readonly unknown[]): boolean {
  const mark = softDelete && values[softDelete.mark.index];
  return mark != null && mark !== false;
}

const withTenants = new WeakMap<ModelMetadata, boolean>();

export function hasTenantColumns(metadata: ModelMetadata): boolean {
  let found = withTenants.get(metadata);
  if (found === undefined) withTenants.set(metadata, (found = metadata.entities.some(type => type.tenant)));
  return found;
}
