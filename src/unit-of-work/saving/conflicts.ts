import { ConcurrencyError, NotFoundError, type Conflict, type ConflictResolver } from '../../errors/index.js';
import type { Property } from '../../model/metadata.js';
import { readLists, takeStoredRow, type StoredEntity } from '../stored-rows.js';
import { sameValue } from '../tracking/columns.js';
import { changedProperties, valuesObject } from '../tracking/differences.js';
import { assignAt, type Entry } from '../tracking/entry.js';
import { valueAt } from '../tracking/layout.js';
import { changedLists, snapshotsOfLists } from '../tracking/owned-lists.js';
import { markAdded } from '../tracking/states.js';
import type { Workspace } from '../workspace.js';
import type { Batches } from './batches.js';
import { matchAsRead, matchByKey, missingToken } from './matches.js';
import { Write } from './write.js';

/**
 * Finds every entity among `candidates` whose row is no longer as it was read. If all are by now,
 * `suspects` are reported, since one of them was not.
 */
export async function concurrencyError(
  workspace: Workspace,
  batches: Batches,
  candidates: readonly Entry[],
  suspects: readonly Entry[],
): Promise<ConcurrencyError> {
  const checks = candidates.map(entry => matchAsRead(new Write('update', entry.layout, entry), entry));
  const matched = await batches.read(checks, () => []);
  const failed = checks.filter(check => !matched.get(check) || missingToken(check));
  const entries = failed.length > 0 ? failed.map(check => check.entry!) : suspects;

  const lookups = entries.map(matchByKey);
  const rows = await batches.read(lookups, ({ type }) => type.properties);
  const conflicts: Conflict[] = [];
  for (const [at, entry] of entries.entries()) {
    const values = rows.get(lookups[at]);
    conflicts.push(
      conflictOf(workspace, entry, values && { values, lists: await readLists(workspace, entry) }),
    );
  }
  return new ConcurrencyError(describe(conflicts, failed.map(missingToken).find(Boolean)), { conflicts });
}

function describe(conflicts: readonly Conflict[], missing: Property | undefined): string {
  if (missing) {
    return `${missing.label} has no value, so the row cannot be checked for changes by others. Nothing was saved. Pass on the value that was read with the entity.`;
  }
  const sets = [...new Set(conflicts.map(conflict => conflict.set))].join(' and ');
  const subject =
    conflicts.length === 1 ? `A row of ${sets} was` : `${conflicts.length} rows of ${sets} were`;
  const deleted = conflicts.filter(conflict => conflict.theirs === null).length;
  const fate = deleted === 0 ? 'changed' : deleted === conflicts.length ? 'deleted' : 'changed or deleted';
  return `${subject} ${fate} by someone else. Nothing was saved. Call mineWins(), theirsWins() or merge() on this error, and save again.`;
}

function conflictOf(workspace: Workspace, entry: Entry, stored: StoredEntity | undefined): Conflict {
  const { tracker } = workspace;
  const { layout, type, entity, isGone } = entry;
  const resolve = (resolution: () => void): void =>
    workspace.edit('resolve a conflict', () => {
      if (entry.status === 'detached') return;
      if (isGone && !stored) tracker.release(entry);
      else resolution();
    });
  return {
    entity,
    set: type.name,
    original: valuesObject(layout, entry.original, entry.lists),
    mine: valuesObject(layout, entry.keptValues(type.properties), snapshotsOfLists(entity, layout)),
    theirs: stored ? valuesObject(layout, stored.values, stored.lists) : null,

    mineWins: () =>
      resolve(() => {
        if (!stored) return markAdded(tracker, entry);
        const mine = type.properties.filter(
          p => !p.rowVersion && !p.computed && entry.value(p) !== undefined,
        );
        const lists = layout.ownedLists.filter((_, position) => entry.lists?.[position]);
        takeStoredRow(tracker, entry, stored, new Set([...mine, ...lists]));
      }),
    theirsWins: () => resolve(() => takeStoredRow(tracker, entry, stored)),
    merge: resolver => resolve(() => merge(workspace, entry, stored, resolver)),
  };
}

function merge(
  { tracker }: Workspace,
  entry: Entry,
  stored: StoredEntity | undefined,
  resolve?: ConflictResolver,
): void {
  const { layout, original, entity } = entry;
  if (!stored) {
    throw new NotFoundError(
      `A row of ${entry.type.name} was deleted, so there is nothing to merge with. Call mineWins() or theirsWins() on that conflict.`,
    );
  }
  const mine = changedProperties(entry);
  const lists = changedLists(entry);
  const [before, after] = [entry.lists, stored.lists].map(snapshots =>
    valuesObject(layout, original, snapshots),
  );
  takeStoredRow(tracker, entry, stored, new Set([...mine, ...lists]));
  if (!resolve) return;

  for (const property of mine) {
    const column = layout.columns[property.index];
    const [was, theirs, value] = [
      original[property.index],
      stored.values[property.index],
      entry.value(property),
    ];
    if (column.holds(value, theirs) || (sameValue(was, theirs) && !entry.forced?.has(property))) continue;
    const conflict = {
      entity,
      property: property.name,
      original: column.valueOf(was),
      mine: value,
      theirs: column.valueOf(theirs),
    };
    entry.assign(tracker.journal, property, resolve(conflict));
  }
  for (const { name, path } of lists) {
    const [was, theirs] = [valueAt(before, path), valueAt(after, path)];
    if (sameValue(was, theirs)) continue;
    const conflict = { entity, property: name, original: was, mine: valueAt(entity, path), theirs };
    assignAt(tracker.journal, entity, path, resolve(conflict));
  }
}
