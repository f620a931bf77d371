import { remapMoment } from './moments.js';
import {
  memoize,
  once,
  type EntityValue,
  type Planned,
  type PlannedStep,
  type Remap,
  type Sequence,
  type SequenceRoot,
} from './planned.js';
import type { Scope } from './scope.js';

/** The value as another SELECT sees it. Nothing is carried over until it is used there. */
export function remapValue<Value extends Planned>(value: Value, remap: Remap): Value;
export function remapValue(value: Planned, remap: Remap): Planned {
  if (value.kind === 'scalar') return remap(value);
  if (value.kind === 'sequence') return remapSequence(value, remap);
  if (value.kind === 'group') {
    return {
      kind: 'group',
      key: remapValue(value.key, remap),
      source: remapSequence(value.source, remap),
      keySelector: remapStep(value.keySelector, remap),
      inline: undefined,
    };
  }

  const { presence, firstOf } = value;
  const common = {
    presence: presence && once(() => remap(presence())),
    firstOf: firstOf && remapSequence(firstOf, remap),
  };
  if (value.kind === 'owned') return { ...value, ...common, entity: remapValue(value.entity, remap) };
  if (value.kind === 'record')
    return { ...value, ...common, field: memoize(name => remapValue(value.field(name), remap)) };
  return {
    ...value,
    ...common,
    map: inner => remap(value.map(inner)),
    includes: remapIncludes(value, remap),
  };
}

function remapIncludes({ includes }: EntityValue, remap: Remap): EntityValue['includes'] {
  return includes.map(include => ({ ...include, steps: include.steps.map(step => remapStep(step, remap)) }));
}

export function remapScope(scope: Scope, remap: Remap): Scope {
  return {
    ...scope,
    moment: remapMoment(scope.moment, remap),
    variable: memoize(id => remapValue(scope.variable(id), remap)),
  };
}

function remapStep({ node, scope }: PlannedStep, remap: Remap): PlannedStep {
  return { node, scope: remapScope(scope, remap) };
}

function remapRoot(root: SequenceRoot, remap: Remap): SequenceRoot {
  switch (root.kind) {
    case 'source':
      return { ...root, scope: remapScope(root.scope, remap) };
    case 'linked':
      return {
        ...root,
        outer: () => root.outer().map(remap),
        scope: { ...root.scope, moment: remapMoment(root.scope.moment, remap) },
      };
    case 'elements':
      return { ...root, array: () => remap(root.array()) };
    case 'group':
      return { ...root, group: remapValue(root.group, remap) };
  }
}

function remapSequence({ root, steps }: Sequence, remap: Remap): Sequence {
  return { kind: 'sequence', root: remapRoot(root, remap), steps: steps.map(step => remapStep(step, remap)) };
}

/** The value of a call is the same in every SELECT, and so needs no carrying. */
export function carrying(carry: Remap): Remap {
  const memoized = memoize(carry);
  return inner => (inner.read ? inner : memoized(inner));
}
