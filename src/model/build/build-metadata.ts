import { ModelError } from '../../errors/index.js';
import { EntityDefinition, type EntityOptions } from '../entity.js';
import type { EntityType, ModelMetadata } from '../metadata.js';
import type { Entities, ModelOptions } from '../model.js';
import { Naming } from '../naming.js';
import { forDatabase, type DatabaseKind } from '../per-database.js';
import { assertDatabaseName, schemaSqlText } from '../raw-sql.js';
import type { EntityClass, MemberDefinition } from '../relation.js';
import { addEntityType, type BuildContext, type PendingRelation } from './build-context.js';
import { addConstraints } from './constraints.js';
import { addHistory } from './history.js';
import { addDiscriminator } from './inheritance.js';
import { addKeyedRelation } from './keyed-relations.js';
import { resolveKey } from './keys.js';
import { addManyToMany } from './many-to-many.js';
import { addMembers } from './members.js';
import { checkSetName, checkStorageNames } from './name-clashes.js';
import { checkEntityOptions, checkModelOptions } from './option-names.js';
import { addOwnedCollection } from './owned-collections.js';
import { buildRoutines } from './routines.js';
import { addScoping } from './scoping.js';
import { addPolicies } from './tenants.js';

/** Applies the conventions and one database's overrides to the definitions, and validates the result. */
export function buildMetadata(
  entities: Entities,
  options: ModelOptions,
  database: DatabaseKind | undefined,
): ModelMetadata {
  checkModelOptions(options);
  const context: BuildContext = {
    naming: new Naming(options.naming),
    schema: forDatabase(options.schema, database),
    entities: [],
    byClass: new Map(),
    pending: [],
  };
  const bases = new Set(Object.values(entities).map(definition => definition?.options?.inherits));
  for (const name of basesFirst(entities)) {
    addSet(context, name, entities[name], database, bases.has(entities[name].ctor));
  }
  const sets = new Map(context.entities.map(type => [type.name, type]));
  for (const type of sets.values()) {
    if (!type.base && type.inheritance === 'singleTable') addDiscriminator(context, type);
  }
  addRelations(context);
  addScoping(context);
  if (options.rowLevelSecurity) addPolicies(context.entities);
  for (const type of sets.values()) addConstraints(type);
  checkStorageNames(context.entities);
  addHistory(context, options.temporal);
  return {
    definitions: entities,
    entities: context.entities,
    sets,
    byClass: context.byClass,
    functions: buildRoutines(context, options, 'functions'),
    procedures: buildRoutines(context, options, 'procedures'),
  };
}

function basesFirst(entities: Entities): string[] {
  const names = new Map<EntityClass, string>();
  for (const [name, definition] of Object.entries(entities)) {
    checkSetName(name);
    if (!(definition instanceof EntityDefinition) || typeof definition.ctor !== 'function') {
      throw new ModelError(
        `${name} must be made by entity(Class, mapping). Check that the class is imported.`,
      );
    }
    const twin = names.get(definition.ctor);
    if (twin)
      throw new ModelError(`${twin} and ${name} map the same class. Give each set a class of its own.`);
    names.set(definition.ctor, name);
  }

  const ordered = new Set<string>();
  const visit = (name: string): void => {
    const { ctor, options } = entities[name];
    if (options.inherits) {
      const base = names.get(options.inherits);
      if (base === undefined || !(ctor.prototype instanceof options.inherits)) {
        throw new ModelError(`${name} must inherit from a class that it extends and that is in the model.`);
      }
      visit(base);
    }
    ordered.add(name);
  };
  for (const name of names.values()) visit(name);
  return [...ordered];
}

function withOverrides(
  name: string,
  definition: EntityDefinition,
  database: DatabaseKind | undefined,
): EntityDefinition {
  const { ctor, mapping, options } = definition;
  const { overrides } = options;
  if (!overrides) return new EntityDefinition(ctor, mapping, { ...options });
  for (const key of Object.keys(overrides)) assertDatabaseName(key, `The overrides of ${name}`);
  const { columns, ...storage } = (database && overrides[database]) ?? {};
  return new EntityDefinition(ctor, { ...mapping, ...columns }, { ...options, ...storage });
}

function addSet(
  context: BuildContext,
  name: string,
  definition: EntityDefinition,
  database: DatabaseKind | undefined,
  isBase: boolean,
): void {
  const { ctor, mapping, options } = withOverrides(name, definition, database);
  checkEntityOptions(name, options);
  const base = options.inherits && context.byClass.get(options.inherits);
  const inheritance = base?.inheritance ?? options.inheritance ?? (isBase ? 'singleTable' : undefined);
  if (inheritance !== undefined && inheritance !== 'singleTable' && inheritance !== 'tablePerType') {
    throw new ModelError(`${name}: inheritance must be 'singleTable' or 'tablePerType'.`);
  }

  const { table, view, query } = storageOf(context, name, options, base);
  const type = addEntityType(context, {
    name,
    role: 'set',
    ctor,
    options,
    base,
    inheritance,
    table,
    view,
    query,
  });
  context.byClass.set(ctor, type);
  addMembers(context, { type }, mapping);
  if (options.shadow) addMembers(context, { type, shadow: true }, options.shadow);
  if (type.properties.length === 0) throw new ModelError(`${name} maps no column.`);
  resolveKey(type);
  if (inheritance === 'tablePerType' && (type.key.length === 0 || type.view || type.query)) {
    throw new ModelError(`${name}: a table per class needs a key, and cannot read from a view or a query.`);
  }
}

function storageOf(
  { naming, schema: defaultSchema }: BuildContext,
  name: string,
  options: EntityOptions<object>,
  base: EntityType | undefined,
): Pick<EntityType, 'table' | 'view' | 'query'> {
  const { table, view, query, schema = defaultSchema } = options;
  if (base?.inheritance === 'singleTable') {
    if (table ?? view ?? query) {
      throw new ModelError(
        `${name} shares the table of ${base.root.name}. For one of its own, give ${base.root.name} inheritance: 'tablePerType'.`,
      );
    }
    return { table: base.table, view: base.view, query: base.query };
  }
  const isReadOnly = table === undefined && (view !== undefined || query !== undefined);
  return {
    table: isReadOnly ? undefined : { name: table ?? naming.table(name), schema },
    view: view === undefined ? undefined : { name: view === true ? naming.table(name) : view, schema },
    query: query === undefined ? undefined : schemaSqlText(query, `The query of ${name}`),
  };
}

function addRelations(context: BuildContext): void {
  type Of<Kind> = PendingRelation<MemberDefinition & { readonly kind: Kind }>;
  const pending = <Kind extends MemberDefinition['kind']>(kind: Kind): Of<Kind>[] =>
    context.pending.filter((relation): relation is Of<Kind> => relation.definition.kind === kind);

  for (const relation of [...pending('belongsTo'), ...pending('hasOne'), ...pending('hasMany')]) {
    addKeyedRelation(context, relation);
  }
  addManyToMany(context, pending('manyToMany'));
  // Each owned collection can queue more of them.
  for (const relation of context.pending) {
    if (relation.definition.kind === 'ownedMany') addOwnedCollection(context, relation as Of<'ownedMany'>);
  }
}
