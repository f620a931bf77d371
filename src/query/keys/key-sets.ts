// Reads and writes rows by lists of keys, for the writes that take several statements.
import { NO_ARGS, Node, sequenceOf, typeOfEntity, type NodeType } from '../../expressions/node.js';
import { logical } from '../../expressions/nodes/conditions.js';
import { memberNode } from '../../expressions/nodes/members.js';
import { plainNode } from '../../expressions/nodes/operands.js';
import { entityOfItems, plainStep } from '../../expressions/nodes/steps.js';
import type { EntityType, Property } from '../../model/metadata.js';
import { BOOLEAN } from '../../model/value-type.js';
import { operandNormalizer } from '../../model/values.js';
import type { Session } from '../../sql/session.js';
import type { QueryContext } from '../context.js';
import { runQuery, type Invocation } from '../run/execution.js';
import { setNode } from '../set-node.js';
import { whereColumns } from './key-conditions.js';

/** The plain values of some properties, for each of some rows. */
export type Keys = readonly (readonly unknown[])[];

const COMPOSITE_KEYS_PER_STATEMENT = 64;

/** The context on another session, tracking nothing. */
export function onSession(context: QueryContext, session: Session): QueryContext {
  return Object.create(context, {
    session: { value: session },
    tracker: { value: undefined },
  }) as QueryContext;
}

/** The tenant's rows, whatever the filters say. */
export function unfilteredRows(type: EntityType): Node {
  return plainStep('ignoreFilters', setNode(type));
}

/** Selects an array of the values, which may use the variable with this number for the row. */
export function selectValues(rows: Node, variable: number, values: readonly Node[]): Node {
  const fields = new Map(values.map((value, at) => [String(at), value.type]));
  const type: NodeType = { kind: 'record', isArray: true, fields };
  const args = values.map((value, at) => new Node('field', String(at), [value], value.type));
  const shape = new Node('lambda', variable, [new Node('record', true, args, type)], type);
  return new Node('select', undefined, [rows, shape], sequenceOf(type));
}

export async function readKeys(
  rows: Node,
  properties: readonly Property[],
  invocation: Invocation,
): Promise<unknown[][]> {
  const row = new Node('variable', 0, NO_ARGS, typeOfEntity(entityOfItems(rows, 'A write')));
  const columns = properties.map(property => memberNode(row, property));
  return readPlainValues(selectValues(rows, 0, columns), properties, invocation);
}

/** Runs a query that gives an array of values for these properties. */
export async function readPlainValues(
  selected: Node,
  properties: readonly Property[],
  invocation: Invocation,
): Promise<unknown[][]> {
  const found = (await runQuery(selected, invocation)) as unknown[][];
  const normalizers = properties.map(({ type }) => operandNormalizer(type));
  return found.map(values => values.map((value, at) => (value === null ? null : normalizers[at](value))));
}

/** Queries that together give the rows whose `properties` hold one of the keys, which are values of `source`. */
export function* amongKeys(
  rows: Node,
  properties: readonly Property[],
  given: Keys,
  source: readonly Property[] = properties,
): Generator<Node> {
  const keys = given.filter(key => key.every(part => part != null));
  const where = (condition: (columns: readonly Node[]) => Node): Node =>
    whereColumns(rows, entityOfItems(rows, 'A write'), properties, condition);
  if (properties.length === 1 && keys.length > 0) {
    const [{ type }] = source;
    const list = new Node(
      'list',
      type,
      NO_ARGS,
      type,
      keys.map(([plain]) => plain),
    );
    return yield where(([column]) => new Node('in', undefined, [column, list], BOOLEAN));
  }
  for (let start = 0; start < keys.length; start += COMPOSITE_KEYS_PER_STATEMENT) {
    const chunk = keys.slice(start, start + COMPOSITE_KEYS_PER_STATEMENT);
    // Repeating a key up to a power of two keeps the number of plans small.
    while (!Number.isInteger(Math.log2(chunk.length))) chunk.push(chunk[0]);
    const isKey = (columns: readonly Node[], key: readonly unknown[]): Node =>
      logical(
        'and',
        columns.map(
          (column, at) => new Node('eq', undefined, [column, plainNode(key[at], source[at].type)], BOOLEAN),
        ),
      );
    yield where(columns =>
      logical(
        'or',
        chunk.map(key => isKey(columns, key)),
      ),
    );
  }
}

export async function readKeysOfAll(
  queries: Iterable<Node>,
  properties: readonly Property[],
  invocation: Invocation,
): Promise<unknown[][]> {
  const lists: unknown[][][] = [];
  for (const rows of queries) lists.push(await readKeys(rows, properties, invocation));
  return lists.flat();
}
