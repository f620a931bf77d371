import { QueryError } from '../../errors/index.js';
import { isStep, Node } from '../../expressions/node.js';
import { logical, negation } from '../../expressions/nodes/conditions.js';
import { checkCount, entityOfItems, pagingStep, plainStep } from '../../expressions/nodes/steps.js';
import type { EntityType } from '../../model/metadata.js';
import { SOFT_DELETE_FILTER } from '../../model/scoping.js';
import { INT } from '../../model/value-type.js';
import type { RunOptions, Session } from '../../sql/session.js';
import { refusePast } from '../history.js';
import { plainComparison, whereColumns } from '../keys/key-conditions.js';
import { onSession } from '../keys/key-sets.js';
import { requireKey } from '../plan/entities.js';
import { prepareRead, readRows, whileReading, type Invocation, type Runner } from '../run/execution.js';
import { Stamper } from '../scoping/stamper.js';
import {
  assignedReferences,
  checkAssignedReferences,
  checkDeleteStaysInTenant,
} from '../scoping/tenant-guards.js';
import { AggregateRoots, versionedAscents } from './aggregate-roots.js';
import { assignmentsOf, checkRequiredValues } from './assignments.js';
import { runWrite, updateNode } from './row-changes.js';
import { whereLive } from './soft-cascade.js';
import { markRows } from './soft-writes.js';

export interface SetWriteOptions extends RunOptions {
  /** Changes this many rows in each statement, in key order. Outside a transaction each one commits by itself. */
  readonly batchSize?: number;
}

export interface ExecuteDeleteOptions extends SetWriteOptions {
  /** Deletes the rows for good, though the entity has `softDelete`. */
  readonly hard?: boolean;
}

/** Changes these rows, and gives their number. */
type Change = (rows: Node, invocation: Invocation) => Promise<number>;

function keyIsAfter([column, ...columns]: readonly Node[], [plain, ...rest]: readonly unknown[]): Node {
  const greater = plainComparison('gt', column, plain);
  if (columns.length === 0) return greater;
  return logical('or', [
    greater,
    logical('and', [plainComparison('eq', column, plain), keyIsAfter(columns, rest)]),
  ]);
}

/** The key of the last row of the next batch, or undefined when less than a batch is left. */
async function endOfBatch(
  rows: Node,
  type: EntityType,
  size: number,
  invocation: Invocation,
): Promise<unknown[] | undefined> {
  const last = pagingStep('take', pagingStep('skip', rows, size - 1), 1);
  const prepared = prepareRead(new Node('withCursor', undefined, [last], last.type), invocation);
  const [row] = await whileReading(invocation.context, () => readRows(prepared, invocation));
  return (
    row &&
    prepared.plan.cursor!.columns.slice(0, type.key.length).map(({ index, type: keyType }) => {
      const { decode } = invocation.context.dialect.codec(keyType);
      return decode ? decode(row[index]) : row[index];
    })
  );
}

/** Walks by key, so that a row that still matches after its update is not changed twice. */
async function writeInBatches(
  source: Node,
  type: EntityType,
  change: Change,
  size: number,
  invocation: Invocation,
): Promise<number> {
  let [changed, remaining] = [0, source];
  for (;;) {
    const end = await endOfBatch(remaining, type, size, invocation);
    if (!end) return changed + (await change(remaining, invocation));
    const batch = whereColumns(remaining, type, type.key, key => negation(keyIsAfter(key, end)));
    changed += await change(batch, invocation);
    remaining = whereColumns(source, type, type.key, key => keyIsAfter(key, end));
  }
}

function checkBatches(source: Node, type: EntityType, size: number): void {
  requireKey(type, 'batchSize');
  if (checkCount(size, 'batchSize') === 0) throw new QueryError('batchSize must be at least 1.');
  for (let node = source; isStep(node); node = node.args[0]) {
    if (!['where', 'tag', 'untracked', 'ignoreFilters', 'include'].includes(node.op)) {
      throw new QueryError(`batchSize goes through the rows in key order, so it cannot follow ${node.op}().`);
    }
  }
}

/** Makes the change advance the versions of the aggregate roots above the rows that `due` leaves, in one transaction. */
function advancingRoots(
  type: EntityType,
  change: Change,
  due: (rows: Node) => Node,
  assignments?: Node,
): Change {
  return async (rows, outer) => {
    const { context, options } = outer;
    const ascents = versionedAscents(context.metadata, type);
    if (ascents.length === 0) return change(rows, outer);
    const work = async (session: Session): Promise<number> => {
      const invocation = { ...outer, context: onSession(context, session) };
      const roots = new AggregateRoots(type, ascents, invocation);
      await roots.addAbove(due(rows), assignments);
      const changed = await change(rows, invocation);
      if (changed > 0) await roots.advance();
      return changed;
    };
    return whileReading(context, () => context.session.transaction(work, { signal: options?.signal }));
  };
}

function setWrite(
  source: Node,
  type: EntityType,
  change: Change,
  batchSize: number | undefined,
): Runner<number> {
  if (batchSize === undefined) return invocation => change(source, invocation);
  checkBatches(source, type, batchSize);
  return invocation => writeInBatches(source, type, change, batchSize, invocation);
}

export function updateRows(
  source: Node,
  changes: unknown,
  options: SetWriteOptions | undefined,
): Runner<number> {
  refusePast(source, 'executeUpdate');
  const type = entityOfItems(source, 'executeUpdate');
  const assignments = assignmentsOf(type, changes);
  const setsReferences = assignedReferences(type, assignments).length > 0;
  const change: Change = async (rows, invocation) => {
    const { dialect, view } = invocation.context;
    const stamps = type.stamps ? new Stamper(dialect, view).ofUpdate(type) : [];
    if (setsReferences) await checkAssignedReferences(rows, type, assignments, invocation);
    await checkRequiredValues(rows, assignments, invocation);
    return runWrite(updateNode(rows, stamps, assignments), invocation);
  };
  return setWrite(
    source,
    type,
    advancingRoots(type, change, rows => rows, assignments),
    options?.batchSize,
  );
}

export function deleteRows(source: Node, options: ExecuteDeleteOptions | undefined): Runner<number> {
  refusePast(source, 'executeDelete');
  const type = entityOfItems(source, 'executeDelete');
  const isSoft = type.softDelete !== undefined && options?.hard !== true;
  const change: Change = (rows, invocation) => {
    checkDeleteStaysInTenant(type, isSoft, invocation.context.view);
    return isSoft
      ? markRows(rows, type, false, invocation)
      : runWrite(new Node('delete', type, [rows], INT), invocation);
  };
  const due = (rows: Node): Node => (isSoft ? whereLive(rows, type, true) : rows);
  return setWrite(source, type, advancingRoots(type, change, due), options?.batchSize);
}

export function restoreRows(source: Node, options: SetWriteOptions | undefined): Runner<number> {
  const type = entityOfItems(source, 'executeRestore');
  if (!type.softDelete)
    throw new QueryError(`executeRestore() needs the softDelete option, which ${type.name} lacks.`);
  const change: Change = (rows, invocation) => {
    checkDeleteStaysInTenant(type, true, invocation.context.view);
    return markRows(rows, type, true, invocation);
  };
  const advancing = advancingRoots(type, change, rows => whereLive(rows, type, false));
  return setWrite(
    plainStep('ignoreFilters', source, SOFT_DELETE_FILTER),
    type,
    advancing,
    options?.batchSize,
  );
}
