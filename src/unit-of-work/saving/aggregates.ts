import { ascentsOf, type Ascent } from '../../model/aggregates.js';
import { isOfType, type EntityType } from '../../model/metadata.js';
import { lazily, newMap } from '../maps.js';
import type { ChangeTracker } from '../tracking/change-tracker.js';
import type { Snapshot } from '../tracking/columns.js';
import { identityOfKey, valuesAt, type Entry } from '../tracking/entry.js';
import { layoutOf } from '../tracking/layout.js';
import type { Batches } from './batches.js';
import { matchByKey, matchByValues } from './matches.js';
import type { Write } from './write.js';

/** A row on the way up: tracked, or else known by the values in `match`. */
interface Climber {
  readonly ascent: Ascent;
  readonly level: number;
  readonly entry?: Entry | undefined;
  readonly match?: Write;
}

export interface AffectedRoots {
  readonly tracked: Set<Entry>;
  /** Updates that advance the versions of roots that are not tracked. */
  readonly untracked: Write[];
}

/** The roots above the changed entries and the deleted join rows, both where they were and where they go. */
export async function affectedRoots(
  tracker: ChangeTracker,
  batches: Batches,
  changed: Iterable<Entry>,
  joinDeletes: readonly Write[],
): Promise<AffectedRoots> {
  const search = new RootSearch(tracker);
  const ascentsFrom = (type: EntityType): Ascent[] =>
    (ascentsOf(tracker.metadata).get(type.root) ?? []).filter(({ foreignKeys }) =>
      isOfType(type, foreignKeys[0].dependent),
    );
  for (const entry of changed)
    for (const ascent of ascentsFrom(entry.type)) search.climb({ ascent, level: 0, entry });
  for (const write of joinDeletes)
    for (const ascent of ascentsFrom(write.type)) search.follow(ascent, 0, write.expected);

  while (search.unread.length > 0) {
    const climbers = search.unread.splice(0);
    const rows = await batches.read(
      climbers.map(({ match }) => match!),
      ({ type }) => [...new Set(type.foreignKeys.flatMap(foreignKey => foreignKey.properties))],
      false,
    );
    for (const { ascent, level, match } of climbers) {
      const row = rows.get(match!);
      if (row) search.follow(ascent, level, row);
    }
  }
  return search.roots;
}

class RootSearch {
  readonly roots: AffectedRoots = { tracked: new Set(), untracked: [] };
  readonly unread: Climber[] = [];
  private readonly advanced = new Map<EntityType, Map<unknown, Write>>();

  constructor(private readonly tracker: ChangeTracker) {}

  climb({ ascent, level, entry }: Climber & { readonly entry: Entry }): void {
    const foreignKey = ascent.foreignKeys[level];
    if (!foreignKey) {
      if (entry.status === 'existing' && !entry.doomed && isOfType(entry.type, ascent.root))
        this.roots.tracked.add(entry);
      return;
    }
    const link = entry.linkOf(foreignKey);
    if (link?.principal) this.climb({ ascent, level: level + 1, entry: link.principal });
    else if (link) this.reach(ascent, level, link.values);
    if (entry.isNew) return;
    if (foreignKey.properties.every(({ index }) => entry.original[index] !== undefined)) {
      return this.follow(ascent, level, entry.original);
    }

    this.unread.push({
      ascent,
      level,
      match: matchByKey(entry),
    });
  }

  follow(ascent: Ascent, level: number, row: Snapshot): void {
    this.reach(ascent, level, valuesAt(row, ascent.foreignKeys[level].properties));
  }

  private reach(ascent: Ascent, level: number, key: readonly unknown[]): void {
    const foreignKey = ascent.foreignKeys[level];
    const identity = identityOfKey(key);
    if (identity === undefined) return;
    const entry = this.tracker.storedPrincipal(foreignKey, identity);
    if (entry) return this.climb({ ascent, level: level + 1, entry });

    const { principal, principalKey } = foreignKey;
    const match = matchByValues('update', layoutOf(principal), principalKey, key);
    if (level + 1 < ascent.foreignKeys.length)
      return void this.unread.push({ ascent, level: level + 1, match });
    const known = lazily(this.advanced, principal.root, newMap);
    if (!principal.rowVersion || known.has(identity)) return;
    match.advancesVersion = true;
    known.set(identity, match);
    this.roots.untracked.push(match);
  }
}
