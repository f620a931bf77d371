import type { Decimal } from './decimal.js';
import type { PerDatabase } from './per-database.js';
import type { RawSql, SchemaSql } from './raw-sql.js';
import type { Converter, StoredForm, ValueType } from './value-type.js';
import { ValueProblem } from './values.js';

type DefaultDefinition =
  | { readonly kind: 'value'; readonly value: unknown }
  | { readonly kind: 'sql'; readonly sql: SchemaSql }
  | { readonly kind: 'now' }
  | { readonly kind: 'function'; readonly make: () => unknown };

export interface ColumnDefinition {
  readonly type: ValueType;
  readonly key?: boolean;
  readonly generated?: boolean;
  readonly nullable?: boolean;
  readonly column?: string;
  readonly default?: DefaultDefinition;
  readonly computed?: { readonly sql: SchemaSql; readonly stored: boolean };
  readonly unique?: { readonly name: string | undefined };
  readonly index?: { readonly name: string | undefined };
  readonly concurrencyToken?: boolean;
  readonly rowVersion?: 'mortise' | 'database';
  readonly asNumber?: boolean;
  readonly renamedFrom?: string;
  readonly comment?: string;
}

/**
 * A value that is incompatible with other brands of the same base type.
 *
 * @example type ArtistId = Brand<number, 'ArtistId'>;
 */
export type Brand<Base, Name extends string> = Base & { readonly __brand: Name };

type Present<Value> = Exclude<Value, null>;
type NullOf<Value> = Extract<Value, null>;

/** No library's `toFixed()` is typed as a `Decimal`. Any text will do, since it is checked before it is sent. */
interface ConverterOf<Converted, Stored> {
  toStore(value: Converted): [Stored, Decimal] extends [Decimal, Stored] ? string : Stored;
  fromStore(stored: Stored): Converted;
}

/** The mapping of one property to one column. Each modifier returns a new mapping. */
export class Column<in out Value, out IsKey extends boolean = false> {
  /** Only for the compiler: it ties the mapping to the property's exact type. */
  declare readonly types?: { readonly value: (value: Value) => Value; readonly isKey: IsKey };

  /** @internal */
  readonly definition: ColumnDefinition;

  /** @internal */
  constructor(definition: ColumnDefinition) {
    this.definition = definition;
  }

  /**
   * Makes the column the key, or the next part of a composite key.
   *
   * @example t.int().key().generated()
   */
  key(): Column<Value, true> {
    return this.with({ key: true });
  }

  /** The database numbers an integer, and Mortise makes a version 7 UUID, when the value is `undefined`. */
  generated(): Column<Value, IsKey> {
    return this.with({ generated: true });
  }

  /** The column can hold null, and the property's type must say so. */
  nullable(): Column<Value | null, IsKey> {
    return this.with({ nullable: true });
  }

  /**
   * What an insert stores when the property is `undefined`: a constant or an `sql` template, which
   * become the column's default, or a function, which Mortise calls for each new row.
   *
   * @example t.boolean().default(true)
   */
  default(value: Value | RawSql | (() => Value)): Column<Value, IsKey> {
    const isFunction = typeof value === 'function';
    return this.with({
      default: isFunction ? { kind: 'function', make: value as () => Value } : { kind: 'value', value },
    });
  }

  /**
   * A default that the database works out, with one text for each database if they differ.
   *
   * @example t.uuid().defaultSql({ postgres: 'gen_random_uuid()', default: 'uuid()' })
   */
  defaultSql(sql: SchemaSql): Column<Value, IsKey> {
    return this.with({ default: { kind: 'sql', sql } });
  }

  /** Defaults a timestamp, date or time to the database's clock, in UTC. */
  defaultNow(): Column<Value, IsKey> {
    return this.with({ default: { kind: 'now' } });
  }

  /** Names the column, in place of the naming convention. */
  column(name: string): Column<Value, IsKey> {
    return this.with({ column: name });
  }

  /** Chooses the column's SQL type: `.type('smallint')` or `.type({ postgres: 'citext' })`. */
  type(storeType: PerDatabase): Column<Value, IsKey> {
    return this.withType({ storeType });
  }

  /** Writes dates in the form that an existing SQLite column uses. Other databases ignore it. */
  storedAs(form: StoredForm): Column<Value, IsKey> {
    return this.withType({ storedAs: form });
  }

  /** Gives the column a unique index. For one over several columns, use the entity's `indexes`. */
  unique(name?: string): Column<Value, IsKey> {
    return this.with({ unique: { name } });
  }

  /** Gives the column an index. */
  index(name?: string): Column<Value, IsKey> {
    return this.with({ index: { name } });
  }

  /**
   * The database computes the value from other columns. Mortise reads it back and never writes it.
   *
   * @example t.decimal(10, 2).computed('quantity * unit_price', { stored: true })
   */
  computed(sql: SchemaSql, options: { readonly stored?: boolean } = {}): Column<Value, IsKey> {
    return this.with({ computed: { sql, stored: options.stored ?? false } });
  }

  /** An update or delete fails with a `ConcurrencyError` if this column changed since it was read. */
  concurrencyToken(): Column<Value, IsKey> {
    return this.with({ concurrencyToken: true });
  }

  /**
   * Gives the property another type than its column.
   *
   * @example t.string().convert({ toStore: (url: URL) => url.href, fromStore: text => new URL(text) })
   */
  convert<Converted>(
    converter: ConverterOf<Converted, Present<Value>>,
  ): Column<Converted | NullOf<Value>, IsKey> {
    const inner = this.definition.type.converter;
    const outer = converter as Converter;
    return this.withType({
      converter: inner
        ? {
            toStore: value => inner.toStore(outer.toStore(value)),
            fromStore: stored => outer.fromStore(inner.fromStore(stored)),
          }
        : outer,
    });
  }

  /** Reads a decimal of up to 15 digits, or a bigint within ±2^53, as a `number`. */
  asNumber(
    ..._onlyForDecimalsAndBigints: Present<Value> extends Decimal | bigint ? [] : [never]
  ): Column<number | NullOf<Value>, IsKey> {
    const converter = this.definition.type.kind === 'bigint' ? BIGINT_AS_NUMBER : DECIMAL_AS_NUMBER;
    return this.with({ asNumber: true, type: { ...this.definition.type, converter } });
  }

  /** Narrows the property's type, at no cost at run time: `t.int().brand<ArtistId>()`. */
  brand<Branded extends Present<Value>>(): Column<Branded | NullOf<Value>, IsKey> {
    return this.with({});
  }

  /** Tells the next migration that this is the column that was called `name`. */
  renamedFrom(name: string): Column<Value, IsKey> {
    return this.with({ renamedFrom: name });
  }

  /** A note that the database keeps with the column. */
  comment(text: string): Column<Value, IsKey> {
    return this.with({ comment: text });
  }

  private with<Next, NextIsKey extends boolean>(change: Partial<ColumnDefinition>): Column<Next, NextIsKey> {
    return new Column({ ...this.definition, ...change });
  }

  private withType<Next>(change: Partial<ValueType>): Column<Next, IsKey> {
    return this.with({ type: { ...this.definition.type, ...change } });
  }
}

/** A column of any type. */
export interface AnyColumn {
  readonly types?: { readonly value: (value: never) => unknown; readonly isKey: boolean };
  key(): unknown;
}

export type ValueOfColumn<C> = C extends Column<infer Value, boolean> ? Value : never;

export const BIGINT_AS_NUMBER: Converter = {
  toStore: value => value,
  fromStore: stored => {
    const value = Number(stored);
    if (!Number.isSafeInteger(value)) throw new ValueProblem('is past 2^53; map it without asNumber()');
    return value;
  },
};

export const DECIMAL_AS_NUMBER: Converter = { toStore: value => value, fromStore: Number };
