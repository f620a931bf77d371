import type { ValidationIssue } from '../../errors/index.js';
import type { Dialect } from '../../sql/dialect.js';
import { readOnlyError } from '../tracking/change-tracker.js';
import { isModified } from '../tracking/differences.js';
import type { Entry } from '../tracking/entry.js';
import { changedLists } from '../tracking/owned-lists.js';
import { listRemoval, matchAsRead } from './matches.js';
import { joinRemovals } from './pairs.js';
import { Rows, type Report } from './rows.js';
import { Write, type Need } from './write.js';

/** A problem with one entity, at a path from it. */
export interface EntryIssue extends Pick<ValidationIssue, 'path' | 'message'> {
  readonly entry: Entry;
}

export interface Plan {
  /** One for each entity that is written. */
  readonly byEntry: Map<Entry, Write>;
  /** Those, and the writes to owned lists and join tables. */
  readonly writes: Write[];
  readonly issues: EntryIssue[];
}

/** Works out every row's values, and what is wrong with them. `touched` are updated even if unchanged. */
export function planWrites(dialect: Dialect, changed: ReadonlySet<Entry>, touched: ReadonlySet<Entry>): Plan {
  const plan: Plan = { byEntry: new Map(), writes: [], issues: [] };
  const { byEntry, writes, issues } = plan;
  for (const entry of changed) {
    if (entry.status === 'detached' || (entry.isNew && entry.isGone)) continue;
    byEntry.set(
      entry,
      new Write(entry.isNew ? 'insert' : entry.isGone ? 'delete' : 'update', entry.layout, entry),
    );
  }
  for (const entry of touched)
    if (!byEntry.has(entry)) byEntry.set(entry, new Write('update', entry.layout, entry));

  const rows = new Rows(dialect);
  let current: Entry;
  const report: Report = (path, message) => issues.push({ entry: current, path, message });
  for (const write of byEntry.values()) {
    const entry = (current = write.entry!);
    if (write.kind === 'delete') {
      writes.push(matchAsRead(write, entry), ...joinRemovals(entry));
    } else if (write.kind === 'insert') {
      write.needs = needsOf(entry, byEntry);
      write.given = entry.values();
      rows.fillInsert(write, entry.entity, report);
      writes.push(write);
      for (const list of entry.layout.ownedLists) rows.listRows(write, entry.entity, list, report, writes);
    } else {
      write.needs = needsOf(entry, byEntry);
      rows.fillUpdate(write, report);
      const isDue =
        write.columns.length > 0 ||
        isModified(entry) ||
        (touched.has(entry) && entry.layout.tokens.length > 0);
      if (!isDue) {
        byEntry.delete(entry);
        continue;
      }
      writes.push(matchAsRead(write, entry));
      // Items have no identity to compare by, so a list that changed is written anew.
      for (const list of changedLists(entry)) {
        writes.push(listRemoval(entry.original, list));
        rows.listRows(write, entry.entity, list, report, writes);
      }
    }
    if (!entry.type.table) throw readOnlyError(entry.type);
  }
  return plan;
}

function needsOf({ links, type }: Entry, byEntry: ReadonlyMap<Entry, Write>): Need[] | undefined {
  let needs: Need[] | undefined;
  for (let position = 0; position < (links?.length ?? 0); position++) {
    const target = links![position]?.principal;
    const principal = target?.status === 'added' && byEntry.get(target);
    if (principal) (needs ??= []).push({ foreignKey: type.foreignKeys[position], principal });
  }
  return needs;
}
