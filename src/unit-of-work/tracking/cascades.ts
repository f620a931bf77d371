import { QueryError } from '../../errors/index.js';
import { isOfType, type ForeignKey } from '../../model/metadata.js';
import { lazily, newList } from '../maps.js';
import type { ChangeTracker } from './change-tracker.js';
import { Entry, identityAt } from './entry.js';
import type { FixUp } from './fix-up.js';

/** Finds tracked dependents, going through each relation's identity map at most once. */
export class DependentIndex {
  private readonly byRelation = new Map<ForeignKey, Map<unknown, number[]>>();

  constructor(private readonly tracker: ChangeTracker) {}

  dependentsOf(principal: Entry, foreignKey: ForeignKey): Entry[] {
    const map = this.tracker.maps.get(foreignKey.dependent.root);
    if (!map) return [];
    const index = lazily(this.byRelation, foreignKey, () => {
      // Keyed by the principal's entry for a dependent that was moved, and else by the stored key.
      const slots = new Map<unknown, number[]>();
      map.records.forEach((record, slot) => {
        if (!record || !isOfType(map.layoutAt(slot).type, foreignKey.dependent)) return;
        const key =
          record instanceof Entry && record.linkOf(foreignKey)
            ? this.tracker.principalOf(record, foreignKey)
            : identityAt(map.snapshotAt(slot)!, foreignKey.properties);
        if (key !== undefined) lazily(slots, key, newList).push(slot);
      });
      return slots;
    });
    const stored = index.get(identityAt(principal.original, foreignKey.principalKey)) ?? [];
    return [...stored, ...(index.get(principal) ?? [])].map(slot => map.entryAt(slot));
  }
}

/**
 * Decides which entries go with the deleted ones, and adds them to `changed`. Until a save, an orphan may
 * still find a new principal, so nothing is done for its sake that could not be taken back.
 */
export function applyDeleteBehaviors(
  tracker: ChangeTracker,
  fixUp: FixUp,
  changed: Set<Entry>,
  isSaving: boolean,
): void {
  const gone: Entry[] = [];
  for (const entry of changed) {
    if (entry.doomed !== isOrphan(entry)) tracker.journal.set(entry, 'doomed', !entry.doomed);
    if (entry.isDragged) tracker.journal.set(entry, 'isDragged', false);
    if (entry.isGone) gone.push(entry);
  }
  if (gone.length === 0) return;

  const index = new DependentIndex(tracker);
  const survivors: [Entry, ForeignKey, Entry][] = [];
  for (const principal of gone) {
    for (const foreignKey of principal.type.referencedBy) {
      const cascades = foreignKey.onDelete === 'cascade' || foreignKey.onDelete === 'clientCascade';
      for (const dependent of index.dependentsOf(principal, foreignKey)) {
        // A row that is only marked can come back, so whatever could not come back with it stays.
        if (principal.keepsRow && !(cascades && (dependent.isNew || dependent.keepsRow))) continue;
        if (cascades && dependent.keepsRow && !principal.keepsRow && !principal.isNew) {
          tracker.journal.set(dependent, 'isDragged', true);
          if (dependent.isGone) gone.push(dependent);
        }
        if (dependent.isGone) continue;
        if (cascades) {
          tracker.journal.set(dependent, 'doomed', true);
          changed.add(dependent);
          gone.push(dependent);
        } else if (isSaving || !principal.doomed) {
          survivors.push([dependent, foreignKey, principal]);
        }
      }
    }
  }

  for (const [dependent, foreignKey, principal] of survivors) {
    if (dependent.isGone) continue;
    const setsNull = foreignKey.onDelete === 'setNull' || foreignKey.onDelete === 'clientSetNull';
    if (setsNull && !foreignKey.required) fixUp.sever(dependent, foreignKey);
    else if (isSaving && (setsNull || principal.isNew)) throw strandedError(foreignKey);
  }
}

function isOrphan({ links }: Entry): boolean {
  if (links) for (const link of links) if (link?.orphaned) return true;
  return false;
}

function strandedError({ dependent, principal, properties, onDelete }: ForeignKey): QueryError {
  return new QueryError(
    `An entity of ${principal.name} was removed, but ${properties[0].label} still points at it, and onDelete is '${onDelete}'. Remove that entity of ${dependent.name} too, or give it another principal.`,
    { code: 'DEPENDENT_STRANDED' },
  );
}
