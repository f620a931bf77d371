import { QueryError, UnsupportedError } from '../../errors/index.js';
import type { Node } from '../../expressions/node.js';
import type { EntityType, Property } from '../../model/metadata.js';
import type { PrintedSql } from '../../sql/printer.js';
import type { Assignment, RowChange } from '../../sql/query-syntax.js';
import { parameter, text, verbatim, type Sql, type SqlFrom } from '../../sql/tree.js';
import { freeAliases, sourcesOf } from '../../sql/walk.js';
import { advancedVersion } from '../../sql/write-dialect.js';
import { asValidationError } from '../write/assignments.js';
import { keysMatch } from './comparisons.js';
import { planConjuncts } from './conditions.js';
import { derivedFrom, flatten, pushDown } from './derived-table.js';
import { entitySource, identityColumns, type EntitySource } from './entities.js';
import { ignoringChain } from './filtering.js';
import { open } from './open.js';
import type { EntityValue, Sequence } from './planned.js';
import { printStatement } from './printing.js';
import { slotReader } from './scalars.js';
import { bind, type Scope } from './scope.js';
import { planSequence, scalarOf } from './values.js';

/** Steps that change neither which rows there are nor what they are. */
const NEUTRAL_STEPS: ReadonlySet<string> = new Set([
  'orderBy',
  'thenBy',
  'reverse',
  'include',
  'tag',
  'untracked',
  'ignoreFilters',
]);

/** The rows to change. Conditions stay on the table itself, where the database tests them again under its lock. */
class Target {
  readonly source: EntitySource;

  constructor(
    type: EntityType,
    private readonly scope: Scope,
    alias?: string,
  ) {
    this.source = entitySource(type, scope, { forWriting: true, alias });
  }

  /** UPDATE and DELETE have no joins on every database, so whatever uses one becomes a subquery over them. */
  private joinsFor(sql: Sql): SqlFrom | undefined {
    const { from } = this.source;
    const used = freeAliases(sql);
    if (!sourcesOf(from).some(({ alias }) => alias !== from.alias && used.has(alias))) return undefined;
    const oneRow = derivedFrom(
      { kind: 'select', columns: [{ expression: verbatim('1'), alias: 'one' }] },
      this.scope.planner.alias(),
    );
    return { ...oneRow, joins: from.joins };
  }

  condition(sql: Sql): Sql {
    const from = this.joinsFor(sql);
    return from ? text`EXISTS (${{ kind: 'select', columns: [], from, where: [sql] }})` : sql;
  }

  value(sql: Sql): Sql {
    const from = this.joinsFor(sql);
    return from ? text`(${{ kind: 'select', columns: [{ expression: sql }], from }})` : sql;
  }
}

/** For a query that is more than conditions on the table: the target's key must be among those of its rows. */
function isAmongResults(target: EntityValue, sequence: Sequence, { planner }: Scope): Sql {
  const selection = open(sequence, planner);
  flatten(selection);
  // MySQL will not read the table that it is changing, except through a subquery in FROM.
  if (!selection.from.derived) pushDown(selection);
  const keys = keysMatch(
    planner.syntax,
    identityColumns(selection.item as EntityValue),
    identityColumns(target),
  );
  selection.filter(...keys);
  return text`EXISTS (${selection.unordered([])})`;
}

function rowChange(target: Target, sequence: Sequence, call: string, scope: Scope): RowChange {
  const { from, entity, restrictions } = target.source;
  const { type } = entity.row;
  const { root, steps } = sequence;
  const isOwnTable =
    root.kind === 'source' &&
    root.node.op === 'set' &&
    root.node.detail === type &&
    !type.view &&
    type.query === undefined;
  const firstOther = steps.findIndex(({ node }) => node.op !== 'where' && !NEUTRAL_STEPS.has(node.op));
  const keepsRows = steps.every(
    ({ node }) => ['where', 'skip', 'take', 'forUpdate'].includes(node.op) || NEUTRAL_STEPS.has(node.op),
  );

  const where = [...restrictions];
  for (const { node, scope: stepScope } of steps) {
    if (node.op === 'tag') scope.planner.tags.add(node.detail as string);
    if (node.op !== 'where' || !isOwnTable || !keepsRows) continue;
    where.push(...planConjuncts(node.args[1].args[0], bind(stepScope, node.args[1], undefined, entity)));
  }
  if (!isOwnTable || firstOther >= 0) {
    if (type.key.length === 0)
      throw new UnsupportedError(`${call}() on ${type.name}, which has no key, takes only where().`);
    where.push(isAmongResults(entity, sequence, scope));
  }
  return {
    table: type.table!,
    alias: from.alias,
    key: type.key.map(key => key.column),
    where: where.map(sql => target.condition(sql)),
  };
}

/** The class whose table holds all the properties. */
function tableHolding(type: EntityType, properties: readonly Property[]): EntityType {
  if (type.inheritance !== 'tablePerType') return type;
  const holders = new Set(properties.map(property => property.declaredBy));
  if (holders.size === 1) return [...holders][0];
  throw new UnsupportedError(
    `executeUpdate() on ${type.name} would change several of its tables, the row version's included. Load the entities and save them instead.`,
  );
}

function assignedValue(property: Property, node: Node, target: Target, scope: Scope): Sql {
  const { dialect, syntax } = scope.planner;
  if (node.op === 'null') return verbatim('NULL');
  if (node.op !== 'value') return target.value(syntax.stored(scalarOf(node, scope), property));
  const { store } = dialect.codec(property.type);
  const read = slotReader(node);
  return parameter(values => {
    try {
      return store ? store(read(values)) : read(values);
    } catch (error) {
      throw asValidationError(error, property);
    }
  });
}

/** An `update` node has the entity as `detail`; its second argument is a lambda of a record of fields by property. */
export function planSetWrite(node: Node, outerScope: Scope): PrintedSql {
  const scope = ignoringChain(outerScope, node.args[0]);
  const { planner } = scope;
  const type = node.detail as EntityType;
  const [source, lambda] = node.args;
  const call = node.op === 'update' ? 'executeUpdate' : 'executeDelete';
  if (!type.table) throw new QueryError(`${call}() cannot change ${type.name}, which has no table.`);
  const sequence = planSequence(source, scope);
  if (node.op === 'delete') {
    // The tables of derived classes lose their rows by their foreign keys.
    const owner = type.inheritance === 'tablePerType' ? type.root : type;
    const target = new Target(owner, scope, planner.syntax.deleteQualifier?.(owner.table!));
    return printStatement(planner.syntax.delete(rowChange(target, sequence, call, scope)), planner);
  }

  const fields = lambda.args[0].args;
  const { rowVersion } = type;
  const changed = [...fields.map(field => field.detail as Property), ...(rowVersion ? [rowVersion] : [])];
  const target = new Target(tableHolding(type, changed), scope);
  const change = rowChange(target, sequence, call, scope);
  const inner = bind(scope, lambda, undefined, target.source.entity);
  const assignments: Assignment[] = fields.map(({ detail, args }) => ({
    property: detail as Property,
    value: assignedValue(detail as Property, args[0], target, inner),
  }));
  if (rowVersion) {
    assignments.push({
      property: rowVersion,
      value: advancedVersion(rowVersion, change.alias),
    });
  }
  return printStatement(planner.syntax.update(change, assignments), planner);
}
