import { ForeignKeyViolationError, QueryError } from '../../errors/index.js';
import { itemType, NO_ARGS, Node, typeOfEntity } from '../../expressions/node.js';
import { isNullNode, logical, negation } from '../../expressions/nodes/conditions.js';
import { fieldNode, memberNode } from '../../expressions/nodes/members.js';
import { someNode } from '../../expressions/nodes/reductions.js';
import { cascadesSoftly } from '../../model/build/scoping.js';
import { withDerived, type EntityType, type ForeignKey, type Property } from '../../model/metadata.js';
import { BOOLEAN } from '../../model/value-type.js';
import { whereColumns } from '../keys/key-conditions.js';
import { selectValues, unfilteredRows } from '../keys/key-sets.js';
import type { Invocation } from '../run/execution.js';
import { rowExists } from '../run/runners.js';
import type { View } from './view.js';

const NEW_KEY = -4;

/** Whether only a check can keep the foreign key within its tenant. One that holds the tenant needs none. */
export function mayCrossTenants({
  dependent,
  properties,
  principal,
  principalKey,
  options,
}: ForeignKey): boolean {
  if (!principal.tenant || !principal.table || dependent.role === 'ownedItem') return false;
  const holdsTenant =
    dependent.tenant !== undefined && properties[principalKey.indexOf(principal.tenant)] === dependent.tenant;
  return !holdsTenant || options.constraint === false;
}

/** It reads the same whether the row is missing or another tenant's. */
export function foreignRowError({ dependent, properties, principal }: ForeignKey): ForeignKeyViolationError {
  return new ForeignKeyViolationError(
    `${properties.map(property => property.label).join(' and ')} must point at a row of ${principal.name} of the same tenant, and there is none.`,
    { set: dependent.name, properties: properties.map(property => property.name) },
  );
}

function isOfTenants({ tenant, role, foreignKeys }: EntityType): boolean {
  return tenant !== undefined || (role === 'join' && foreignKeys.some(({ principal }) => principal.tenant));
}

/** A relation by which a delete here would change the rows of any tenant, through a row that they share. */
function findSharedCascade(start: EntityType, isSoft: boolean): ForeignKey | undefined {
  const deleted = new Set([start.root]);
  for (const root of deleted) {
    for (const foreignKey of withDerived(root).flatMap(type => type.referencedBy)) {
      const { dependent, onDelete } = foreignKey;
      const isJoined = dependent.role === 'join' && onDelete === 'clientCascade';
      if (
        isSoft ? !cascadesSoftly(foreignKey) : onDelete !== 'cascade' && onDelete !== 'setNull' && !isJoined
      )
        continue;
      if (!root.tenant && isOfTenants(dependent)) return foreignKey;
      if (onDelete !== 'setNull') deleted.add(dependent.root);
    }
  }
  return undefined;
}

const sharedCascades = new WeakMap<EntityType, readonly (ForeignKey | undefined)[]>();

export function checkDeleteStaysInTenant(type: EntityType, isSoft: boolean, view: View | undefined): void {
  let found = sharedCascades.get(type);
  if (!found)
    sharedCascades.set(type, (found = [findSharedCascade(type, false), findSharedCascade(type, true)]));
  const foreignKey = found[Number(isSoft)];
  if (!foreignKey || view?.acrossTenants) return;
  throw new QueryError(
    `A delete from ${type.name} would reach the rows of every tenant in ${foreignKey.dependent.name}. Use db.acrossTenants().`,
    { code: 'WRONG_TENANT' },
  );
}

/** The rows whose foreign key would point at no row of their tenant after the assignments. */
function rowsLeavingTenant(rows: Node, type: EntityType, assignments: Node, foreignKey: ForeignKey): Node {
  const { properties, principal, principalKey } = foreignKey;
  const variable = assignments.detail as number;
  const row = new Node('variable', variable, NO_ARGS, typeOfEntity(type));
  const valueOf = (property: Property): Node =>
    assignments.args[0].args.find(field => field.detail === property)?.args[0] ?? memberNode(row, property);
  const [own, theirs] = type.tenant
    ? [
        [...properties, type.tenant],
        [...principalKey, principal.tenant!],
      ]
    : [properties, principalKey];
  const keys = selectValues(rows, variable, own.map(valueOf));
  const key = new Node('variable', NEW_KEY, NO_ARGS, itemType(keys));
  const parts = own.map((property, at) => fieldNode(key, String(at), property.type));
  const matching = whereColumns(unfilteredRows(principal), principal, theirs, columns =>
    logical(
      'and',
      columns.map((column, at) => new Node('eq', undefined, [column, parts[at]], BOOLEAN)),
    ),
  );
  const condition = negation(logical('or', [...parts.map(isNullNode), someNode(matching)]));
  return new Node('where', undefined, [keys, new Node('lambda', NEW_KEY, [condition], BOOLEAN)], keys.type);
}

/** The foreign keys that an update sets and that must be checked first. */
export function assignedReferences(type: EntityType, assignments: Node): ForeignKey[] {
  const assigned = assignments.args[0].args.filter(field => field.args[0].op !== 'null');
  return type.foreignKeys.filter(
    foreignKey =>
      mayCrossTenants(foreignKey) &&
      assigned.some(field => foreignKey.properties.includes(field.detail as Property)),
  );
}

export async function checkAssignedReferences(
  rows: Node,
  type: EntityType,
  assignments: Node,
  invocation: Invocation,
): Promise<void> {
  for (const foreignKey of assignedReferences(type, assignments)) {
    const leaving = rowsLeavingTenant(rows, type, assignments, foreignKey);
    if (await rowExists(leaving, true)(invocation)) throw foreignRowError(foreignKey);
  }
}
