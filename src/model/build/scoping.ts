import { ModelError } from '../../errors/index.js';
import { findProperty, withDerived, type EntityType, type ForeignKey, type Property } from '../metadata.js';
import type { PerDatabase } from '../per-database.js';
import { SOFT_DELETE_FILTER, type SoftDelete, type Stamps } from '../scoping.js';
import { TIMESTAMP } from '../value-type.js';
import { requireProperty, type BuildContext } from './build-context.js';
import { addProperty } from './members.js';
import { checkTenantKinds } from './tenants.js';

const TENANT_KINDS: readonly string[] = ['int', 'bigint', 'string', 'uuid', 'enum'];
const SCOPING_OPTIONS = ['softDelete', 'stamps', 'tenant'] as const;
const STAMP_NAMES = ['createdAt', 'createdBy', 'updatedAt', 'updatedBy'] as const;

/** Resolves `softDelete`, `stamps` and `tenant`, which the root of a hierarchy decides for all its classes. */
export function addScoping(context: BuildContext): void {
  for (const type of context.entities) {
    const scoped = SCOPING_OPTIONS.find(name => type.options[name]);
    if (type.base && scoped) {
      throw new ModelError(`${type.name}: give ${scoped} to ${type.root.name}, the root of its hierarchy.`);
    }
    checkFilters(type);
    if (!scoped) continue;
    const facts = { softDelete: softDeleteOf(context, type), stamps: stampsOf(type), tenant: tenantOf(type) };
    for (const member of withDerived(type)) Object.assign(member, facts);
    const managed = managedProperties(type);
    const twice = managed.find((property, at) => managed.indexOf(property) !== at);
    if (twice) throw new ModelError(`${twice.label} is named twice in softDelete, stamps and tenant.`);
  }
  checkTenantKinds(context.entities);
  for (const type of context.entities) type.foreignKeys.filter(cascadesSoftly).forEach(checkSameClock);
}

/** The properties whose values Mortise gives. */
export function managedProperties({ softDelete, stamps, tenant }: EntityType): Property[] {
  const all = [softDelete?.flag, softDelete?.at, softDelete?.by, ...Object.values(stamps ?? {}), tenant];
  return all.filter(property => property !== undefined);
}

/** Whether deleting a principal softly also deletes these dependents softly. */
export function cascadesSoftly({ onDelete, principal, dependent }: ForeignKey): boolean {
  const cascades = onDelete === 'cascade' || onDelete === 'clientCascade';
  return cascades && deletesSoftly(principal) && deletesSoftly(dependent);
}

function deletesSoftly({ root, table }: EntityType): boolean {
  return Boolean(table && root.options.softDelete);
}

function checkFilters({ name, options }: EntityType): void {
  for (const [filter, rule] of Object.entries((options as { filters?: object }).filters ?? {})) {
    if (filter === SOFT_DELETE_FILTER || filter === 'tenant') {
      throw new ModelError(`${name}: a filter cannot be called "${filter}". Use the option of that name.`);
    }
    if (typeof rule !== 'function' && typeof rule?.isSatisfiedBy !== 'function') {
      throw new ModelError(`The filter ${filter} of ${name} must be a callback or a specification.`);
    }
  }
}

function ownColumn(type: EntityType, name: string, option: string): Property {
  const property = requireProperty(type, name, `The ${option} option of ${type.name}`);
  const isKey = property.isKey && option !== 'tenant';
  if (isKey || property.owner || property.computed || property.generated || property.rowVersion) {
    throw new ModelError(
      `${property.label} cannot serve ${option}: it is a key, is generated or computed, or is inside an owned object.`,
    );
  }
  return property;
}

function requireThat(
  property: Property | undefined,
  holds: (property: Property) => boolean,
  wanted: string,
): void {
  if (property && !holds(property)) throw new ModelError(`${property.label} must be ${wanted}.`);
}

function checkNames(given: object, known: readonly string[], place: string): void {
  const stray = Object.keys(given).find(name => !known.includes(name));
  if (stray) throw new ModelError(`${place} has no "${stray}". It takes ${known.join(', ')}.`);
}

function softDeleteOf(context: BuildContext, type: EntityType): SoftDelete | undefined {
  const given = type.options.softDelete;
  if (!given) return undefined;
  const isFlag = typeof given === 'string' && findProperty(type, given)?.type.kind === 'boolean';
  const names = typeof given !== 'string' ? given : isFlag ? { flag: given } : { at: given };
  checkNames(names, ['flag', 'at', 'by'], `The softDelete option of ${type.name}`);
  const [flag, named, by] = [names.flag, names.at, names.by].map(name =>
    name === undefined ? undefined : ownColumn(type, name, 'softDelete'),
  );
  requireThat(
    flag,
    p => p.type.kind === 'boolean' && !p.nullable && !p.type.converter,
    'a required boolean without a converter, to mark deleted rows',
  );
  requireThat(
    named,
    p => p.type.kind === 'timestamp' && p.nullable,
    'a nullable timestamp or a boolean, to mark deleted rows',
  );
  requireThat(by, p => p.nullable, 'nullable, since nobody has deleted a live row');
  const mark = flag ?? named;
  if (!mark)
    throw new ModelError(`The softDelete option of ${type.name} must name a timestamp or a boolean.`);

  const relations = withDerived(type).flatMap(member => [...member.foreignKeys, ...member.referencedBy]);
  if (named || !relations.some(cascadesSoftly)) return { mark, flag, at: named, by };
  if (type.members.has('deletedAt')) {
    throw new ModelError(
      `Deletes of ${type.name} cascade, so its rows need the time of their delete. Say softDelete: { flag: '${mark.name}', at: 'deletedAt' }.`,
    );
  }
  const at = addProperty(context, { type, shadow: true }, 'deletedAt', { type: TIMESTAMP, nullable: true });
  return { mark, flag, at, by };
}

function stampsOf(type: EntityType): Stamps | undefined {
  const given = type.options.stamps;
  if (!given) return undefined;
  if (typeof given !== 'object') {
    throw new ModelError(`The stamps of ${type.name} name properties, as in { createdAt: 'createdAt' }.`);
  }
  checkNames(given, STAMP_NAMES, `The stamps option of ${type.name}`);
  const [createdAt, createdBy, updatedAt, updatedBy] = STAMP_NAMES.map(name =>
    given[name] === undefined ? undefined : ownColumn(type, given[name], 'stamps'),
  );
  for (const time of [createdAt, updatedAt])
    requireThat(time, p => p.type.kind === 'timestamp', 'a timestamp, to be a stamp');
  return { createdAt, createdBy, updatedAt, updatedBy };
}

function tenantOf(type: EntityType): Property | undefined {
  const given = type.options.tenant;
  if (!given) return undefined;
  const property = ownColumn(type, typeof given === 'string' ? given : given.property, 'tenant');
  requireThat(
    property,
    p => !p.nullable && TENANT_KINDS.includes(p.type.kind),
    'a required integer, string or UUID, to hold the tenant',
  );
  return property;
}

/** A restore finds its dependents by their time, which a coarser column would have cut. */
function checkSameClock({ principal, dependent }: ForeignKey): void {
  const [mine, theirs] = [principal, dependent].map(({ softDelete }) => softDelete!.at!);
  const storageOf = ({ type }: Property): string => JSON.stringify([type.storeType, type.storedAs]);
  if (storageOf(mine) === storageOf(theirs)) return;
  throw new ModelError(
    `Deletes cascade from ${mine.label} to ${theirs.label}, so both need the same type() and storedAs().`,
  );
}

/** The condition of an index that leaves deleted rows out, as each database quotes it. */
export function liveRowsSql({ softDelete }: EntityType, place: string): PerDatabase {
  if (!softDelete) throw new ModelError(`${place} has ignoreDeleted, which needs the softDelete option.`);
  const { mark, flag } = softDelete;
  const quoted = (open: string, close: string): string =>
    open + mark.column.replaceAll(close, close + close) + close;
  const isLive = (column: string): string => (flag ? `NOT ${column}` : `${column} IS NULL`);
  return {
    default: isLive(quoted('"', '"')),
    mysql: isLive(quoted('`', '`')),
    mssql: flag ? `${quoted('[', ']')} = 0` : isLive(quoted('[', ']')),
  };
}
