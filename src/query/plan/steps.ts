import { QueryError, UnsupportedError } from '../../errors/index.js';
import type { Node } from '../../expressions/node.js';
import { direction, type Direction } from '../../expressions/nodes/sort-keys.js';
import { checkCount } from '../../expressions/nodes/steps.js';
import type { Navigation } from '../../model/metadata.js';
import type { SqlLock } from '../../sql/tree.js';
import { applyJoin, applySetOperation } from './combining.js';
import { planConjuncts } from './conditions.js';
import { pushDown } from './derived-table.js';
import { ignoringChain } from './filtering.js';
import { applyDistinct, applyGroupBy } from './grouping.js';
import { applyHistory } from './history-steps.js';
import type { EntityValue, Planned, PlannedStep, Sequence } from './planned.js';
import { remapScope } from './remap.js';
import { slotReader } from './scalars.js';
import { bind, type Scope } from './scope.js';
import { applySeek } from './seek.js';
import type { Count, Selection, SortTerm } from './selection.js';
import { applyTraversal } from './traversal.js';
import { plan, scalarOf, splitChain } from './values.js';
import { rankLongKeys } from './windows.js';

const NARROWING: ReadonlySet<string> = new Set(['where', 'skip', 'take']);

/** The step's scope as the selection is now. Ask for it after any `pushDown`. */
export function scopeIn(selection: Selection, scope: Scope): Scope {
  return selection.carryOuter ? remapScope(scope, selection.carryOuter) : scope;
}

/** The scope of a lambda's body, for the selection's items. */
export function enter(selection: Selection, scope: Scope, lambda: Node, ...more: Planned[]): Scope {
  return bind(scopeIn(selection, scope), lambda, selection, selection.item, ...more);
}

export function sortTerms(keys: Node, scope: Scope): SortTerm[] {
  return keys.args.map(key => ({ key: scalarOf(key.args[0], scope), direction: key.detail as Direction }));
}

export function usesWindow(node: Node): boolean {
  return node.op === 'window' || (node.op !== 'lambda' && node.args.some(usesWindow));
}

export function countOf(node: Node, call: string): Count {
  if (node.op === 'constant') return node.detail as number;
  const read = node.op === 'value' ? slotReader(node) : (): null => null;
  return values => checkCount(read(values), call);
}

export function narrows(steps: readonly PlannedStep[]): boolean {
  return steps.some(step => NARROWING.has(step.node.op));
}

export function withInclude(entity: EntityValue, { node, scope }: PlannedStep): EntityValue {
  const navigation = node.detail as Navigation;
  const { steps } = splitChain(node.args[1], ignoringChain(scope, node.args[1]));
  const known = entity.includes.find(include => include.navigation === navigation);
  if (known && narrows(known.steps) && narrows(steps)) {
    throw new QueryError(
      `${navigation.label} is included twice, and both filter or page it. Put all of that in one include.`,
    );
  }
  const include = { navigation, scope, steps: [...(known?.steps ?? []), ...steps] };
  return { ...entity, includes: [...entity.includes.filter(other => other !== known), include] };
}

function applyLock(selection: Selection, wait: SqlLock['wait']): void {
  if (selection.item.kind === 'group') throw new UnsupportedError('forUpdate() cannot lock groups.');
  selection.lock = { wait, aliases: [selection.from.alias] };
}

/** `before` is the sequence up to this step. */
export function applyStep(selection: Selection, step: PlannedStep, before: Sequence): void {
  const { node, scope } = step;
  const [, argument] = node.args;
  switch (node.op) {
    case 'where':
      if (selection.isSealed) pushDown(selection);
      return selection.filter(...planConjuncts(argument.args[0], enter(selection, scope, argument)));
    case 'orderBy':
    case 'thenBy': {
      if (selection.isSealed) pushDown(selection);
      const terms = sortTerms(argument.args[0], enter(selection, scope, argument));
      selection.order = node.op === 'thenBy' ? [...selection.order, ...terms] : terms;
      return;
    }
    case 'reverse':
      if (selection.isPaged) pushDown(selection);
      selection.order = selection
        .totalOrder()
        .map(({ key, direction: was }) => ({ key, direction: direction(!was.descending, !was.nullsFirst) }));
      return;
    case 'skip':
      return selection.skip(countOf(argument, 'skip'));
    case 'take':
      // `single` and `some` set the detail: they do not care which rows they get.
      if (node.detail === true && !selection.isPaged)
        Object.assign(selection, { acceptsAnyOrder: true, order: [] });
      return selection.take(countOf(argument, 'take'));
    case 'select': {
      const hasWindow = usesWindow(argument.args[0]);
      if (selection.hasWindow || (hasWindow && selection.isPaged)) pushDown(selection);
      const ranks = hasWindow ? rankLongKeys(selection, scope, argument) : undefined;
      const inner = { ...enter(selection, scope, argument), projecting: true, ranks };
      selection.item = plan(argument.args[0], inner);
      selection.hasWindow = hasWindow;
      return;
    }
    case 'include':
      selection.item = withInclude(selection.item as EntityValue, { node, scope: scopeIn(selection, scope) });
      return;
    case 'distinct':
      return applyDistinct(selection);
    case 'groupBy':
      return applyGroupBy(selection, { node: argument, scope }, before);
    case 'join':
    case 'leftJoin':
      return applyJoin(selection, step);
    case 'union':
    case 'unionAll':
    case 'intersect':
    case 'except':
      return applySetOperation(selection, step);
    case 'traverse':
      return applyTraversal(selection, step);
    case 'history':
      return applyHistory(selection);
    case 'seek':
      return applySeek(selection, node.args.slice(1));
    case 'forUpdate':
      return applyLock(selection, node.detail as SqlLock['wait']);
    case 'tag':
      selection.planner.tags.add(node.detail as string);
  }
}
