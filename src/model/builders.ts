import { ModelError } from '../errors/index.js';
import { Column } from './column.js';
import type { Decimal } from './decimal.js';
import type { Mapping } from './mapping.js';
import type { PerDatabase } from './per-database.js';
import {
  MemberMapping,
  OwnedMapping,
  type EntityClass,
  type KeyedRelationDefinition,
  type ManyToManyOptions,
  type OwnedManyOptions,
  type OwnedOptions,
  type PropertyNames,
  type RelationOptions,
} from './relation.js';
import { routineBuilders } from './routine-definitions.js';
import type { ValueType } from './value-type.js';

function column<Value>(type: ValueType): Column<Value> {
  return new Column({ type });
}

/** `foreignKey` is a property name or a list of them, and may be left out before `options`. */
export type RelationBuilder<Kind extends string> = <Target extends object>(
  target: () => EntityClass<Target>,
  foreignKey?: PropertyNames | RelationOptions,
  options?: RelationOptions,
) => MemberMapping<Kind, Target>;

function relation<Kind extends string>(kind: KeyedRelationDefinition['kind']): RelationBuilder<Kind> {
  return (target, foreignKey, options) =>
    typeof foreignKey === 'string' || Array.isArray(foreignKey)
      ? new MemberMapping({ kind, target, foreignKey: foreignKey as PropertyNames, options: options ?? {} })
      : new MemberMapping({
          kind,
          target,
          foreignKey: undefined,
          options: { ...(foreignKey as object), ...options },
        });
}

/**
 * The builders of columns and relations.
 *
 * @example entity(Artist, { id: t.int().key().generated(), name: t.string(), albums: t.hasMany(() => Album) })
 */
export const t = {
  /** A 32-bit integer. */
  int: (): Column<number> => column({ kind: 'int' }),
  /** A 64-bit integer. */
  bigint: (): Column<bigint> => column({ kind: 'bigint' }),
  /** A double. */
  float: (): Column<number> => column({ kind: 'float' }),
  /**
   * An exact number with `precision` digits, `scale` of them after the point. Without them, any number.
   *
   * @example t.decimal(10, 2)
   */
  decimal: (precision?: number, scale?: number): Column<Decimal> =>
    column({ kind: 'decimal', precision, scale: precision === undefined ? scale : (scale ?? 0) }),
  /** True or false. */
  boolean: (): Column<boolean> => column({ kind: 'boolean' }),
  /** Text of at most `length` characters, or of any length. */
  string: (length?: number): Column<string> => column({ kind: 'string', length }),
  /** A UUID, as text in lower case. */
  uuid: (): Column<string> => column({ kind: 'uuid' }),
  /** An instant, stored as UTC to the millisecond. */
  timestamp: (): Column<Date> => column({ kind: 'timestamp' }),
  /** A day of the calendar: `'2026-01-31'`. */
  date: (): Column<string> => column({ kind: 'date' }),
  /** A time of day: `'13:05:00'`. */
  time: (): Column<string> => column({ kind: 'time' }),
  /** At most `length` bytes, or any number. */
  bytes: (length?: number): Column<Uint8Array> => column({ kind: 'bytes', length }),
  /**
   * A JSON value. `Value` is not checked at run time.
   *
   * @example t.json<{ theme: string }>()
   */
  json: <Value = unknown>(): Column<Value> => column({ kind: 'json' }),
  /**
   * One of these texts.
   *
   * @example t.enum(['open', 'paid'])
   */
  enum: <const Values extends readonly string[]>(values: Values): Column<Values[number]> =>
    column({ kind: 'enum', values: [...values] }),

  /**
   * A list of values: a native array on PostgreSQL, JSON elsewhere.
   *
   * @example t.array(t.string(20))
   */
  array<Item>(element: Column<Item>): Column<Item[]> {
    if (!(element instanceof Column)) throw new ModelError('t.array takes a column, as in t.array(t.int()).');
    const { type, nullable } = element.definition;
    return column({ kind: 'array', element: type, nullableElements: nullable });
  },

  /**
   * A counter that starts at 1, advances with every update and guards against lost updates.
   * With `maintainedBy: 'database'`, writers other than Mortise advance it too.
   */
  rowVersion: (options: { readonly maintainedBy?: 'mortise' | 'database' } = {}): Column<number> =>
    new Column({ type: { kind: 'int' }, rowVersion: options.maintainedBy ?? 'mortise' }),

  /**
   * A type that Mortise does not know. Its values pass to and from the driver unchanged.
   *
   * @example t.native<string>({ postgres: 'inet', default: 'text' })
   */
  native: <Value = unknown>(storeType: PerDatabase): Column<Value> => column({ kind: 'native', storeType }),

  /**
   * A reference whose foreign key is on this entity, by default `<navigation>Id`.
   *
   * @example t.belongsTo(() => Artist, 'artistId', { onDelete: 'cascade' })
   */
  belongsTo: relation<'reference'>('belongsTo'),
  /** A reference whose foreign key is on the other entity, and unique. */
  hasOne: relation<'reference'>('hasOne'),
  /**
   * A collection whose foreign key is on the other entity.
   *
   * @example t.hasMany(() => Album, 'artistId')
   */
  hasMany: relation<'collection'>('hasMany'),

  /**
   * A collection linked through a join table.
   *
   * @example t.manyToMany(() => Tag, { table: 'post_tags' })
   */
  manyToMany: <Target extends object>(
    target: () => EntityClass<Target>,
    options: ManyToManyOptions = {},
  ): MemberMapping<'collection', Target> => new MemberMapping({ kind: 'manyToMany', target, options }),

  /**
   * A value object, stored in its owner's columns and always loaded with it.
   *
   * @example t.owned(Address, { street: t.string(), city: t.string() })
   */
  owned: <Value extends object>(
    ctor: EntityClass<Value>,
    mapping: NoInfer<Mapping<Value>>,
    options: OwnedOptions = {},
  ): OwnedMapping<Value> => new OwnedMapping({ kind: 'owned', ctor, mapping, nullable: false, options }),

  /**
   * An ordered list of value objects, stored in a table of its own and always loaded with its owner.
   *
   * @example t.ownedMany(Phone, { number: t.string(20) })
   */
  ownedMany: <Value extends object>(
    ctor: EntityClass<Value>,
    mapping: NoInfer<Mapping<Value>>,
    options: OwnedManyOptions = {},
  ): MemberMapping<'collection', Value> => new MemberMapping({ kind: 'ownedMany', ctor, mapping, options }),

  /** A property that is not stored. */
  ignore: (): MemberMapping<'ignored', never> => new MemberMapping({ kind: 'ignored' }),

  /**
   * A function of the database that gives one value, for use inside queries.
   *
   * @example t.scalarFunction({ parameters: { makeId: t.int() }, returns: t.int() })
   */
  scalarFunction: routineBuilders.scalarFunction,
  /**
   * A function of the database that gives rows, from which a query can start.
   *
   * @example t.tableFunction({ parameters: { makeId: t.int() }, returns: () => Car })
   */
  tableFunction: routineBuilders.tableFunction,
  /**
   * A stored procedure.
   *
   * @example t.procedure({ parameters: { carId: t.int(), name: t.output(t.string()) }, results: [() => Car] })
   */
  procedure: routineBuilders.procedure,
  /** An OUT parameter of a procedure. */
  output: routineBuilders.output,
  /** An INOUT parameter of a procedure. */
  inputOutput: routineBuilders.inputOutput,
};
