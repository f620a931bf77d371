import type { ValidationIssue } from '../../errors/index.js';
import { isMarkedDeleted } from '../../model/scoping.js';
import type { Stamper } from '../../query/scoping/stamper.js';
import { checkDeleteStaysInTenant } from '../../query/scoping/tenant-guards.js';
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
  readonly ofEntities: Write[];
  /** Those, and the writes to owned lists and join tables. */
  readonly writes: Write[];
  /** The updates that carry out soft deletes. They are not among `writes`, and go before them. */
  readonly marks: Write[];
  /** The updates among `writes` that undo a soft delete. */
  readonly restores: Write[];
  readonly issues: EntryIssue[];
}

/** Works out every row's values, and what is wrong with them. `touched` are updated even if unchanged. */
export function planWrites(
  dialect: Dialect,
  stamper: Stamper,
  changed: ReadonlySet<Entry>,
  touched: ReadonlySet<Entry>,
): Plan {
  const plan: Plan = { ofEntities: [], writes: [], marks: [], restores: [], issues: [] };
  const { ofEntities, writes, issues } = plan;
  const candidates: Write[] = [];
  const newPrincipals = new Map<Entry, Write>();
  for (const entry of changed) {
    if (!mayBeWritten(entry)) continue;
    const write = new Write(entry.isNew ? 'insert' : entry.isGone ? 'delete' : 'update', entry.layout, entry);
    candidates.push(write);
    if (entry.status === 'added' && entry.type.referencedBy.length > 0) newPrincipals.set(entry, write);
  }
  for (const entry of touched)
    if (!changed.has(entry) || !mayBeWritten(entry))
      candidates.push(new Write('update', entry.layout, entry));

  const rows = new Rows(dialect, stamper);
  let current: Entry;
  const report: Report = (path, message) => issues.push({ entry: current, path, message });
  for (const write of candidates) {
    const entry = (current = write.entry!);
    if (write.kind === 'delete') {
      checkDeleteStaysInTenant(entry.type, entry.keepsRow, stamper.view);
      if (!entry.keepsRow) writes.push(matchAsRead(write, entry), ...joinRemovals(entry));
      else if (isMarkedDeleted(entry.type, entry.original)) continue;
      else plan.marks.push(markingWrite(entry, rows, stamper, report));
    } else if (write.kind === 'insert') {
      write.needs = needsOf(entry, newPrincipals);
      write.given = entry.values();
      rows.fillInsert(write, entry.entity, report);
      writes.push(write);
      for (const list of entry.layout.ownedLists) rows.listRows(write, entry.entity, list, report, writes);
    } else {
      write.needs = needsOf(entry, newPrincipals);
      rows.fillUpdate(write, report);
      const isDue =
        write.columns.length > 0 ||
        isModified(entry) ||
        (touched.has(entry) && entry.layout.tokens.length > 0);
      if (!isDue) continue;
      if (isRestore(write)) {
        checkDeleteStaysInTenant(entry.type, true, stamper.view);
        plan.restores.push(write);
        rows.stamp(write, stamper.ofRestore(entry.type), report);
      } else if (entry.type.stamps) {
        rows.stamp(write, stamper.ofUpdate(entry.type), report);
      }
      writes.push(matchAsRead(write, entry));
      // Items have no identity to compare by, so a list that changed is written anew.
      for (const list of changedLists(entry)) {
        writes.push(listRemoval(entry.original, list));
        rows.listRows(write, entry.entity, list, report, writes);
      }
    }
    if (!entry.type.table) throw readOnlyError(entry.type);
    ofEntities.push(write);
  }
  return plan;
}

function mayBeWritten(entry: Entry): boolean {
  return entry.status !== 'detached' && !(entry.isNew && entry.isGone);
}

/** It sets the marks and the stamps alone. What else was edited on a removed entity is not saved. */
function markingWrite(entry: Entry, rows: Rows, stamper: Stamper, report: Report): Write {
  const write = new Write('update', entry.layout, entry);
  write.values = entry.original.slice();
  write.advancesVersion = entry.type.rowVersion !== undefined;
  rows.stamp(write, stamper.ofDelete(entry.type), report);
  return matchAsRead(write, entry);
}

function isRestore({ type, columns, values }: Write): boolean {
  return (
    type.softDelete !== undefined && columns.includes(type.softDelete.mark) && !isMarkedDeleted(type, values)
  );
}

function needsOf({ links, type }: Entry, newPrincipals: ReadonlyMap<Entry, Write>): Need[] | undefined {
  let needs: Need[] | undefined;
  for (let position = 0; position < (links?.length ?? 0); position++) {
    const target = links![position]?.principal;
    const principal = target && newPrincipals.get(target);
    if (!principal) continue;
    const need = { foreignKey: type.foreignKeys[position], principal };
    // Pushing would make room for 16 more, and most rows have one.
    needs = needs ? [...needs, need] : [need];
  }
  return needs;
}
