import type { ForeignKey } from '../../model/metadata.js';
import type { ChangeTracker } from './change-tracker.js';
import { CollectionEdits } from './collection-edits.js';
import type { Entry } from './entry.js';

let rounds = 0;

const isMissing = (value: unknown): boolean => value == null;

/** Makes a relation's three faces agree: the foreign key, the reference and the principal's collection. */
export class FixUp {
  readonly round: number = ++rounds;
  readonly edits: CollectionEdits;

  constructor(
    private readonly tracker: ChangeTracker,
    /** Gets every entry that is moved. */
    private readonly moved: Set<Entry> = new Set(),
  ) {
    this.edits = new CollectionEdits(tracker.journal);
  }

  /** Whether this run has already decided where the dependent belongs. */
  hasPlaced(entry: Entry, foreignKey: ForeignKey): boolean {
    return entry.linkOf(foreignKey)?.round === this.round;
  }

  /** A part of the key that the principal has yet to get is `undefined` in the foreign key too. */
  attachTo(entry: Entry, foreignKey: ForeignKey, principal: Entry, isListed = false): void {
    const { properties, principalKey } = foreignKey;
    for (let part = 0; part < properties.length; part++) {
      const property = properties[part];
      const column = entry.layout.columns[property.index];
      const kept = column.adopt(principal.kept(principalKey[part]) ?? undefined);
      if (!column.holds(entry.value(property), kept)) {
        entry.assign(this.tracker.journal, property, column.valueOf(kept));
      }
    }
    this.move(entry, foreignKey, principal, entry.keptValues(properties), false, isListed);
  }

  /** Follows a foreign key that was edited. `principal` is absent if it is null or not tracked. */
  followKey(entry: Entry, foreignKey: ForeignKey, values: unknown[], principal: Entry | undefined): void {
    this.move(entry, foreignKey, principal, values, false, false);
  }

  /** An optional foreign key becomes null. A required one stays, and its entity is an orphan. */
  sever(entry: Entry, foreignKey: ForeignKey): void {
    for (const property of foreignKey.properties) {
      if (property.nullable) entry.assign(this.tracker.journal, property, null);
    }
    this.move(
      entry,
      foreignKey,
      undefined,
      entry.keptValues(foreignKey.properties),
      foreignKey.required,
      false,
    );
  }

  private move(
    entry: Entry,
    foreignKey: ForeignKey,
    principal: Entry | undefined,
    values: unknown[],
    orphaned: boolean,
    isListed: boolean,
  ): void {
    const { journal } = this.tracker;
    const { entity } = entry;
    const { toPrincipal, toDependents } = foreignKey;
    const previous = this.tracker.principalOf(entry, foreignKey);
    entry.setLink(journal, foreignKey, { principal, values, orphaned, round: this.round });
    this.moved.add(entry);

    if (toPrincipal) {
      const pointsAtNothing = !principal && (orphaned || values.some(isMissing));
      const unlinked = pointsAtNothing && entity[toPrincipal.name] !== undefined ? null : undefined;
      entry.layout.set(journal, entity, toPrincipal.name, principal?.entity ?? unlinked);
      entry.setSeen(journal, toPrincipal, undefined);
    }
    if (!toDependents) return;
    if (previous && previous !== principal) this.edits.remove(previous, toDependents, entity);
    if (!principal) return;
    if (!isListed) this.edits.add(principal, toDependents, entity);
    if (previous === principal) return;
    if (!principal.arrivals) journal.record(principal, 'arrivals', undefined, (principal.arrivals = []));
    principal.arrivals!.push(entry);
  }
}
