import { isOfType, type EntityType, type Property } from '../../model/metadata.js';
import type { QueryContext } from '../../query/context.js';
import { amongKeys, onSession, unfilteredRows, type Keys } from '../../query/keys/key-sets.js';
import { AggregateRoots, versionedAscents } from '../../query/write/aggregate-roots.js';
import type { RunOptions, Session } from '../../sql/session.js';
import type { Write } from '../saving/write.js';

export function plainKeysOf(rows: readonly Write[], properties: readonly Property[]): Keys {
  return rows.map(({ layout, values }) =>
    properties.map(({ index }) =>
      values[index] === undefined ? null : layout.columns[index].plainOf(values[index]),
    ),
  );
}

/** The aggregate roots that the rows of a bulk write name. Undefined if the set is in no aggregate. */
export async function rootsOfBulk(
  context: QueryContext,
  session: Session,
  type: EntityType,
  rows: readonly Write[],
  options: RunOptions,
): Promise<AggregateRoots | undefined> {
  const ascents = versionedAscents(context.metadata, type);
  if (ascents.length === 0) return undefined;
  const roots = new AggregateRoots(type, ascents, {
    context: onSession(context, session),
    parameters: undefined,
    options,
  });
  for (const ascent of ascents) {
    const [{ dependent, properties }] = ascent.foreignKeys;
    const children = rows.filter(row => isOfType(row.type, dependent));
    await roots.add(ascent, plainKeysOf(children, properties));
  }
  return roots;
}

/** Adds those of the stored rows that the given ones meet by `on`. */
export async function addRootsOfMet(
  roots: AggregateRoots,
  type: EntityType,
  rows: readonly Write[],
  on: readonly Property[],
): Promise<void> {
  for (const met of amongKeys(unfilteredRows(type), on, plainKeysOf(rows, on))) await roots.addAbove(met);
}
