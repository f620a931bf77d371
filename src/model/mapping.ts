import type { Column } from './column.js';
import type { MemberMapping, OwnedMapping } from './relation.js';

/** The names of the properties of `T` that are not methods. */
export type DataKey<T> = { [K in keyof T]-?: T[K] extends Function ? never : K }[keyof T] & string;

export type PropertyMapping<Value> =
  | Column<Value, boolean>
  | MemberMapping<'ignored', never>
  | (NonNullable<Value> extends readonly (infer Item)[]
      ? MemberMapping<'collection', Item>
      : NonNullable<Value> extends object
        ? MemberMapping<'reference', NonNullable<Value>> | OwnedMapping<Value>
        : never);

type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;

/** Optional and read-only properties may stay unmapped: the type system cannot tell a getter from a field. */
type MustBeMapped<T, K extends keyof T> =
  {} extends Pick<T, K> ? never : Same<Pick<T, K>, Readonly<Pick<T, K>>> extends true ? never : K;

/** How each property of `T` is stored. `Inherited` names the properties that a base entity maps. */
export type Mapping<T, Inherited extends PropertyKey = never> = {
  readonly [K in Exclude<DataKey<T>, Inherited>]?: PropertyMapping<Exclude<T[K], undefined>>;
} & { readonly [K in Exclude<DataKey<T>, Inherited> as MustBeMapped<T, K>]: unknown };

/** Refuses mapped names that the class lacks, which inference would otherwise let through. */
export type OnlyPropertiesOf<T, M> = {
  readonly [K in Exclude<keyof M, keyof T>]: 'the class has no such property';
};
