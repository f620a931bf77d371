import { QueryError } from '../errors/index.js';
import { logical, negation } from '../expressions/conditions.js';
import { isStep, Node } from '../expressions/node.js';
import { checkCount, entityOfItems, pagingStep } from '../expressions/steps.js';
import type { EntityType } from '../model/metadata.js';
import { INT } from '../model/value-type.js';
import type { RunOptions } from '../sql/session.js';
import { assignmentsOf } from './assignments.js';
import { prepareRead, readRows, whileReading, type Invocation, type Runner } from './execution.js';
import { plainComparison, whereColumns } from './keys.js';
import { requireKey } from './plan/entities.js';
import { planSetWrite } from './plan/set-writes.js';
import { prepare } from './planning.js';

export interface SetWriteOptions extends RunOptions {
  /** Changes this many rows in each statement, in key order. Outside a transaction each one commits by itself. */
  readonly batchSize?: number;
}

type Statement = (rows: Node) => Node;

async function write(node: Node, { context, parameters, options }: Invocation): Promise<number> {
  const { plan, values } = prepare(context, node, parameters, planSetWrite);
  return (await whileReading(context, () => context.session.write(plan.sql, plan.bind(values), options)))
    .rowCount;
}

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
  statement: Statement,
  size: number,
  invocation: Invocation,
): Promise<number> {
  let [changed, remaining] = [0, source];
  for (;;) {
    const end = await endOfBatch(remaining, type, size, invocation);
    if (!end) return changed + (await write(statement(remaining), invocation));
    const batch = whereColumns(remaining, type, type.key, key => negation(keyIsAfter(key, end)));
    changed += await write(statement(batch), invocation);
    remaining = whereColumns(source, type, type.key, key => keyIsAfter(key, end));
  }
}

function checkBatches(source: Node, type: EntityType, size: number): void {
  requireKey(type, 'batchSize');
  if (checkCount(size, 'batchSize') === 0) throw new QueryError('batchSize must be at least 1.');
  for (let node = source; isStep(node); node = node.args[0]) {
    if (!['where', 'tag', 'ignoreFilters', 'include'].includes(node.op)) {
      throw new QueryError(`batchSize goes through the rows in key order, so it cannot follow ${node.op}().`);
    }
  }
}

function setWrite(
  source: Node,
  type: EntityType,
  statement: Statement,
  batchSize: number | undefined,
): Runner<number> {
  if (batchSize === undefined) return invocation => write(statement(source), invocation);
  checkBatches(source, type, batchSize);
  return invocation => writeInBatches(source, type, statement, batchSize, invocation);
}

export function updateRows(
  source: Node,
  changes: unknown,
  options: SetWriteOptions | undefined,
): Runner<number> {
  const type = entityOfItems(source, 'executeUpdate');
  const assignments = assignmentsOf(type, changes);
  return setWrite(
    source,
    type,
    rows => new Node('update', type, [rows, assignments], INT),
    options?.batchSize,
  );
}

export function deleteRows(source: Node, options: SetWriteOptions | undefined): Runner<number> {
  const type = entityOfItems(source, 'executeDelete');
  return setWrite(source, type, rows => new Node('delete', type, [rows], INT), options?.batchSize);
}
