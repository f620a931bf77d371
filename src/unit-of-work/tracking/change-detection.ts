import { QueryError } from '../../errors/index.js';
import { isOfType, type ForeignKey, type KeyedNavigation, type Navigation } from '../../model/metadata.js';
import { lazily } from '../maps.js';
import { applyDeleteBehaviors } from './cascades.js';
import type { ChangeTracker, PairChange } from './change-tracker.js';
import { relatedOf, sameItems } from './collection-edits.js';
import { sameValue } from './columns.js';
import { Entry, identityAt, identityOfKey, type Link } from './entry.js';
import { FixUp } from './fix-up.js';
import { trackReached } from './graphs.js';
import type { IdentityMap } from './identity-map.js';
import { layoutOf, valueAt } from './layout.js';
import { changedLists } from './owned-lists.js';

/** A navigation says that a dependent belongs to a principal, or no longer does. */
interface Claim {
  readonly dependent: Entry;
  readonly foreignKey: ForeignKey;
  /** Absent for a reference that was set to null. */
  readonly principal: Entry | undefined;
}

/** Reconciles every relation with the application's edits. Gives the entries that may need a write. */
export function detectChanges(tracker: ChangeTracker, isSaving = false): Set<Entry> {
  tracker.linker.catchUp();
  return tracker.atomically(() => new Detection(tracker).run(isSaving));
}

export class Detection {
  private readonly changed = new Set<Entry>();
  private readonly fixUp: FixUp;
  private readonly listed: Claim[] = [];
  private readonly referenced: Claim[] = [];
  private readonly dropped: Claim[] = [];
  private readonly pairs: PairChange[] = [];
  private addedByAlternateKey: Map<ForeignKey, Map<unknown, Entry>> | undefined;

  constructor(private readonly tracker: ChangeTracker) {
    this.fixUp = new FixUp(tracker, this.changed);
  }

  run(isSaving: boolean): Set<Entry> {
    const { tracker, fixUp, changed } = this;
    this.scanAll();
    // Where edits disagree, a navigation wins over a foreign key, and an arrival over a departure.
    for (const claim of this.listed) this.place(claim, true);
    for (const claim of this.referenced) this.place(claim, false);
    for (const entry of changed) if (entry.isNew) tracker.indexAdded(entry);
    for (const entry of changed) this.followKeys(entry);
    for (const claim of this.dropped) this.drop(claim);
    this.mirrorPairs();
    applyDeleteBehaviors(tracker, fixUp, changed, isSaving);
    fixUp.edits.apply();
    if (tracker.observer) for (const entry of changed) tracker.notice(entry);
    return changed;
  }

  /** Scanning can find new entities, which are scanned in their turn. */
  private scanAll(): void {
    const scanned = new Map<IdentityMap, number>();
    for (let isDone = false; !isDone;) {
      isDone = true;
      for (const map of this.tracker.maps.values()) {
        const start = scanned.get(map) ?? 0;
        if (start === map.records.length) continue;
        this.scan(map, start);
        scanned.set(map, map.records.length);
        isDone = false;
      }
    }
  }

  private scan(map: IdentityMap, start: number): void {
    const { records, entities } = map;
    for (let slot = start; slot < records.length; slot++) {
      const record = records[slot];
      if (record === undefined) continue;
      const entity = entities[slot]!;
      const layout = map.layoutAt(slot);
      const isClean = Array.isArray(record)
        ? layout.isClean(entity, record) && layout.ownedLists.length === 0
        : isAtRest(record);
      if (!isClean) this.changed.add(map.entryAt(slot));
      if (!layout.hasRelated(entity)) continue;
      for (const navigation of layout.relations) {
        if (entity[navigation.name] === undefined) continue;
        if (navigation.kind === 'belongsTo') this.scanReference(map, slot, navigation);
        else this.scanDependents(map.entryAt(slot), navigation);
      }
    }
  }

  private scanReference(map: IdentityMap, slot: number, navigation: KeyedNavigation): void {
    const { tracker } = this;
    const { foreignKey } = navigation;
    const value = map.entities[slot]![navigation.name];
    const record = map.records[slot];
    const seen = record instanceof Entry ? record.seenOf(navigation) : undefined;
    const link = record instanceof Entry ? record.linkOf(foreignKey) : undefined;
    if (seen && value === (seen.items[0] ?? null)) return;
    if (link?.principal ? value === link.principal.entity : link?.orphaned && value === null) return;

    const identity = link
      ? identityOfKey(link.values)
      : identityAt(map.snapshotAt(slot)!, foreignKey.properties);
    if (value === null) {
      if (identity === undefined && !link?.principal) return;
      return void this.dropped.push({ dependent: map.entryAt(slot), foreignKey, principal: undefined });
    }
    if (identity !== undefined && !link?.orphaned && this.isPrincipal(value as object, foreignKey, identity))
      return;
    const [target] = relatedOf(map.entities[slot]!, navigation)!;
    const principal = trackReached(tracker, target, navigation);
    this.referenced.push({ dependent: map.entryAt(slot), foreignKey, principal });
  }

  private isPrincipal(entity: object, { principal, principalKey }: ForeignKey, identity: unknown): boolean {
    const map = this.tracker.maps.get(principal.root);
    const slot = map?.slotOf(principalKey, identity);
    if (slot !== undefined && map!.entities[slot] === entity) return true;
    if (!this.tracker.wasReleased(entity) || this.tracker.entries.has(entity)) return false;
    const { columns } = layoutOf(principal);
    const key = principalKey.map(({ index, path }) => columns[index].tryKeep(valueAt(entity, path)));
    return principalKey.some(part => part.shadow) || identityOfKey(key) === identity;
  }

  private scanDependents(owner: Entry, navigation: Navigation): void {
    const { tracker } = this;
    const current = relatedOf(owner.entity, navigation);
    const seen = owner.seenOf(navigation);
    if (!current || (seen && sameItems(current, seen.items))) return;
    const complete = seen?.complete ?? owner.isNew;
    owner.setSeen(tracker.journal, navigation, { items: current.slice(), complete });

    const known = seen?.items.length ? new Set(seen.items) : undefined;
    for (const item of current) {
      if (!known?.has(item))
        this.record(owner, navigation, trackReached(tracker, item, navigation), true, complete);
    }
    if (!known) return;
    for (const item of current) known.delete(item);
    for (const item of known) {
      const entry = tracker.entryOf(item, navigation.target);
      if (entry) this.record(owner, navigation, entry, false, true);
    }
  }

  private record(owner: Entry, navigation: Navigation, item: Entry, linked: boolean, certain: boolean): void {
    if (navigation.kind === 'manyToMany') {
      this.pairs.push({ navigation, owner, item, linked, certain: certain || item.isNew });
    } else {
      const claims = linked ? this.listed : this.dropped;
      claims.push({ dependent: item, foreignKey: navigation.foreignKey, principal: owner });
    }
  }

  private place({ dependent, foreignKey, principal }: Claim, isListed: boolean): void {
    if (this.fixUp.hasPlaced(dependent, foreignKey)) {
      if (dependent.linkOf(foreignKey)!.principal !== principal) throw twoPrincipalsError(foreignKey);
      return;
    }
    const { toDependents } = foreignKey;
    if (toDependents && !toDependents.isCollection && !isListed) {
      const [holder] = principal!.seenOf(toDependents)?.items ?? [];
      const displaced =
        holder && holder !== dependent.entity && this.tracker.entryOf(holder, foreignKey.dependent);
      if (displaced) this.dropped.push({ dependent: displaced, foreignKey, principal });
    }
    this.fixUp.attachTo(dependent, foreignKey, principal!, isListed);
  }

  private followKeys(entry: Entry): void {
    for (const foreignKey of entry.type.foreignKeys) {
      const link = entry.linkOf(foreignKey);
      if (link ? link.round === this.fixUp.round : entry.hasOriginal(foreignKey.properties)) continue;
      const values = entry.keptValues(foreignKey.properties);
      const isEdited = differsFrom(values, entry, foreignKey, link);
      const mayBeFound = link && !link.orphaned && (!link.principal || link.principal.status === 'detached');
      if (!isEdited && !mayBeFound) continue;
      const principal = this.principalWith(foreignKey, identityOfKey(values));
      if (isEdited || principal) this.fixUp.followKey(entry, foreignKey, values, principal);
    }
  }

  private principalWith(foreignKey: ForeignKey, identity: unknown): Entry | undefined {
    if (identity === undefined) return undefined;
    const { principal, principalKey } = foreignKey;
    const added =
      principalKey === principal.key
        ? this.tracker.maps.get(principal.root)?.addedWith(identity)
        : this.addedByKeyOf(foreignKey).get(identity);
    return added && isOfType(added.type, principal)
      ? added
      : this.tracker.storedPrincipal(foreignKey, identity);
  }

  private addedByKeyOf(foreignKey: ForeignKey): Map<unknown, Entry> {
    return lazily(
      (this.addedByAlternateKey ??= new Map<ForeignKey, Map<unknown, Entry>>()),
      foreignKey,
      () => {
        const added = [...this.changed].filter(
          e => e.status === 'added' && isOfType(e.type, foreignKey.principal),
        );
        return new Map(added.map(entry => [identityOfKey(entry.keptValues(foreignKey.principalKey)), entry]));
      },
    );
  }

  private drop({ dependent, foreignKey, principal }: Claim): void {
    if (this.fixUp.hasPlaced(dependent, foreignKey)) return;
    const current = this.tracker.principalOf(dependent, foreignKey);
    // An entity that was read without its foreign key is known to belong here by the collection alone.
    const isUnknown =
      !dependent.linkOf(foreignKey) && dependent.original[foreignKey.properties[0].index] === undefined;
    if (!principal || current === principal || isUnknown) this.fixUp.sever(dependent, foreignKey);
  }

  private mirrorPairs(): void {
    for (const change of this.pairs) {
      const { navigation, owner, item, linked } = change;
      this.tracker.recordPair(change);
      if (navigation.inverse)
        this.fixUp.edits[linked ? 'add' : 'remove'](item, navigation.inverse, owner.entity);
    }
  }
}

/** Compares a foreign key with its link, or else with the snapshot. */
function differsFrom(
  values: unknown[],
  { original }: Entry,
  { properties }: ForeignKey,
  link?: Link,
): boolean {
  for (let part = 0; part < values.length; part++)
    if (!sameValue(values[part], link ? link.values[part] : original[properties[part].index])) return true;
  return false;
}

function isAtRest(entry: Entry): boolean {
  const { layout } = entry;
  return (
    entry.status === 'existing' &&
    !(entry.doomed || entry.forced || entry.shadows || entry.links || entry.announced === 'modified') &&
    layout.isClean(entry.entity, entry.original) &&
    (layout.ownedLists.length === 0 || changedLists(entry).length === 0)
  );
}

function twoPrincipalsError({ dependent, principal, toPrincipal, toDependents }: ForeignKey): QueryError {
  const navigations = [toPrincipal?.label, toDependents?.label].filter(Boolean).join(' and ');
  return new QueryError(
    `An entity of ${dependent.name} was given to two different entities of ${principal.name} at once, through ${navigations}. Keep one of them.`,
    { code: 'RELATION_CONFLICT' },
  );
}
