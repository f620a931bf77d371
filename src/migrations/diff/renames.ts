import { MigrationError } from '../../errors/index.js';
import type {
  ColumnDescription,
  SchemaDescription,
  TableDescription,
  TableReference,
} from '../../schema/description.js';
import { findTable, sameTable, tableLabel } from '../../schema/tables.js';

/** Something is gone from the model, and `candidates` are new in it. */
export interface RenameQuestion {
  readonly kind: 'table' | 'column';
  /** The column's table. */
  readonly table?: string;
  readonly dropped: string;
  readonly candidates: readonly string[];
}

/** Gives the candidate that is the new name, or `undefined` if it really is dropped. */
export type AskRename = (question: RenameQuestion) => string | undefined | Promise<string | undefined>;

/** A table that two schemas share, with the old and the new name of each column that it keeps. */
export interface TableMatch {
  readonly from: TableReference;
  readonly to: TableReference;
  readonly columns: ReadonlyMap<string, string>;
}

export function reversed({ from, to, columns }: TableMatch): TableMatch {
  return { from: to, to: from, columns: new Map([...columns].map(([old, name]) => [name, old])) };
}

export function withoutRenames({ tables }: SchemaDescription): SchemaDescription {
  const plain = <Item extends Named>(item: Item): Item => ({ ...item, renamedFrom: undefined });
  return { tables: tables.map(table => ({ ...plain(table), columns: table.columns.map(plain) })) };
}

type Named = TableDescription | ColumnDescription;

interface Subject<Item> {
  readonly kind: RenameQuestion['kind'];
  readonly table?: string;
  readonly old: readonly Item[];
  readonly current: readonly Item[];
  readonly label: (item: Item) => string;
}

/** `unitPrice` for `unit_price`: a property's name is taken for its column's. */
function loose(name: string): string {
  return name.replaceAll('_', '').toLowerCase();
}

function onlyOne<Item>(items: readonly Item[]): Item | undefined {
  return items.length === 1 ? items[0] : undefined;
}

function declaredSource<Item extends Named>({ old, label }: Subject<Item>, item: Item): Item | undefined {
  const { renamedFrom } = item;
  if (renamedFrom === undefined) return undefined;
  const named = old.filter(other => other.name === renamedFrom);
  return (
    named.find(other => label(other) === label({ ...item, name: renamedFrom })) ??
    old.find(other => label(other) === renamedFrom) ??
    onlyOne(named) ??
    onlyOne(old.filter(other => loose(other.name) === loose(renamedFrom)))
  );
}

/** `renamedFrom` may stay in a model for good, so it must be told from one that a migration has already carried out. */
function declaredRenames<Item extends Named>(subject: Subject<Item>): Map<Item, Item> {
  const { old, current, label } = subject;
  const namesake = (items: readonly Item[], item: Item): Item | undefined =>
    items.find(other => label(other) === label(item));
  const declared = current.flatMap(item => {
    const [source, existing] = [declaredSource(subject, item), namesake(old, item)];
    const isMarked =
      existing && (existing === source || [source?.name, item.renamedFrom].includes(existing.renamedFrom));
    return source && !isMarked ? [{ item, source, existing, heir: namesake(current, source) }] : [];
  });
  // Both names were there and still are, and no other rename explains that.
  const pending = declared.filter(
    ({ existing, heir }) =>
      !existing || !heir || declared.some(other => other.item === heir || other.source === existing),
  );
  const pairs = new Map<Item, Item>();
  for (const { item, source } of pending) {
    if (pairs.has(source)) {
      throw new MigrationError(
        `Both ${label(pairs.get(source)!)} and ${label(item)} are renamedFrom ${label(source)}. Keep one.`,
        { code: 'MIGRATION_AMBIGUOUS' },
      );
    }
    pairs.set(source, item);
  }
  return pairs;
}

/** Pairs the old with the new: by declaration, then by name, and then by asking. */
async function match<Item extends Named>(subject: Subject<Item>, ask: AskRename): Promise<Map<Item, Item>> {
  const { kind, table, old, current, label } = subject;
  const pairs = declaredRenames(subject);
  const unpairedOld = (): Item[] => old.filter(item => !pairs.has(item));
  const unpairedNew = (): Item[] => {
    const taken = new Set(pairs.values());
    return current.filter(item => !taken.has(item));
  };
  const byLabel = new Map(unpairedNew().map(item => [label(item), item]));
  for (const item of unpairedOld()) if (byLabel.has(label(item))) pairs.set(item, byLabel.get(label(item))!);

  // A table that keeps its name in another schema has moved.
  for (const item of unpairedOld()) {
    const moved = onlyOne(unpairedNew().filter(other => other.name === item.name));
    if (moved && onlyOne(unpairedOld().filter(other => other.name === item.name))) pairs.set(item, moved);
  }

  const holdsData = (item: Item): boolean => !('computed' in item && item.computed);
  for (const item of unpairedOld().filter(holdsData)) {
    const candidates = unpairedNew().filter(holdsData);
    if (candidates.length === 0) break;
    const answer = await ask({ kind, table, dropped: label(item), candidates: candidates.map(label) });
    if (answer === undefined) continue;
    const chosen = candidates.find(candidate => label(candidate) === answer);
    if (!chosen)
      throw new MigrationError(`"${answer}" is not one of ${candidates.map(label).join(', ')}.`, {
        code: 'MIGRATION_AMBIGUOUS',
      });
    pairs.set(item, chosen);
  }
  return pairs;
}

/** The tables that the model still uses, and now leaves to someone else. */
export function releasedTables(old: SchemaDescription, current: SchemaDescription): TableDescription[] {
  return old.tables.filter(
    table => !findTable(current, table) && current.unmanaged?.some(other => sameTable(other, table)),
  );
}

export async function matchTables(
  old: SchemaDescription,
  current: SchemaDescription,
  ask: AskRename,
): Promise<TableMatch[]> {
  const released = releasedTables(old, current);
  const tables = await match(
    {
      kind: 'table',
      old: old.tables.filter(table => !released.includes(table)),
      current: current.tables,
      label: tableLabel,
    },
    ask,
  );
  const matches: TableMatch[] = [];
  for (const [from, to] of tables) {
    const columns = await match(
      {
        kind: 'column',
        table: to.name,
        old: from.columns,
        current: to.columns,
        label: column => column.name,
      },
      ask,
    );
    matches.push({ from, to, columns: new Map([...columns].map(([a, b]) => [a.name, b.name])) });
  }
  return matches;
}
