import { QueryError } from '../../errors/index.js';
import { isStep, type Node } from '../../expressions/node.js';
import { direction } from '../../expressions/nodes/sort-keys.js';
import { remapMoment } from './moments.js';
import { recordValue } from './objects.js';
import { once, type EntityValue, type Moment, type Planned } from './planned.js';
import type { Scope } from './scope.js';
import type { Selection } from './selection.js';
import { scalarOf } from './values.js';

/** The `asOf` or `history` step of a chain. */
export function temporalStep(chain: Node): Node | undefined {
  for (let node = chain; isStep(node); node = node.args[0])
    if (node.op === 'asOf' || node.op === 'history') return node;
  return undefined;
}

/** The scopes in which a chain starts and in which its steps run. Only the start of a `history` has all versions. */
export function scopesInTime(chain: Node, scope: Scope): readonly [start: Scope, steps: Scope] {
  const step = temporalStep(chain);
  if (!step) return [scope, scope];
  for (let node = chain; isStep(node); node = node.args[0])
    if (node.op === 'forUpdate')
      throw new QueryError(`forUpdate() cannot lock the past rows of ${step.op}().`);
  const instant = step.op === 'asOf' ? once(() => scalarOf(step.args[1], scope)) : undefined;
  const then = { ...scope, moment: { step, instant, allowsCurrent: step.detail as boolean } };
  return [then, instant ? then : scope];
}

/** Makes each entity a version, and sorts by its start wherever the order so far leaves a tie. */
export function applyHistory(selection: Selection): void {
  const entity = selection.item as EntityValue;
  const { from, to } = entity.row.period!;
  const fields: Readonly<Record<string, Planned>> = { entity, validFrom: from, validTo: to };
  selection.item = recordValue(Object.keys(fields), false, name => fields[name]);
  selection.order = selection.totalOrder([...selection.order, { key: from, direction: direction(false) }]);
}

/** When the relations are read of the entities that a set operation gives. */
export function combinedMoment(sides: readonly EntityValue[], op: string): Moment | undefined {
  const moments = sides.map(side => remapMoment(side.row.moment, side.map));
  if (sides.some(side => side.row.period)) {
    throw new QueryError(`${op}() cannot take the entities of history() whole. Select their properties.`);
  }
  const [left, right] = moments;
  const keepsLeftRows = op === 'except' || op === 'intersect';
  const isFixed = !left || left.step.op === 'asOf';
  if (isFixed && (keepsLeftRows || left?.step === right?.step)) return left;
  const instant = (): never => {
    throw new QueryError(
      `${op}() mixes rows of different instants, so it cannot tell when to read their relations. Call asOf() once, on the result, or select properties first.`,
    );
  };
  return { ...(left ?? right!), instant };
}
