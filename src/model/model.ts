import { ModelError } from '../errors/index.js';
import { buildMetadata } from './build/build-metadata.js';
import type { EntityDefinition } from './entity.js';
import type { EntityType, ModelMetadata } from './metadata.js';
import type { NameCase, NamingOptions } from './naming.js';
import { DATABASE_KINDS, type DatabaseKind, type PerDatabase } from './per-database.js';
import type { EntityClass } from './relation.js';
import type { Procedure, ScalarFunction, TableFunction } from './routine-definitions.js';
import type { TemporalNames } from './temporal.js';

export type Entities = { readonly [set: string]: EntityDefinition };

/** The second argument of `defineModel`. */
export interface ModelOptions {
  /** How tables and columns get their names from sets and properties. By default they keep them. */
  readonly naming?: NameCase | NamingOptions;
  /** The schema of every table that names none: `'sales'` or `{ postgres: 'sales' }`. */
  readonly schema?: PerDatabase;
  /** The names that temporal entities have for their history, unless they give their own. */
  readonly temporal?: TemporalNames;
  /**
   * Gives the tables of tenants policies that cover raw SQL too, on PostgreSQL. With `true`, connecting to
   * another database is an error.
   */
  readonly rowLevelSecurity?: boolean | 'whereSupported';
  /** The database's functions, which `db.functions` then has. Migrations create them, in SQL. */
  readonly functions?: { readonly [name: string]: ScalarFunction | TableFunction };
  /** The database's procedures, which `db.procedures` then has. */
  readonly procedures?: { readonly [name: string]: Procedure };
}

const mappingsByClass = new WeakMap<EntityClass, EntityType>();

/** A validated set of entities. `connect` takes it. */
export class Model<Sets extends Entities = Entities, Options extends ModelOptions = ModelOptions> {
  /** @internal The databases on which the model differs. */
  readonly overriddenDatabases: readonly DatabaseKind[];
  private readonly neutral: ModelMetadata;
  private readonly overridden = new Map<DatabaseKind, ModelMetadata>();

  /** @internal */
  constructor(
    readonly entities: Sets,
    readonly options: Options,
  ) {
    this.neutral = buildMetadata(entities, options, undefined);
    const definitions = Object.values(entities);
    this.overriddenDatabases = DATABASE_KINDS.filter(
      name =>
        (typeof options.schema === 'object' && name in options.schema) ||
        definitions.some(d => d.options.overrides?.[name]),
    );
    for (const database of this.overriddenDatabases) {
      this.overridden.set(database, buildMetadata(entities, options, database));
    }
    for (const [ctor, type] of this.neutral.byClass) mappingsByClass.set(ctor, type);
  }

  /** @internal The model as one database sees it, or without any overrides. */
  metadata(database?: DatabaseKind): ModelMetadata {
    return (database && this.overridden.get(database)) ?? this.neutral;
  }
}

/**
 * Checks a set of entities and gives the model. Each name becomes a set: `db.artists`, `uow.artists`.
 *
 * @example const model = defineModel({ artists: entity(Artist, { id: t.int().key(), name: t.string() }) }, { naming: 'snake_case' });
 */
export function defineModel<Sets extends Entities, const Options extends ModelOptions = {}>(
  entities: Sets,
  options?: Options,
): Model<Sets, Options> {
  if (typeof entities !== 'object' || entities === null) {
    throw new ModelError(
      'defineModel takes an object of entities, as in { artists: entity(Artist, {...}) }.',
    );
  }
  return new Model(entities, options ?? ({} as Options));
}

/** The class's mapping in the latest model that has it. */
export function mappingOfClass(ctor: EntityClass): EntityType | undefined {
  return mappingsByClass.get(ctor);
}
