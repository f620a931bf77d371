import { ModelError } from '../../errors/index.js';
import type { EntityType, ForeignKey, ManyToManyNavigation } from '../metadata.js';
import { joinWords } from '../naming.js';
import { singular } from '../plurals.js';
import {
  toList,
  type ManyToManyDefinition,
  type ManyToManyOptions,
  type PropertyNames,
} from '../relation.js';
import {
  addEntityType,
  requireEntity,
  requireProperties,
  type BuildContext,
  type PendingRelation,
} from './build-context.js';
import {
  addNavigation,
  addShadowKey,
  conventionalNames,
  ensureForeignKey,
  principalKeyOf,
} from './foreign-keys.js';
import { setKey } from './keys.js';

interface Side extends PendingRelation<ManyToManyDefinition> {
  readonly target: EntityType;
}

type JoinKeys = readonly [source: ForeignKey, target: ForeignKey];

export function addManyToMany(
  context: BuildContext,
  relations: readonly PendingRelation<ManyToManyDefinition>[],
): void {
  const sides = relations.map(r => ({ ...r, target: requireEntity(context, r.definition.target, r.label) }));
  const done = new Set<Side>();
  for (const side of sides) {
    if (done.has(side)) continue;
    const inverse = findInverse(side, sides);
    const [first, second] = inverse && !leads(side, inverse) ? [inverse, side] : [side, inverse];
    const options = { ...(second && mirrored(second.definition.options)), ...first.definition.options };
    const [source, target] = options.through
      ? keysOfJoinEntity(context, first, options)
      : addJoinTable(context, first, options);

    const navigation = addSide(first, [source, target]);
    if (second) {
      navigation.inverse = addSide(second, [target, source]);
      navigation.inverse.inverse = navigation;
    }
    done.add(inverse ?? side);
  }
}

/** The leading side names the join table and orders its key, so the order of the sets must not decide it. */
function leads(side: Side, inverse: Side): boolean {
  const rank = ({ definition: { options } }: Side): number =>
    options.sourceColumn ? 2 : options.table ? 1 : 0;
  return rank(side) === rank(inverse) ? side.label < inverse.label : rank(side) > rank(inverse);
}

function findInverse(side: Side, sides: readonly Side[]): Side | undefined {
  const mine = side.definition.options;
  const facing = sides.filter(
    other => other !== side && other.type === side.target && other.target === side.type,
  );
  const named = facing.find(
    other => other.name === mine.inverse || other.definition.options.inverse === side.name,
  );
  if (named) return named;
  if (mine.inverse !== undefined) {
    throw new ModelError(
      `${side.label}: its inverse "${mine.inverse}" is not a many-to-many that points back.`,
    );
  }

  const isTaken = (other: Side): boolean =>
    other.definition.options.inverse !== undefined ||
    sides.some(rival => rival.target === other.type && rival.definition.options.inverse === other.name);
  const free = facing.filter(other => !isTaken(other));
  const joinOf = ({ definition: { options } }: Side): unknown => options.through?.() ?? options.table;
  const sameJoin = free.filter(other => joinOf(side) !== undefined && joinOf(other) === joinOf(side));
  if (sameJoin.length === 1) return sameJoin[0];

  const possible = free.filter(other => joinOf(side) === undefined || joinOf(other) === undefined);
  if (possible.length === 0) return undefined;
  const rivals = sides.filter(
    other => other.type === side.type && other.target === side.target && !isTaken(other),
  );
  // Two navigations of an entity to itself may be two relations or the two sides of one.
  if (possible.length > 1 || rivals.length > 1) {
    throw new ModelError(
      `${side.label} may or may not be the other side of ${possible[0].label}. Give it an inverse, or each a table.`,
    );
  }
  return possible[0];
}

/** The far side's options, as this side would say them. */
function mirrored(options: ManyToManyOptions): ManyToManyOptions {
  const { sourceKey, targetKey, sourceColumn, targetColumn, source, target } = options;
  return {
    ...options,
    sourceKey: targetKey,
    targetKey: sourceKey,
    sourceColumn: targetColumn,
    targetColumn: sourceColumn,
    source: target,
    target: source,
  };
}

function keysOfJoinEntity(context: BuildContext, side: Side, options: ManyToManyOptions): JoinKeys {
  const join = requireEntity(context, options.through!, side.label);
  const keyTo = (principal: EntityType, names: PropertyNames | undefined): ForeignKey => {
    const known = join.foreignKeys.filter(key => key.principal === principal);
    if (names === undefined && (known.length > 1 || side.type === side.target)) {
      throw new ModelError(
        `${side.label}: ${join.name} points at ${principal.name} twice. Give sourceKey and targetKey.`,
      );
    }
    if (names === undefined && known.length === 1) return known[0];
    const principalKey = principalKeyOf(principal, {}, side.label);
    const properties = requireProperties(
      join,
      names ?? conventionalNames(singular(principal.name), principalKey),
      side.label,
    );
    return ensureForeignKey({ dependent: join, properties, principal, principalKey }, {}, side.label);
  };
  return [keyTo(side.type, options.sourceKey), keyTo(side.target, options.targetKey)];
}

function addJoinTable(context: BuildContext, side: Side, options: ManyToManyOptions): JoinKeys {
  const stem = singular(side.type.name);
  const join = addEntityType(context, {
    name: side.label,
    role: 'join',
    ctor: Object,
    options: {
      renamedFrom: options.renamedFrom,
      temporal: options.temporal,
      excludeFromMigrations: side.type.options.excludeFromMigrations,
    },
    table: {
      name: options.table ?? context.naming.table(joinWords(stem, side.name)),
      schema: options.schema ?? side.type.table?.schema,
    },
  });
  const keyTo = (principal: EntityType, name: string, end: 'source' | 'target'): ForeignKey => {
    const principalKey = principalKeyOf(principal, {}, side.label);
    const given = options[`${end}Column`];
    const columns = given === undefined ? undefined : toList(given);
    if (columns && columns.length !== principalKey.length) {
      throw new ModelError(
        `${side.label}: ${end}Column needs a name for each part of the key of ${principal.name}.`,
      );
    }
    const properties = addShadowKey(context, join, principalKey, conventionalNames(name, principalKey), {
      columns,
    });
    return ensureForeignKey(
      { dependent: join, properties, principal, principalKey },
      options[end] ?? {},
      side.label,
    );
  };
  const far = singular(side.type === side.target ? side.name : side.target.name);
  const source = keyTo(side.type, stem, 'source');
  const target = keyTo(side.target, far === stem ? joinWords('other', far) : far, 'target');
  setKey(join, [...source.properties, ...target.properties]);
  return [source, target];
}

function addSide({ type, name, label, target }: Side, keys: JoinKeys): ManyToManyNavigation {
  const navigation: ManyToManyNavigation = {
    kind: 'manyToMany',
    name,
    path: [name],
    label,
    declaredBy: type,
    target,
    isCollection: true,
    join: keys[0].dependent,
    foreignKey: keys[0],
    targetForeignKey: keys[1],
    inverse: undefined,
  };
  addNavigation(navigation);
  return navigation;
}
