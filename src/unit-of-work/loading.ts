import { QueryError } from '../errors/index.js';
import type { EntityType, Navigation } from '../model/metadata.js';
import { loadNavigation } from '../query/keys/by-key.js';
import { lazily, newMap } from './maps.js';
import { plainValues } from './stored-rows.js';
import { sameValue } from './tracking/columns.js';
import { identityOfKey, valuesAt, type Entry } from './tracking/entry.js';
import { layoutOf } from './tracking/layout.js';
import { referenceLoaded } from './tracking/loaded-navigations.js';
import type { Workspace } from './workspace.js';

export type RefineStep = NonNullable<Parameters<typeof loadNavigation>[3]>;

interface Batch {
  readonly entries: Set<Entry>;
  readonly done: Promise<void>;
}

export function relationNamed(type: EntityType, name: string): Navigation {
  const { relations } = layoutOf(type);
  const navigation = relations.find(relation => relation.name === name);
  if (navigation) return navigation;
  const known = relations.map(relation => relation.name).join(', ') || 'none';
  throw new QueryError(`${type.name} has no navigation "${String(name)}". It has: ${known}.`);
}

/** The plain values on the entity's side of a navigation. One that has none yet is null. */
export function keyToFollow(workspace: Workspace, entry: Entry, { kind, foreignKey }: Navigation): unknown[] {
  const { properties, principalKey } = foreignKey;
  if (kind !== 'belongsTo')
    return plainValues(entry, principalKey, entry.keptValues(principalKey)).map(orNull);
  const reconciled = entry.linkOf(foreignKey)?.values ?? valuesAt(entry.original, properties);
  if (!sameValue(entry.keptValues(properties), reconciled)) workspace.detect();
  return plainValues(entry, properties, entry.keptValues(properties)).map(orNull);
}

function orNull(value: unknown): unknown {
  return value ?? null;
}

/** Gathers the loads of one tick into one query for each navigation. */
export class Loader {
  private readonly waiting = new Map<Navigation, Map<RefineStep | undefined, Batch>>();

  constructor(private readonly workspace: Workspace) {}

  async load(entries: readonly Entry[], name: string, refine: RefineStep | undefined): Promise<void> {
    const navigations = entries.map(entry => relationNamed(entry.type, name));
    await this.workspace.reading(() => {
      const batches = new Set<Promise<void>>();
      entries.forEach((entry, at) => {
        const batch = this.batchOf(navigations[at], refine);
        batch.entries.add(entry);
        batches.add(batch.done);
      });
      return Promise.all(batches);
    });
  }

  private batchOf(navigation: Navigation, refine: RefineStep | undefined): Batch {
    const batches = lazily(this.waiting, navigation, newMap);
    return lazily(batches, refine, () => {
      const entries = new Set<Entry>();
      const done = endOfTick().then(() => {
        batches.delete(refine);
        return this.run(navigation, [...entries], refine);
      });
      return { entries, done };
    });
  }

  private async run(
    navigation: Navigation,
    entries: readonly Entry[],
    refine: RefineStep | undefined,
  ): Promise<void> {
    const { workspace } = this;
    const isReference = navigation.kind === 'belongsTo';
    if (!isReference && entries.some(entry => entry.isNew)) workspace.detect();
    const keys = new Map<unknown, unknown[]>();
    const identities = entries.map(entry => {
      const key = keyToFollow(workspace, entry, navigation);
      const identity = !isReference && entry.isNew ? undefined : identityOfKey(key);
      if (identity !== undefined) keys.set(identity, key);
      return identity;
    });
    const loaded =
      keys.size > 0 ? await loadNavigation(workspace.context, navigation, [...keys.values()], refine) : [];
    const byIdentity = new Map([...keys.keys()].map((identity, at) => [identity, loaded[at]]));

    entries.forEach((entry, at) => {
      const value = byIdentity.get(identities[at]) ?? (navigation.isCollection ? [] : null);
      if (entry.status === 'detached') return;
      if (isReference) referenceLoaded(workspace.tracker, entry, navigation, value, 'current');
      else workspace.navigationLoaded(entry.entity, navigation, value, refine === undefined);
    });
  }
}

/** Comes after the promise callbacks of this tick, so loads made after an `await` are in the batch too. */
async function endOfTick(): Promise<void> {
  await Promise.resolve();
  await new Promise(resolve => process.nextTick(resolve));
}
