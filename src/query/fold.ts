import { QueryError } from '../errors/index.js';
import { identityOf } from './keys/identity.js';

/** Marks the objects that a row contributes. A key is a value or a list of them; a null one means no object. */
export interface Nesting {
  /** One item of a list. Rows with the same key give the same item. */
  many<Item extends object>(this: void, key: unknown, item: Item): Item[];
  /** An object that may be absent, and may hold lists. */
  one<Item extends object>(this: void, key: unknown, item: Item): Item | null;
}

class Marked {
  /** Undefined when the row has no such object. */
  readonly identity: unknown;

  constructor(
    readonly isList: boolean,
    key: unknown,
    readonly item: object,
  ) {
    const parts: unknown[] = Array.isArray(key) ? key : [key];
    if (parts.includes(undefined))
      throw new QueryError('A key given to fold() is undefined. Check the name of its column.');
    this.identity = parts.every(part => part === null) ? undefined : identityOf(parts);
  }
}

const NESTING = {
  many: (key: unknown, item: object) => new Marked(true, key, item),
  one: (key: unknown, item: object) => new Marked(false, key, item),
} as unknown as Nesting;

/** The objects found so far at one place in the tree, each with the places below it. */
type Branch = Map<
  unknown,
  { readonly item: Record<string, unknown>; readonly branches: Map<string, Branch> }
>;

/** Adds what one row says to a branch, and gives the value that the place then holds. */
function merge({ isList, identity, item }: Marked, branch: Branch, current: unknown): unknown {
  const list = isList ? (current instanceof Marked ? [] : (current as object[])) : undefined;
  if (identity === undefined) return list ?? (current instanceof Marked ? null : current);
  let node = branch.get(identity);
  if (!node) {
    if (!isList && branch.size > 0)
      throw new QueryError('Rows give fold() two keys for the same one(). Use many() for a list.');
    branch.set(identity, (node = { item: item as Record<string, unknown>, branches: new Map() }));
    list?.push(item);
  }
  for (const [name, value] of Object.entries(item)) {
    if (!(value instanceof Marked)) continue;
    if (!node.branches.has(name)) node.branches.set(name, new Map());
    node.item[name] = merge(value, node.branches.get(name)!, node.item[name]);
  }
  return list ?? node.item;
}

/**
 * Folds the rows of a join into a tree, in the order in which each object first appears.
 *
 * @example
 * fold(rows, (row, { many }) => many(row.artistId, { name: row.name, albums: many(row.albumId, { title: row.title }) }))
 */
export function fold<Row, Item>(rows: Iterable<Row>, shape: (row: Row, nesting: Nesting) => Item[]): Item[] {
  const roots: Item[] = [];
  const branch: Branch = new Map();
  for (const row of rows) {
    const marked: unknown = shape(row, NESTING);
    if (!(marked instanceof Marked) || !marked.isList)
      throw new QueryError('The callback of fold() must return many(key, object).');
    merge(marked, branch, roots);
  }
  return roots;
}
