import { checkOptionNames, QueryError } from '../errors/index.js';
import { Node } from '../expressions/node.js';
import { requireNavigation } from '../expressions/nodes/includes.js';
import { constant } from '../expressions/nodes/operands.js';
import { entityOfItems, pagingStep, plainStep } from '../expressions/nodes/steps.js';

export interface ForUpdateOptions {
  /** Leaves out the rows that another transaction has locked. */
  readonly skipLocked?: boolean;
  /** Fails at once on such a row. */
  readonly noWait?: boolean;
}

export interface TraverseOptions {
  /** Also returns the rows that the walk starts from. */
  readonly includeStart?: boolean;
  /** How many times to follow the navigation at most. */
  readonly maxDepth?: number;
}

const MAX_TAG_LENGTH = 1000;

export function lockStep(source: Node, options: ForUpdateOptions = {}): Node {
  checkOptionNames(options, ['skipLocked', 'noWait'], 'forUpdate()');
  const { skipLocked, noWait } = options;
  if (skipLocked && noWait) throw new QueryError('forUpdate() takes skipLocked or noWait, not both.');
  return plainStep('forUpdate', source, skipLocked ? 'skipLocked' : noWait ? 'noWait' : 'wait');
}

export function tagStep(source: Node, tag: string): Node {
  if (typeof tag !== 'string' || tag.length > MAX_TAG_LENGTH) {
    throw new QueryError(`tag() takes a text of at most ${MAX_TAG_LENGTH} characters.`);
  }
  return plainStep('tag', source, tag);
}

export function traverseStep(source: Node, name: string, options: TraverseOptions = {}): Node {
  checkOptionNames(options, ['includeStart', 'maxDepth'], 'traverse()');
  const { includeStart, maxDepth } = options;
  const entity = entityOfItems(source, 'traverse');
  const navigation = requireNavigation(entity, name, 'traverse');
  if (navigation.target !== entity) {
    throw new QueryError(
      `traverse() follows a navigation from ${entity.name} to itself, and ${navigation.label} leads to ${navigation.target.name}.`,
    );
  }
  const most = maxDepth === undefined ? [] : pagingStep('take', source, maxDepth).args.slice(1);
  return new Node('traverse', navigation, [source, constant(includeStart ? 0 : 1), ...most], source.type);
}
