import type { SqlFrom } from '../../sql/tree.js';
import { keysMatch } from './comparisons.js';
import { keepGroupRows, refuseRandomGroups } from './grouping.js';
import type { Scalar, Sequence, SequenceRoot } from './planned.js';
import { openElements, openLinked, openSource } from './roots.js';
import type { Planner } from './scope.js';
import type { Selection } from './selection.js';
import { applyStep } from './steps.js';

/** A table with one row for each owner that a statement loads for. */
export interface OwnerTable {
  readonly from: SqlFrom;
  readonly ordinal: Scalar;
}

/** Plans a sequence as a SELECT: for each row of `owners`, or else for the row of the query around it. */
export function open(sequence: Sequence, planner: Planner, owners?: OwnerTable): Selection {
  return applySteps(openRoot(sequence.root, planner, owners), sequence);
}

export function applySteps(selection: Selection, sequence: Sequence): Selection {
  sequence.steps.forEach((step, index) => {
    applyStep(selection, step, { ...sequence, steps: sequence.steps.slice(0, index) });
  });
  return selection;
}

function openRoot(root: SequenceRoot, planner: Planner, owners: OwnerTable | undefined): Selection {
  switch (root.kind) {
    case 'source':
      return forEachOwner(openSource(root.node, root.scope), owners);
    case 'elements':
      return forEachOwner(openElements(root.array(), planner), owners);
    case 'group':
      refuseRandomGroups(root.group);
      return keepGroupRows(open(root.group.source, planner, owners), root.group);
    case 'linked': {
      const { selection, link } = openLinked(root);
      if (owners || planner.syntax.correlatesDerivedTables) {
        selection.where.unshift(...keysMatch(planner.syntax, link, root.outer()));
      } else {
        // The match waits until the end, so that paging and grouping can move the rest into a subquery.
        selection.partition = link;
        selection.partitionValues = root.outer();
      }
      return forEachOwner(selection, owners);
    }
  }
}

function forEachOwner(selection: Selection, owners: OwnerTable | undefined): Selection {
  if (!owners) return selection;
  owners.from.joins.push({ type: 'CROSS', from: selection.from, on: undefined });
  selection.from = owners.from;
  selection.partition = [owners.ordinal];
  selection.carryOuter = same => same;
  return selection;
}
