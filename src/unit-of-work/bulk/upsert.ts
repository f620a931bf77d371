import { checkOptionNames, QueryError, UniqueViolationError, UnsupportedError } from '../../errors/index.js';
import type { EntityType, KeyedNavigation, Navigation, Property } from '../../model/metadata.js';
import { forDatabase } from '../../model/per-database.js';
import { toList } from '../../model/relation.js';
import type { QueryContext } from '../../query/context.js';
import { onSession } from '../../query/keys/key-sets.js';
import { hasNamedFilters } from '../../query/scoping/filters.js';
import type { Session } from '../../sql/session.js';
import { lazily, newList } from '../maps.js';
import { Batches, storedRows } from '../saving/batches.js';
import { listRemoval, matchByValues } from '../saving/matches.js';
import { statementsOf } from '../saving/statements.js';
import { tableFacts } from '../saving/table-order.js';
import { checkReferences, confineToTenant } from '../saving/tenant-checks.js';
import type { Write } from '../saving/write.js';
import { hasProperties, identityAt, valuesAt } from '../tracking/entry.js';
import { isFixed } from '../tracking/graphs.js';
import { membersNamed } from '../tracking/states.js';
import { insertItems, keepsOrder } from './bulk-insert.js';
import { addRootsOfMet, rootsOfBulk } from './bulk-roots.js';
import { BULK_OPTIONS, isRowSource, writeInBatches, type BulkOptions } from './bulk-rows.js';
import {
  checkMetOwnRows,
  checkNoneIsHidden,
  liveIndexOn,
  matchByUniqueKey,
  withManaged,
} from './upsert-scope.js';

type Name<T> = (keyof T & string) | (string & {});

export interface UpsertOptions<T> extends BulkOptions {
  /** The properties of the key or unique index that finds an existing row. Defaults to the key. */
  readonly on?: Name<T> | readonly Name<T>[] | undefined;
  /** What may be written to an existing row. Defaults to every property that is given; `[]` leaves it as it is. */
  readonly update?: readonly Name<T>[] | undefined;
}

export async function upsert(
  context: QueryContext,
  type: EntityType,
  given: unknown,
  options: UpsertOptions<object> = {},
): Promise<number> {
  checkOptionNames(options, ['on', 'update', ...BULK_OPTIONS], 'upsert()');
  const on = uniqueKeyOf(context, type, options.on);
  const allowed = options.update && new Set(membersNamed(type, options.update));
  return writeInBatches(
    context,
    type,
    isRowSource(given) ? given : [given],
    options,
    async (session, { rows }) => {
      const writer = new Upsert(context, session, on, allowed, options);
      const roots = await rootsOfBulk(context, session, type, rows, options);
      if (roots) await addRootsOfMet(roots, type, rows, on);
      for (const distinct of withoutRepeats(rows, on))
        for (const run of keepsOrder(type) ? writer.runsOf(distinct) : [distinct]) await writer.send(run);
      await checkReferences(writer.batches, rows, context.view);
      if (!roots) return;
      // A row that was given a part of a foreign key has kept the rest.
      await addRootsOfMet(roots, type, rows, on);
      await roots.advance();
    },
  );
}

function uniqueKeyOf(
  context: QueryContext,
  type: EntityType,
  on: UpsertOptions<object>['on'],
): readonly Property[] {
  const names = on === undefined ? type.key.map(property => property.name) : toList(on);
  const uniques = tableFacts(context.metadata, type).uniques.filter(
    unique => unique.length > 0 && hasProperties(type, unique),
  );
  const unique = uniques.find(
    key => key.length === names.length && key.every(({ name }) => names.includes(name)),
  );
  if (unique) return unique;
  const known = uniques.map(key => `[${key.map(property => property.name).join(', ')}]`).join(', ') || 'none';
  throw new QueryError(
    `upsert needs "on" to name a key or a unique index of ${type.name}. It has: ${known}.`,
  );
}

/** One statement cannot write a row twice, so a repeated key starts another, and the later row wins. */
function* withoutRepeats(rows: readonly Write[], on: readonly Property[]): Generator<Write[]> {
  let run: Write[] = [];
  const seen = new Set<unknown>();
  for (const row of rows) {
    const identity = identityAt(row.values, on);
    if (identity !== undefined && seen.has(identity)) {
      yield run;
      run = [];
      seen.clear();
    }
    seen.add(identity);
    run.push(row);
  }
  yield run;
}

class Upsert {
  readonly batches: Batches;

  constructor(
    private readonly context: QueryContext,
    private readonly session: Session,
    private readonly on: readonly Property[],
    private readonly allowed: ReadonlySet<Property | Navigation> | undefined,
    private readonly options: BulkOptions,
  ) {
    this.batches = new Batches(session, context.view, options);
  }

  async send(rows: readonly Write[]): Promise<void> {
    confineToTenant(rows, this.context.view);
    for (const group of this.batches.grouped(rows)) {
      const [sample] = group;
      this.checkSupported(group);
      const byGiven = new Map<string, Write[]>();
      for (const row of group) lazily(byGiven, this.formOf(row), newList).push(row);
      for (const [given, writes] of byGiven) {
        if (given === 'new') await this.batches.send(writes);
        else await this.merge(writes);
        if (sample.layout.ownedLists.length > 0) await this.replaceLists(writes, given === 'new');
      }
    }
  }

  /** Splits the rows where their statement changes, keeping their order. */
  runsOf(rows: readonly Write[]): Write[][] {
    return this.batches.runsOf(rows, row => this.formOf(row));
  }

  /** What an existing row gets, as text. A row without the whole unique key cannot meet one, and is `new`. */
  private formOf(row: Write): string {
    if (identityAt(row.values, this.on) === undefined) return 'new';
    return this.updatedBy(row)
      .map(property => property.index)
      .join();
  }

  private checkSupported(rows: readonly Write[]): void {
    const [{ type }] = rows;
    if (type.base && type.inheritance === 'tablePerType') {
      throw new UnsupportedError(
        `upsert cannot write ${type.name}, whose rows span several tables. Use a unit of work.`,
      );
    }
    const spared = rows
      .flatMap(row => [...(row.lists?.keys() ?? [])])
      .find(list => this.allowed?.has(list) === false);
    if (spared) {
      throw new UnsupportedError(
        `upsert cannot write ${spared.label} for new rows only. Name it in "update", or leave it out.`,
      );
    }
  }

  /** A property that a row leaves undefined keeps its stored value. */
  private updatedBy({ type, given }: Write): Property[] {
    const own = type.properties.filter(
      property =>
        given[property.index] !== undefined &&
        !(property.computed || property.rowVersion || property.generated) &&
        !isFixed(type, property) &&
        !this.on.includes(property) &&
        (this.allowed?.has(property) ?? true),
    );
    return withManaged(type, own, this.allowed?.size !== 0);
  }

  private async merge(rows: readonly Write[]): Promise<void> {
    const { on, session } = this;
    const [sample] = rows;
    const { type } = sample;
    const statements = statementsOf(session.dialect, type);
    const [{ columns }] = statements.inserts(sample, true);
    const where = forDatabase(liveIndexOn(type, on)?.where, session.dialect.name);
    const run = statements.upsert(sample, on, this.updatedBy(sample), where);
    if (hasNamedFilters(type)) {
      await checkNoneIsHidden(rows, on, {
        context: onSession(this.context, session),
        parameters: undefined,
        options: this.options,
      });
    }
    if (await run(session, storedRows(rows, columns), this.options))
      return checkMetOwnRows(this.batches, rows, on);
    throw new UniqueViolationError(
      `A row given to ${type.name}.upsert clashes with one that it may not update: by another unique key than ${on.map(p => p.name).join(' and ')}, or of another class.`,
      { set: type.name },
    );
  }

  private async replaceLists(rows: readonly Write[], areNew: boolean): Promise<void> {
    const { on, batches } = this;
    const owners = rows.filter(row => row.lists);
    if (!areNew) {
      const lookups = owners.map(row => matchByUniqueKey(row, on));
      const keys = await batches.read(lookups, ({ type }) => type.key);
      const removals = new Map<KeyedNavigation, Write[]>();
      owners.forEach((row, at) => {
        for (const { index } of row.type.key) row.values[index] = keys.get(lookups[at])![index];
        for (const list of row.lists!.keys())
          lazily(removals, list, newList).push(listRemoval(row.values, list));
      });
      for (const writes of removals.values()) await batches.send(writes);
      // The owner changed, though none of its own columns may have.
      const unchanged = owners.filter(row => row.type.rowVersion && this.updatedBy(row).length === 0);
      if (unchanged.length > 0) await batches.send(unchanged.map(versionAdvance));
    }
    await insertItems(this.context, batches, owners.flatMap(itemRowsOf));
  }
}

function versionAdvance({ layout, key, values }: Write): Write {
  const write = matchByValues('update', layout, key, valuesAt(values, key));
  write.advancesVersion = true;
  return write;
}

function itemRowsOf({ lists }: Write): Write[] {
  return [...(lists?.values() ?? [])].flat().flatMap(({ row }) => [row, ...itemRowsOf(row)]);
}
