import type { EntityType } from '../../model/metadata.js';
import { isMarkedDeleted } from '../../model/scoping.js';
import { identityOf } from '../../query/keys/identity.js';
import type { Keys } from '../../query/keys/key-sets.js';
import type { Invocation } from '../../query/run/execution.js';
import type { Stamped, Stamper } from '../../query/scoping/stamper.js';
import { SoftCascade, softCascades } from '../../query/write/soft-cascade.js';
import { nextVersion } from '../../sql/write-dialect.js';
import { lazily, newList } from '../maps.js';
import { plainValues } from '../stored-rows.js';
import type { ChangeTracker } from '../tracking/change-tracker.js';
import { valuesAt, type Entry } from '../tracking/entry.js';
import { releaseGone } from './accept.js';
import type { Batches } from './batches.js';
import { matchByKey } from './matches.js';
import type { Plan } from './plan.js';
import type { Write } from './write.js';

function keyOf(entry: Entry): unknown[] {
  const { key } = entry.type;
  return plainValues(entry, key, valuesAt(entry.original, key));
}

/** The entries whose deletes cascade, by hierarchy. */
function cascading(writes: readonly Write[]): [EntityType, Entry[]][] {
  const byRoot = new Map<EntityType, Entry[]>();
  for (const { type, entry } of writes) lazily(byRoot, type.root, newList).push(entry!);
  return [...byRoot].filter(([root]) => softCascades(root, 'referencedBy').length > 0);
}

/** The soft deletes and restores of one save, around its other writes. */
export class SoftDeletes {
  private readonly cascade: SoftCascade;
  private readonly reached: { root: EntityType; keys: Keys; values: Stamped }[] = [];

  constructor(
    private readonly tracker: ChangeTracker,
    private readonly plan: Plan,
    private readonly invocation: Invocation,
    stamper: Stamper,
  ) {
    this.cascade = new SoftCascade(invocation, stamper, (root, keys, values) =>
      this.reached.push({ root, keys, values }),
    );
  }

  /** Marks go first, since they may free unique values. A restore must learn which delete it undoes. */
  async before(batches: Batches): Promise<void> {
    const { marks, restores } = this.plan;
    for (const [root, entries] of cascading(restores)) {
      const at = root.softDelete!.at!;
      const lookups = entries.map(matchByKey);
      const stored = await batches.read(lookups, () => [at]);
      const timeOf = (position: number): unknown[] =>
        plainValues(entries[position], [at], [stored.get(lookups[position])?.[at.index] ?? null]);
      this.cascade.restored(
        root,
        entries.map((entry, position) => [...keyOf(entry), ...timeOf(position)]),
      );
    }
    if (marks.length > 0) await batches.send(marks);
    for (const [root, entries] of cascading(marks)) this.cascade.deleted(root, entries.map(keyOf));
  }

  /** Cascades go last, so that they spare a dependent which the save has moved elsewhere. */
  after(): Promise<void> {
    return this.cascade.run();
  }

  /** Shows in the entities what their rows got. Call it once the save's own writes are accepted. */
  accept(): void {
    const { tracker } = this;
    for (const { entry, layout, type, columns, values } of this.plan.marks) {
      for (const property of type.rowVersion ? [...columns, type.rowVersion] : columns) {
        const { index } = property;
        if (values[index] !== undefined)
          entry!.assign(tracker.journal, property, layout.columns[index].valueOf(values[index]));
      }
    }
    const gone: Entry[] = [];
    for (const { root, keys, values } of this.reached) {
      const map = tracker.maps.get(root);
      for (const key of map ? keys : []) {
        const slot = map!.slotOf(root.key, identityOf(key));
        if (slot === undefined) continue;
        const entry = map!.entryAt(slot);
        const wasLive = !isMarkedDeleted(root, entry.original);
        this.take(entry, values);
        if (wasLive && isMarkedDeleted(root, entry.original)) gone.push(entry);
      }
    }
    if (gone.length > 0) releaseGone(tracker, gone);
  }

  private take(entry: Entry, values: Stamped): void {
    const { journal } = this.tracker;
    const { rowVersion } = entry.type;
    const original = entry.original.slice();
    const version = rowVersion && (original[rowVersion.index] as number | undefined);
    const isCounted =
      version !== undefined && !this.invocation.context.dialect.writes.generatesVersion?.(rowVersion!);
    const advanced: Stamped = isCounted ? [[rowVersion!, nextVersion(rowVersion!, version)]] : [];
    for (const [property, value] of [...values, ...advanced]) {
      const column = entry.layout.columns[property.index];
      original[property.index] = column.tryKeep(value);
      entry.assign(journal, property, column.valueOf(original[property.index]));
    }
    journal.set(entry, 'original', original);
  }
}
