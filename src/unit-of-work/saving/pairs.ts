import { UnsupportedError } from '../../errors/index.js';
import type { ManyToManyNavigation } from '../../model/metadata.js';
import { lazily, newMap } from '../maps.js';
import { DependentIndex } from '../tracking/cascades.js';
import type { ChangeTracker, PairChange } from '../tracking/change-tracker.js';
import { Entry, valuesAt } from '../tracking/entry.js';
import { FixUp } from '../tracking/fix-up.js';
import { generateKeys } from '../tracking/graphs.js';
import { instantiate, layoutOf } from '../tracking/layout.js';
import type { Batches } from './batches.js';
import { matchByValues } from './matches.js';
import type { Write } from './write.js';

/** What all changes to one pair come to. */
interface Pair extends PairChange {
  /** Undefined if only the database knows. */
  readonly wasLinked: boolean | undefined;
}

/**
 * Turns the edits to many-to-many collections into added and deleted join entities.
 * Gives the deletes for join rows that are not tracked.
 */
export async function settlePairs(tracker: ChangeTracker, batches: Batches): Promise<Write[]> {
  const pairs = duePairs(tracker);
  tracker.journal.set(tracker, 'pairChanges', []);
  const marked = pairs.find(({ navigation }) => navigation.join.softDelete)?.navigation;
  if (marked) {
    throw new UnsupportedError(
      `${marked.label} goes through ${marked.join.name}, whose rows are soft-deleted. Add, remove or restore those entities instead of editing the collection.`,
    );
  }
  const hasRows = ({ owner, item }: Pair): boolean => !owner.isNew && !item.isNew;
  const doubtful = pairs.filter(pair => pair.linked && pair.wasLinked === undefined && hasRows(pair));
  const probes = new Map(doubtful.map(pair => [pair, joinRowsOf(pair)]));
  const stored = await batches.read([...probes.values()], () => []);

  const joins = new TrackedJoins(tracker);
  const fixUp = new FixUp(tracker);
  const deletes: Write[] = [];
  for (const pair of pairs) {
    const tracked = joins.between(pair);
    if (!pair.linked) {
      for (const join of tracked) tracker.remove(join);
      if (hasRows(pair) && tracked.every(join => join.isNew)) deletes.push(joinRowsOf(pair));
    } else if (!pair.owner.isGone && !pair.item.isGone && tracked.every(join => join.isGone)) {
      if (tracked.length > 0 || !stored.get(probes.get(pair)!)) addJoin(tracker, fixUp, pair);
    }
  }
  fixUp.edits.apply();
  return deletes;
}

export function hasPairChanges(tracker: ChangeTracker): boolean {
  return duePairs(tracker).some(({ owner, item }) => ![owner, item].some(end => end.isNew && end.isGone));
}

function duePairs(tracker: ChangeTracker): Pair[] {
  return netChanges(tracker.pairChanges).filter(
    ({ owner, item, linked, wasLinked }) =>
      linked !== wasLinked && owner.status !== 'detached' && item.status !== 'detached',
  );
}

function netChanges(changes: readonly PairChange[]): Pair[] {
  const pairs = new Map<ManyToManyNavigation, Map<Entry, Map<Entry, Pair>>>();
  for (const given of changes) {
    const inverse = given.navigation.inverse as ManyToManyNavigation | undefined;
    const change =
      inverse && inverse.label < given.navigation.label
        ? { ...given, navigation: inverse, owner: given.item, item: given.owner }
        : given;
    const items = lazily(lazily(pairs, change.navigation, newMap), change.owner, newMap);
    const first = items.get(change.item);
    items.set(change.item, {
      ...change,
      wasLinked: first ? first.wasLinked : change.certain ? !change.linked : undefined,
    });
  }
  return [...pairs.values()].flatMap(owners => [...owners.values()].flatMap(items => [...items.values()]));
}

function joinRowsOf({ navigation, owner, item }: Pair): Write {
  const { join, foreignKey, targetForeignKey } = navigation;
  return matchByValues(
    'delete',
    layoutOf(join),
    [...foreignKey.properties, ...targetForeignKey.properties],
    [
      ...valuesAt(owner.original, foreignKey.principalKey),
      ...valuesAt(item.original, targetForeignKey.principalKey),
    ],
  );
}

function addJoin(tracker: ChangeTracker, fixUp: FixUp, { navigation, owner, item }: Pair): void {
  const entry = new Entry(instantiate(navigation.join), layoutOf(navigation.join), 'added');
  generateKeys(tracker, entry);
  tracker.admit(entry);
  fixUp.attachTo(entry, navigation.foreignKey, owner);
  fixUp.attachTo(entry, navigation.targetForeignKey, item);
}

/** The join entities that were tracked before this run. */
class TrackedJoins {
  private readonly index: DependentIndex;
  private readonly known = new Map<ManyToManyNavigation, Map<Entry, Map<Entry | undefined, Entry[]>>>();

  constructor(private readonly tracker: ChangeTracker) {
    this.index = new DependentIndex(tracker);
  }

  between({ navigation, owner, item }: Pair): Entry[] {
    const byItem = lazily(lazily(this.known, navigation, newMap), owner, () => {
      const joins = new Map<Entry | undefined, Entry[]>();
      for (const join of this.index.dependentsOf(owner, navigation.foreignKey)) {
        const target = this.tracker.principalOf(join, navigation.targetForeignKey);
        joins.set(target, [...(joins.get(target) ?? []), join]);
      }
      return joins;
    });
    return byItem.get(item) ?? [];
  }
}

/** Where the database does not cascade to a hidden join table, nothing else could delete its rows. */
export function joinRemovals(entry: Entry): Write[] {
  return entry.type.referencedBy
    .filter(({ dependent, onDelete, options }) => {
      const isLeftToMortise =
        onDelete === 'clientCascade' || (onDelete === 'cascade' && options.constraint === false);
      return dependent.role === 'join' && isLeftToMortise;
    })
    .map(({ dependent, properties, principalKey }) =>
      matchByValues('delete', layoutOf(dependent), properties, valuesAt(entry.original, principalKey)),
    );
}
