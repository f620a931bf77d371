// Decides by what every update, delete and check finds its row.
import type { KeyedNavigation, Property } from '../../model/metadata.js';
import type { Snapshot } from '../tracking/columns.js';
import { valuesAt, type Entry } from '../tracking/entry.js';
import { layoutOf, type Layout } from '../tracking/layout.js';
import { Write, type WriteKind } from './write.js';

/**
 * Makes a write find its entity's row only as it was read. A row version that the application has set,
 * as from a form, is the one it expects.
 */
export function matchAsRead(write: Write, entry: Entry): Write {
  const { softDelete, tenant } = entry.type;
  if (entry.layout.tokens.length > 0 || softDelete || tenant) return matchGuarded(write, entry);
  // Only what those guards expect is ever assigned, so without them the snapshot needs no copy.
  write.expected = entry.original;
  write.tokens = entry.layout.tokens;
  return write;
}

function matchGuarded(write: Write, entry: Entry): Write {
  const { rowVersion } = entry.type;
  write.expected = entry.original.slice();
  if (rowVersion) write.expected[rowVersion.index] = entry.kept(rowVersion) ?? undefined;
  const { tokens } = entry.layout;
  write.tokens = tokens.some(({ index }) => write.expected[index] === undefined)
    ? tokens.filter(({ index }) => write.expected[index] !== undefined)
    : tokens;
  const mark = entry.type.softDelete?.mark;
  // A row that someone else has deleted softly is as gone as any other, except to a restore or a hard delete.
  const isPastMark = entry.isGone ? !entry.keepsRow : mark && entry.forced?.has(mark);
  return mark && !isPastMark ? matchLive(write) : write;
}

/** Adds that the row is not soft-deleted, unless it is expected to be. */
export function matchLive(write: Write): Write {
  const { mark, flag } = write.type.softDelete!;
  write.expected[mark.index] ??= flag ? false : null;
  if (!write.tokens.includes(mark)) write.tokens = [...write.tokens, mark];
  return write;
}

/** The token without which the write would go unguarded. `removeByKey` may ask for just that. */
export function missingToken({ entry, layout, tokens }: Write): Property | undefined {
  if (!entry || entry.isStub || tokens === layout.tokens) return undefined;
  const { rowVersion } = layout.type;
  for (const token of rowVersion ? [rowVersion] : layout.tokens) if (!tokens.includes(token)) return token;
  return undefined;
}

/** A write to the rows, however many, that have these values. */
export function matchByValues(
  kind: WriteKind,
  layout: Layout,
  key: readonly Property[],
  values: readonly unknown[],
): Write {
  const write = new Write(kind, layout);
  const expected: Snapshot = [];
  key.forEach(({ index }, part) => (expected[index] = layout.columns[index].adopt(values[part])));
  write.key = key;
  write.expected = expected;
  write.mustMatch = false;
  return write;
}

/** Deletes every row of an owned list. The database takes the items' own lists with them. */
export function listRemoval(owner: Snapshot, { target, foreignKey }: KeyedNavigation): Write {
  const key = valuesAt(owner, foreignKey.principalKey);
  return matchByValues('delete', layoutOf(target), foreignKey.properties, key);
}

/** Finds an entity's row by its key alone. */
export function matchByKey({ layout, type, original }: Entry): Write {
  return matchByValues('update', layout, type.key, valuesAt(original, type.key));
}
