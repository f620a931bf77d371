import type { Expression, Numeric } from '../expressions/expression-types.js';
import type { DataKey } from '../model/mapping.js';

type NewValue<Value> =
  | Value
  | Expression<Value>
  | ([NonNullable<Value>] extends [Numeric] ? Expression<Numeric | null> : Expression<Value | null>)
  | (NonNullable<Value> extends Date | Uint8Array | readonly unknown[]
      ? never
      : NonNullable<Value> extends object
        ? NewValues<NonNullable<Value>>
        : never);

/** The new values for `executeUpdate`: constants, or expressions of the row as it was. */
export type NewValues<T> = { readonly [K in DataKey<T>]?: NewValue<Exclude<T[K], undefined>> };

/** A key, in which any part may be a parameter of a compiled query. */
export type KeyArgument<Key> =
  | Key
  | Expression<Key>
  | (Key extends Date | Uint8Array
      ? never
      : Key extends object
        ? { readonly [K in keyof Key]: Key[K] | Expression<Key[K]> }
        : never);

/** A request in which any part may be a parameter of a compiled query. */
export type WithParameters<Request> = { readonly [K in keyof Request]: Request[K] | Expression<Request[K]> };
