import { UnsupportedError } from '../../errors/index.js';
import { containsOp, type Node } from '../../expressions/node.js';
import type { EntityType, Navigation, Property } from '../../model/metadata.js';
import type { ValueType } from '../../model/value-type.js';
import { printSql, type PrintedSql } from '../../sql/printer.js';
import { joined, verbatim, type SqlSelect } from '../../sql/tree.js';
import type { Load, Reading } from '../read/statement.js';
import { aggregateSelect } from './aggregates.js';
import { allProperties, entitySource, entityValue, linkOf } from './entities.js';
import { ignoringAll, ignoringChain } from './filtering.js';
import { planLoad } from './loads.js';
import { open } from './open.js';
import { scalar, type Sequence } from './planned.js';
import { printStatement } from './printing.js';
import { ResultPlanner } from './results.js';
import type { Scope } from './scope.js';
import { cursorTerms } from './seek.js';
import type { Selection } from './selection.js';
import { planSequence, splitChain } from './values.js';

/** Where a row holds its position in the query's order. */
export interface CursorLayout {
  readonly columns: readonly {
    readonly index: number;
    readonly type: ValueType;
    readonly nullable: boolean;
  }[];
  /** The order as SQL, which tells a cursor of this query from one of another. */
  readonly order: string;
}

export interface ReadPlan extends Reading, PrintedSql {
  readonly locks: boolean;
  readonly cursor: CursorLayout | undefined;
}

function withLock(select: SqlSelect, { lock, from, groupBy, hasWindow }: Selection): SqlSelect {
  if (!lock) return select;
  if (from.derived || groupBy || hasWindow) {
    throw new UnsupportedError(
      'forUpdate() locks rows of a table. It cannot follow grouping, distinct, windows, set operations, raw SQL, or steps after skip() and take().',
    );
  }
  return { ...select, lock };
}

function cursorLayout(selection: Selection, results: ResultPlanner): CursorLayout {
  const terms = cursorTerms(selection);
  selection.acceptsAnyOrder = false;
  return {
    columns: terms.map(({ key }) => ({
      index: results.indexOf(key),
      type: key.type,
      nullable: key.nullable,
    })),
    order: printSql(joined(selection.orderSql(terms)), selection.planner.dialect.syntax).sql,
  };
}

function readPlan(
  select: SqlSelect,
  selection: Selection,
  results: ResultPlanner,
  shape: Reading['shape'],
  cursor?: CursorLayout,
): ReadPlan {
  const { checks, loads } = results;
  const printed = printStatement(withLock(select, selection), selection.planner);
  return { ...printed, shape, checks, loads, cursor, locks: selection.lock !== undefined };
}

/** Plans a query for its rows, or for one aggregate of them. */
export function planRead(node: Node, scope: Scope): ReadPlan {
  scope.planner.tracks = !containsOp(node, 'untracked');
  const results = new ResultPlanner(scope);
  if (node.type.kind !== 'sequence') {
    const { select, result, selection } = aggregateSelect(node, planSequence(node.args[0], scope), scope);
    if (selection.lock)
      throw new UnsupportedError(`forUpdate() cannot lock the rows of ${node.op}(). Read the rows instead.`);
    const shape = results.shapeOf(result);
    return readPlan({ ...select, columns: results.columns }, selection, results, shape);
  }

  const hasCursor = node.op === 'withCursor';
  const selection = open(planSequence(hasCursor ? node.args[0] : node, scope), scope.planner);
  const shape = results.shapeOf(selection.item);
  const cursor = hasCursor ? cursorLayout(selection, results) : undefined;
  return readPlan(selection.ordered(results.columns, hasCursor), selection, results, shape, cursor);
}

/**
 * Plans a `load` node: a navigation's rows, or an entity's own, for keys that the caller has. Its owners'
 * rows hold the stored values of `keyProperties`.
 */
export function planKeyedLoad(
  node: Node,
  outerScope: Scope,
): Load & { readonly keyProperties: readonly Property[] } {
  const scope = ignoringChain(outerScope, node.args[0]);
  const subject = node.detail as Navigation | EntityType;
  const navigation = 'foreignKey' in subject ? subject : undefined;
  const target = navigation?.target ?? (subject as EntityType);
  const { inner, outer } = navigation ? linkOf(navigation) : { inner: target.key, outer: target.key };
  const keys = outer.map(property => scalar(verbatim('NULL'), property.type, property.columnNullable));
  const through = navigation?.kind === 'manyToMany' ? navigation : undefined;
  const sequence: Sequence = {
    kind: 'sequence',
    root: { kind: 'linked', target, through, inner, outer: () => keys, scope },
    steps: splitChain(node.args[0], scope).steps,
  };
  return { ...planLoad(sequence, scope, key => keys.indexOf(key), false), keyProperties: outer };
}

/** Plans the reading of rows that a procedure gave. They must be arranged in the order of `columnNames`. */
export function planResultSet(
  node: Node,
  scope: Scope,
): Reading & { readonly columnNames: readonly string[] } {
  const type = node.detail as EntityType;
  const { row } = entitySource(type, ignoringAll(scope), { rows: verbatim('') }).entity;
  const results = new ResultPlanner(scope);
  const shape = results.shapeOf(entityValue(row, undefined));
  const columnNames: string[] = [];
  for (const property of allProperties(type))
    columnNames[results.indexOf(row.column(property))] = property.column;
  return { shape, checks: results.checks, loads: results.loads, columnNames };
}
