import { ModelError } from '../../errors/index.js';
import type { IndexOptions, IndexPart } from '../entity.js';
import { isNavigation, type EntityType, type Index, type Navigation } from '../metadata.js';
import { schemaSqlText } from '../raw-sql.js';
import { requireProperties, requireProperty } from './build-context.js';
import { addAlternateKey } from './keys.js';
import { liveRowsSql } from './scoping.js';
import { addTenantIndex } from './tenants.js';

/** Resolves the options that name members, which all exist by now. */
export function addConstraints(type: EntityType): void {
  const { indexes = [], checks = {}, alternateKeys = [], aggregate = [] } = type.options;
  type.indexes.push(...indexes.map(index => resolveIndex(type, index)));
  for (const [name, sql] of Object.entries(checks)) {
    type.checks.push({ name, sql: schemaSqlText(sql, `The check ${name} of ${type.name}`) });
  }
  for (const key of alternateKeys) {
    addAlternateKey(type, requireProperties(type, key, `An alternate key of ${type.name}`));
  }
  addTenantIndex(type);
  if (type.base || aggregate.length > 0)
    type.aggregate = [...(type.base?.aggregate ?? []), ...resolveAggregate(type, aggregate)];
}

function resolveIndex(type: EntityType, options: IndexOptions<object>): Index {
  const place = `An index of ${type.name}`;
  if (!Array.isArray(options.on) || options.on.length === 0) {
    throw new ModelError(`${place} must list its properties, as in { on: ['name'] }.`);
  }
  const parts = options.on.map((part: IndexPart<object>) =>
    typeof part === 'string'
      ? { on: requireProperty(type, part, place), descending: false }
      : {
          on:
            'property' in part
              ? requireProperty(type, part.property, place)
              : { sql: schemaSqlText(part.expression, place) },
          descending: part.descending ?? false,
        },
  );
  const { fullText, unique = false, ignoreDeleted = false } = options;
  if (ignoreDeleted && options.where !== undefined) {
    throw new ModelError(`${place} has both where and ignoreDeleted. Put the whole condition in where.`);
  }
  const where = ignoreDeleted ? liveRowsSql(type, place) : options.where;
  if (fullText && (unique || where || parts.some(({ on }) => !('type' in on) || on.type.kind !== 'string'))) {
    throw new ModelError(`${place} is full-text, so it must be on strings, and neither unique nor partial.`);
  }
  return {
    name: options.name,
    parts,
    unique,
    where: where === undefined ? undefined : schemaSqlText(where, place),
    ...(ignoreDeleted && { ignoresDeleted: true }),
    fullText: fullText ? { language: fullText === true ? undefined : fullText.language } : undefined,
  };
}

function resolveAggregate(root: EntityType, paths: readonly string[]): Navigation[][] {
  const resolved = new Map<string, Navigation[]>();
  for (const path of paths) {
    const navigations: Navigation[] = [];
    for (const name of path.split('.')) {
      const member = (navigations.at(-1)?.target ?? root).members.get(name);
      if (!member || !isNavigation(member) || member.kind === 'belongsTo') {
        throw new ModelError(
          `The aggregate of ${root.name} names "${path}", which is not a path to its children.`,
        );
      }
      navigations.push(member);
      resolved.set(navigations.map(step => step.name).join('.'), [...navigations]);
    }
  }
  return [...resolved.values()];
}
