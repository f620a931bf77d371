import { isStep, type Node } from '../../expressions/node.js';
import type { EntityType } from '../../model/metadata.js';
import { identityOf } from '../keys/identity.js';
import {
  amongKeys,
  onSession,
  readKeys,
  readKeysOfAll,
  unfilteredRows,
  type Keys,
} from '../keys/key-sets.js';
import { whileReading, type Invocation } from '../run/execution.js';
import { Stamper, type Stamped } from '../scoping/stamper.js';
import { runWrite, updateNode } from './row-changes.js';
import { SoftCascade, softCascades, whereLive } from './soft-cascade.js';

/** Whether the query picks each row by its own values, so that it can be asked again about some of them. */
function isOnlyConditions(rows: Node): boolean {
  return isStep(rows)
    ? ['where', 'ignoreFilters', 'tag', 'untracked'].includes(rows.op) && isOnlyConditions(rows.args[0])
    : true;
}

async function writeByKeys(
  rows: Node,
  type: EntityType,
  keys: Keys,
  values: Stamped,
  invocation: Invocation,
): Promise<number> {
  let changed = 0;
  for (const some of amongKeys(rows, type.key, keys))
    changed += await runWrite(updateNode(some, values), invocation);
  return changed;
}

/** Marks the rows as deleted, or with `restores` as live, and their dependents with them. Gives their own number. */
export async function markRows(
  source: Node,
  type: EntityType,
  restores: boolean,
  outer: Invocation,
): Promise<number> {
  const { context, options } = outer;
  const stamper = new Stamper(context.dialect, context.view);
  const values = restores ? stamper.ofRestore(type) : stamper.ofDelete(type);
  const due = (rows: Node): Node => whereLive(rows, type, !restores);
  if (softCascades(type, 'referencedBy').length === 0)
    return runWrite(updateNode(due(source), values), outer);

  const cascading = async (invocation: Invocation): Promise<number> => {
    let found = await readKeys(due(source), [...type.key, type.softDelete!.at!], invocation);
    const keysOf = (rows: Keys): Keys => rows.map(row => row.slice(0, -1));
    const target = due(isOnlyConditions(source) ? source : unfilteredRows(type));
    const changed = await writeByKeys(target, type, keysOf(found), values, invocation);
    if (changed < found.length) {
      // Another writer came between, and the rows that were spared keep their dependents as they are.
      const spared = await readKeysOfAll(
        amongKeys(due(unfilteredRows(type)), type.key, keysOf(found)),
        type.key,
        invocation,
      );
      const identities = new Set(spared.map(identityOf));
      found = found.filter(row => !identities.has(identityOf(row.slice(0, -1))));
    }
    const cascade = new SoftCascade(invocation, stamper);
    if (restores) cascade.restored(type, found);
    else cascade.deleted(type, keysOf(found));
    await cascade.run();
    return changed;
  };
  return whileReading(context, () =>
    context.session.transaction(session => cascading({ ...outer, context: onSession(context, session) }), {
      signal: options?.signal,
    }),
  );
}
