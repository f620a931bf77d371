import { QueryError } from '../../errors/index.js';
import { isNavigation, type EntityType, type Navigation } from '../../model/metadata.js';
import { NO_ARGS, Node, sequenceOf, typeOfEntity } from '../node.js';
import { isStandIn, use } from '../stand-ins/scope.js';
import { sequenceType } from './steps.js';

export function requireNavigation(entity: EntityType, name: unknown, call: string): Navigation {
  const member = entity.members.get(name as string);
  if (member && isNavigation(member)) return member;
  const known = entity.navigations.map(navigation => navigation.name).join(', ') || 'none';
  throw new QueryError(
    `${call}(): ${entity.name}.${String(name)} is not a navigation. Its navigations: ${known}.`,
  );
}

/** Where the steps of an include start: the navigation's rows for one owner. */
export function includedRows(navigation: Navigation): Node {
  return new Node('included', undefined, NO_ARGS, sequenceOf(typeOfEntity(navigation.target)));
}

const INCLUDE_STEPS: ReadonlySet<string> = new Set([
  'where',
  'orderBy',
  'thenBy',
  'reverse',
  'skip',
  'take',
  'include',
  'ignoreFilters',
]);

/** Checks that a callback gave back the navigation's rows, and only narrowed or ordered them. */
export function refinementNode(navigation: Navigation, start: Node, refined: unknown): Node {
  const node = isStandIn(refined) ? use(refined) : undefined;
  for (let step = node; step !== start; step = step.args[0]) {
    if (!step || !(navigation.isCollection ? INCLUDE_STEPS.has(step.op) : step.op === 'include')) {
      const allowed = navigation.isCollection ? 'where, orderBy, skip, take and include' : 'include';
      throw new QueryError(
        `The callback that loads ${navigation.label} must return its argument, changed only by ${allowed}.`,
      );
    }
  }
  return node!;
}

export function includeStep(source: Node, navigation: Navigation, refinement: Node): Node {
  return new Node('include', navigation, [source, refinement], sequenceType(source));
}
