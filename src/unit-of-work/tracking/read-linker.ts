import { isOfType, withDerived, type ForeignKey } from '../../model/metadata.js';
import { lazily, newList } from '../maps.js';
import type { ChangeTracker } from './change-tracker.js';
import { CollectionEdits } from './collection-edits.js';
import { Entry, identityAt } from './entry.js';
import type { IdentityMap } from './identity-map.js';

/** How far one relation's two identity maps have been gone through. */
interface Progress {
  dependents: number;
  principals: number;
  /** The slots of dependents whose principal is not tracked, by its identity. */
  readonly waiting: Map<unknown, number[]>;
  /** Slots to look at again, since a save changed their foreign key. */
  readonly again: number[];
}

/** Links entities that were read apart from each other, looking at each row once. */
export class ReadLinker {
  isBehind = false;
  /** Counts the runs, so that a collection that was just loaded need not be searched for its own items. */
  run = 0;
  private progress: Map<ForeignKey, Progress> | undefined;

  constructor(private readonly tracker: ChangeTracker) {}

  reset(): void {
    this.progress = undefined;
  }

  revisit(entry: Entry, foreignKey: ForeignKey): void {
    this.progress?.get(foreignKey)?.again.push(entry.slot);
  }

  catchUp(): void {
    if (this.isBehind) {
      this.isBehind = false;
      const { maps, journal } = this.tracker;
      const edits = new CollectionEdits(journal);
      for (const [root, dependents] of maps) {
        const foreignKeys =
          root.derived.length > 0
            ? new Set(withDerived(root).flatMap(type => type.foreignKeys))
            : root.foreignKeys;
        for (const foreignKey of foreignKeys) {
          const principals = maps.get(foreignKey.principal.root);
          if (principals?.records.length && (foreignKey.toPrincipal ?? foreignKey.toDependents)) {
            this.follow({ foreignKey, dependents, principals, edits });
          }
        }
      }
      edits.apply();
    }
    this.run++;
  }

  private follow(relation: Relation): void {
    const { foreignKey, dependents, principals } = relation;
    const progress = lazily((this.progress ??= new Map<ForeignKey, Progress>()), foreignKey, () => ({
      dependents: 0,
      principals: 0,
      waiting: new Map(),
      again: [],
    }));
    const { waiting, again } = progress;
    for (let slot = progress.principals; slot < principals.records.length && waiting.size > 0; slot++) {
      const identity = identityAt(principals.snapshotAt(slot) ?? [], foreignKey.principalKey);
      for (const dependent of waiting.get(identity) ?? []) again.push(dependent);
      waiting.delete(identity);
    }
    for (const slot of again.splice(0)) this.link(relation, slot, waiting);
    for (let slot = progress.dependents; slot < dependents.records.length; slot++)
      this.link(relation, slot, waiting);
    progress.dependents = dependents.records.length;
    progress.principals = principals.records.length;
  }

  private link(
    { foreignKey, dependents, principals, edits }: Relation,
    slot: number,
    waiting: Progress['waiting'],
  ): void {
    const record = dependents.records[slot];
    if (!record || !isOfType(dependents.layoutAt(slot).type, foreignKey.dependent)) return;
    // Change detection looks after a dependent that was moved.
    if (record instanceof Entry && record.linkOf(foreignKey)) return;
    const identity = identityAt(dependents.snapshotAt(slot)!, foreignKey.properties);
    if (identity === undefined) return;
    const principalSlot = principals.slotOf(foreignKey.principalKey, identity);
    if (principalSlot === undefined) return void lazily(waiting, identity, newList).push(slot);
    if (!isOfType(principals.layoutAt(principalSlot).type, foreignKey.principal)) return;
    if (principals.isStubAt(principalSlot) || dependents.isStubAt(slot)) return;

    const entity = dependents.entities[slot]!;
    const { toPrincipal, toDependents } = foreignKey;
    if (toPrincipal && entity[toPrincipal.name] === undefined) {
      dependents
        .layoutAt(slot)
        .set(this.tracker.journal, entity, toPrincipal.name, principals.entities[principalSlot]);
    }
    if (!toDependents) return;
    const principal = toDependents.isCollection
      ? principals.records[principalSlot]
      : principals.entryAt(principalSlot);
    if (principal instanceof Entry && principal.seenOf(toDependents)?.loadedIn !== this.run) {
      if (toDependents.isCollection || !principal.seenOf(toDependents)?.items.length) {
        edits.add(principal, toDependents, entity);
      }
    }
  }
}

interface Relation {
  readonly foreignKey: ForeignKey;
  readonly dependents: IdentityMap;
  readonly principals: IdentityMap;
  readonly edits: CollectionEdits;
}
