import { INT, type ValueType } from '../../model/value-type.js';
import type { PrintedSql } from '../../sql/printer.js';
import type { StoredRow } from '../../sql/session.js';
import { name, placeholder, type Placeholder, type Sql } from '../../sql/tree.js';
import { identityOf, identityOfValue } from '../keys/identity.js';
import type { ColumnShape } from '../read/shape.js';
import type { Load, LoadKeys, Reading } from '../read/statement.js';
import { listTest } from './conditions.js';
import { pushDown } from './derived-table.js';
import { applySteps, open } from './open.js';
import { memoize, once, scalar, type LinkedRoot, type Scalar, type Sequence } from './planned.js';
import { printStatement } from './printing.js';
import { carrying, remapValue } from './remap.js';
import { ResultPlanner } from './results.js';
import { openLinked } from './roots.js';
import type { Scope } from './scope.js';
import type { Selection } from './selection.js';

/** Gives the position, in an owner's row, of a scalar that the owners' statement must select. */
export type OwnerColumn = (value: Scalar) => number;

/** Keys that JavaScript matches as the database does. Text depends on a collation, and dates on a spelling. */
const LISTED_KINDS: ReadonlySet<string> = new Set(['int', 'bigint', 'uuid']);

class NeedsOwnerTable extends Error {}

/** The rows of a version depend on its start as well. */
function needsOnlyListedKey({ inner, scope: { moment } }: LinkedRoot): boolean {
  return inner.length === 1 && LISTED_KINDS.has(inner[0].type.kind) && moment?.step.op !== 'history';
}

/** Plans the statement that reads a nested sequence for all of its owners. */
export function planLoad(
  sequence: Sequence,
  scope: Scope,
  ownerColumn: OwnerColumn,
  firstOnly: boolean,
): Load {
  const { root } = sequence;
  if (root.kind === 'linked' && needsOnlyListedKey(root)) {
    try {
      return loadByList(sequence, root, scope, ownerColumn, firstOnly);
    } catch (error) {
      if (!(error instanceof NeedsOwnerTable)) throw error;
    }
  }
  return loadByOwnerTable(sequence, scope, ownerColumn, firstOnly);
}

function finish(
  selection: Selection,
  scope: Scope,
  firstOnly: boolean,
): { reading: Reading & Pick<Load, 'rankOf'>; select: Sql; owner: ColumnShape } {
  if (firstOnly) selection.take(1);
  if (selection.isPaged) pushDown(selection);
  const results = new ResultPlanner(scope);
  const shape = results.shapeOf(selection.item);
  const owner = results.plainOf(selection.partition[0]);
  const rank = numberedOrder(selection);
  const rankOf = rank && rankReader(results.plainOf(rank));
  return {
    reading: { shape, checks: results.checks, loads: results.loads, rankOf },
    select: selection.ordered(results.columns, !rankOf),
    owner,
  };
}

/**
 * The key, if rows go by nothing else and it is a whole number. The database would sort the rows of all owners
 * together, which can take as long as finding them, while each owner's few are quickly sorted here.
 */
function numberedOrder(selection: Selection): Scalar | undefined {
  if (selection.order.length > 0 || selection.acceptsAnyOrder) return undefined;
  const [key, ...others] = selection.identity();
  const isNumbered = key?.type.kind === 'int' || key?.type.kind === 'bigint';
  return isNumbered && others.length === 0 && !key.nullable && !key.read ? key : undefined;
}

function rankReader({ index, decode = same => same }: ColumnShape): Load['rankOf'] {
  return row => {
    try {
      return decode(row[index]) as number | bigint;
    } catch {
      // Reading the row reports its key, with the column's name.
      return 0;
    }
  };
}

/** Numbers the distinct keys of the owners. `keyOf` gives undefined for an owner that can have no rows. */
function distinctKeys<Key>(
  owners: readonly StoredRow[],
  keyOf: (row: StoredRow) => Key | undefined,
  identify: (key: Key) => unknown,
): Omit<LoadKeys, 'slotOf'> & { known: Map<unknown, number> } {
  const keys: Key[] = [];
  const known = new Map<unknown, number>();
  const slots = owners.map(row => {
    const key = keyOf(row);
    if (key === undefined) return -1;
    const identity = identify(key);
    let slot = known.get(identity);
    if (slot === undefined) known.set(identity, (slot = keys.push(key) - 1));
    return slot;
  });
  return { keys, slots, known };
}

/** `WHERE foreign_key IN (...)`: enough when the rows need nothing of their owner but its key. */
function loadByList(
  sequence: Sequence,
  root: LinkedRoot,
  scope: Scope,
  ownerColumn: OwnerColumn,
  firstOnly: boolean,
): Load {
  const { planner } = scope;
  const { selection, link } = openLinked(root);
  const test = placeholder();
  selection.where.unshift(test.sql);
  selection.partition = link;
  const withoutOwner = carrying(() => {
    throw new NeedsOwnerTable();
  });
  const { reading, select, owner } = finish(
    applySteps(selection, remapValue(sequence, withoutOwner)),
    scope,
    firstOnly,
  );

  const [outer] = root.outer();
  const column = ownerColumn(outer);
  const decodeOuter = planner.dialect.codec(outer.type).decode ?? (same => same);
  const decodeInner = owner.decode ?? (same => same);
  const readKeys = (values: readonly unknown[]): unknown[] => values[planner.valueCount] as unknown[];
  const forShape = memoize((shape: number): PrintedSql => {
    test.fill(listTest(planner, link[0], outer.type, shape, readKeys));
    return printStatement(select, planner);
  });
  return {
    ...reading,
    statement: keyCount => forShape(planner.syntax.listShape(keyCount)),
    keysOf(owners) {
      const found = distinctKeys(
        owners,
        row => (row[column] === null ? undefined : decodeOuter(row[column])),
        identityOfValue,
      );
      return { ...found, slotOf: row => found.known.get(identityOfValue(decodeInner(row[owner.index])))! };
    },
  };
}

/** Joins the rows to a table of whatever they use of their owners, so that the database does all the matching. */
function loadByOwnerTable(
  sequence: Sequence,
  scope: Scope,
  ownerColumn: OwnerColumn,
  firstOnly: boolean,
): Load {
  const { planner } = scope;
  const alias = planner.alias();
  const [source, ordinal] = [placeholder(), placeholder()];
  const used: { column: number; type: ValueType; forms: Placeholder[] }[] = [];
  const fromOwner = carrying(outer => {
    const forms = [placeholder(), placeholder()];
    // Until the table is complete, its alias alone tells planning where the column is from.
    for (const form of forms) form.fill(name('', alias));
    used.push({ column: ownerColumn(outer), type: outer.type, forms });
    const [{ sql }, { sql: instead }] = forms;
    return { ...outer, sql, besideColumn: { sql, instead } };
  });
  const owners = { from: { source: source.sql, alias, joins: [] }, ordinal: scalar(ordinal.sql, INT, false) };
  const { reading, select, owner } = finish(
    open(remapValue(sequence, fromOwner), planner, owners),
    scope,
    firstOnly,
  );

  const rows = planner.syntax.parameterRows(
    alias,
    used.map(({ type }) => type),
    values => values[planner.valueCount] as unknown[][],
  );
  source.fill(rows.source);
  ordinal.fill(rows.ordinal);
  used.forEach(({ forms: [own, besideColumn] }, index) => {
    own.fill(rows.columns[index]);
    besideColumn.fill((rows.besideColumns ?? rows.columns)[index]);
  });
  const statement = once(() => printStatement(select, planner));
  return {
    ...reading,
    statement,
    keysOf: ownerRows => ({
      ...distinctKeys(ownerRows, row => used.map(({ column }) => row[column]), identityOf),
      slotOf: row => Number(row[owner.index]) - 1,
    }),
  };
}
