import { isStep, type Node } from '../../expressions/node.js';
import type { EntityMember } from '../../model/metadata.js';
import { ignoringChain } from './filtering.js';
import { scopesInTime } from './history-steps.js';
import { fieldOf, guarded, memberOf, recordValue } from './objects.js';
import type { EntityValue, Planned, PlannedStep, Scalar, Sequence } from './planned.js';
import { planScalar } from './scalars.js';
import type { Scope } from './scope.js';
import { firstItem } from './subqueries.js';

export function plan(node: Node, scope: Scope): Planned {
  const { op, args, detail } = node;
  if (isStep(node)) return planSequence(node, scope);
  switch (op) {
    case 'variable':
      return scope.variable(detail as number);
    case 'member':
      return planMember(plan(args[0], scope), detail as EntityMember | string, scope);
    case 'record': {
      const fields = new Map(args.map(field => [field.detail as string, plan(field.args[0], scope)]));
      return recordValue([...fields.keys()], detail as boolean, name => fields.get(name)!);
    }
    case 'guard': {
      const holder = plan(args[0], scope);
      return guarded(plan(args[1], scope), 'presence' in holder ? holder.presence : undefined);
    }
    case 'first':
      return firstItem(planSequence(args[0], scope), scope);
    case 'set':
    case 'fromSql':
    case 'tableCall':
      return { kind: 'sequence', root: { kind: 'source', node, scope }, steps: [] };
    case 'elements':
      return {
        kind: 'sequence',
        root: { kind: 'elements', array: () => scalarOf(args[0], scope) },
        steps: [],
      };
    default:
      return planScalar(node, scope);
  }
}

function planMember(holder: Planned, member: EntityMember | string, scope: Scope): Planned {
  if (holder.kind === 'group') return holder.key;
  if (holder.kind === 'record') return fieldOf(holder, member as string);
  return memberOf(holder as EntityValue, member as EntityMember, scope);
}

export function scalarOf(node: Node, scope: Scope): Scalar {
  return plan(node, scope) as Scalar;
}

/** Splits a chain into the node it starts from and its steps, in the order of the calls. */
export function splitChain(node: Node, scope: Scope): { start: Node; steps: PlannedStep[] } {
  const steps: PlannedStep[] = [];
  let start = node;
  for (; isStep(start); start = start.args[0]) steps.push({ node: start, scope });
  return { start, steps: steps.reverse() };
}

export function planSequence(node: Node, scope: Scope): Sequence {
  const [startScope, stepScope] = scopesInTime(node, ignoringChain(scope, node));
  const { start, steps } = splitChain(node, stepScope);
  return continued(asSequence(plan(start, startScope)), steps);
}

function asSequence(value: Planned): Sequence {
  return value.kind === 'group'
    ? { kind: 'sequence', root: { kind: 'group', group: value }, steps: [] }
    : (value as Sequence);
}

export function continued(sequence: Sequence, steps: readonly PlannedStep[]): Sequence {
  return { ...sequence, steps: [...sequence.steps, ...steps] };
}
