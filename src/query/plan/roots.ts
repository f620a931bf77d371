import { UnsupportedError } from '../../errors/index.js';
import type { Node } from '../../expressions/node.js';
import { withoutStorage } from '../../expressions/nodes/derived-types.js';
import type { EntityType, TableName } from '../../model/metadata.js';
import { INT, JSON_VALUE } from '../../model/value-type.js';
import { joined, text, type Sql } from '../../sql/tree.js';
import { keysMatch } from './comparisons.js';
import { entitySource, identityColumns, type EntitySource } from './entities.js';
import { columnOf, once, scalar, type LinkedRoot, type Scalar } from './planned.js';
import { callArguments, rawSql } from './scalars.js';
import type { Planner, Scope } from './scope.js';
import { Selection } from './selection.js';

function selectionOf({ from, entity, restrictions }: EntitySource, planner: Planner): Selection {
  const selection = new Selection(
    planner,
    from,
    entity,
    once(() => identityColumns(entity)),
  );
  selection.where.push(...restrictions);
  return selection;
}

function tableCall(call: Node, scope: Scope): Sql {
  const { syntax, dialect } = scope.planner;
  const routine = call.detail as TableName;
  if (syntax.tableFunction) return syntax.tableFunction(routine, callArguments(call, scope));
  throw new UnsupportedError(
    `${dialect.title} has no table-valued functions, so it cannot run ${routine.name}. Use fromSql() or a view.`,
  );
}

function givenRows(node: Node, scope: Scope): Sql {
  const { syntax } = scope.planner;
  if (node.op === 'tableCall') return tableCall(node.args[0], scope);
  const [select] = node.args;
  const words = select.args.map(part => (part.op === 'sqlText' ? (part.detail as string) : '?')).join('');
  return text`(${syntax.rawSource(rawSql(select, scope), words)})`;
}

/** A set, raw SQL or a table-valued function. The node's `detail` is the entity of its rows. */
export function openSource(node: Node, scope: Scope): Selection {
  const rows = node.op === 'set' ? undefined : givenRows(node, scope);
  const source = entitySource(node.detail as EntityType, scope, rows && { rows });
  const from = node.op === 'fromSql' ? Object.assign(source.from, { derived: true }) : source.from;
  const selection = selectionOf({ ...source, from }, scope.planner);
  selection.acceptsAnyOrder = rows !== undefined;
  return selection;
}

/** The rows of a navigation for all owners, and the columns that say whose they are. */
export function openLinked({ target, through, inner, scope }: LinkedRoot): {
  selection: Selection;
  link: Scalar[];
} {
  const { planner } = scope;
  if (!through) {
    const source = entitySource(target, scope);
    return { selection: selectionOf(source, planner), link: inner.map(key => columnOf(source.entity, key)) };
  }

  const join = entitySource(through.join, scope);
  const far = entitySource(target, scope, { site: () => join.from });
  const { properties, principalKey } = through.targetForeignKey;
  const keys = keysMatch(
    planner.syntax,
    principalKey.map(far.entity.row.column),
    properties.map(join.entity.row.column),
  );
  join.from.joins.push({ type: 'INNER', from: far.from, on: joined(keys, ' AND ') });
  const restrictions = [...join.restrictions, ...far.restrictions];
  return {
    selection: selectionOf({ from: join.from, entity: far.entity, restrictions }, planner),
    link: inner.map(key => columnOf(join.entity, key)),
  };
}

export function openElements(array: Scalar, planner: Planner): Selection {
  const alias = planner.alias();
  const { source, ordinal, columns } = planner.syntax.elements(alias, array);
  const { element, nullableElements = false } = array.type;
  const item = element
    ? scalar(columns[0], withoutStorage(element), nullableElements)
    : scalar(columns[0], JSON_VALUE, true);
  const position = scalar(ordinal, INT, false);
  return new Selection(planner, { source, alias, joins: [] }, item, () => [position]);
}
