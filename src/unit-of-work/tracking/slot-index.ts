/** Up to this many keys a `Map` is faster, since a typed array is slow to allocate. */
const MOST_WITHOUT_TABLE = 64;
const FIRST_CELLS = 1024;
const GOLDEN_RATIO = 0x9e37_79b1;
/** What a cell holds in place of its slot plus one. A removed key keeps its cell, so that later ones are still found. */
const EMPTY = 0;
const REMOVED = -1;

function isInt32(identity: unknown): identity is number {
  return typeof identity === 'number' && (identity | 0) === identity;
}

/**
 * Slots by identity. Filling a `Map` is most of the cost of tracking rows, so many 32-bit keys go into a hash
 * table in a typed array, which is several times faster to fill and gives the garbage collector nothing to visit.
 */
export class SlotIndex {
  size = 0;
  /** If the table has to grow, it makes room for this many keys at once. */
  expectedSize = 0;
  private readonly others = new Map<unknown, number>();
  /** Pairs of a key and its slot plus one. Once it is there, it has every 32-bit key. */
  private table: Int32Array | undefined = undefined;
  private shift = 0;
  private freeCells = 0;

  get(identity: unknown): number | undefined {
    const { table } = this;
    if (!table || !isInt32(identity)) return this.others.get(identity);
    const held = table[this.positionOf(table, identity) + 1];
    return held > 0 ? held - 1 : undefined;
  }

  set(identity: unknown, slot: number): void {
    if (isInt32(identity) && (this.table || this.size >= MOST_WITHOUT_TABLE)) {
      if (this.freeCells <= 0) this.grow();
      if (this.fill(identity, slot)) this.size++;
    } else {
      const before = this.others.size;
      this.size += this.others.set(identity, slot).size - before;
    }
  }

  delete(identity: unknown): void {
    if (this.get(identity) === undefined) return;
    const { table } = this;
    if (table && isInt32(identity)) table[this.positionOf(table, identity) + 1] = REMOVED;
    else this.others.delete(identity);
    this.size--;
  }

  renumber(slots: readonly number[]): void {
    const { table, others } = this;
    for (const [identity, slot] of others) others.set(identity, slots[slot]);
    for (let at = 1; table && at < table.length; at += 2) {
      if (table[at] > 0) table[at] = slots[table[at] - 1] + 1;
    }
  }

  /** Of the cell that has the key, or that would get it. */
  private positionOf(table: Int32Array, key: number): number {
    let at = (Math.imul(key, GOLDEN_RATIO) >>> this.shift) << 1;
    while (table[at + 1] !== EMPTY && table[at] !== key) at = (at + 2) & (table.length - 1);
    return at;
  }

  /** Says whether the key is new. */
  private fill(key: number, slot: number): boolean {
    const table = this.table!;
    const at = this.positionOf(table, key);
    const held = table[at + 1];
    if (held === EMPTY) this.freeCells--;
    table[at] = key;
    table[at + 1] = slot + 1;
    return held <= 0;
  }

  /** Leaves the table at most a quarter full. It grows again when half of its cells are taken. */
  private grow(): void {
    const { table: old, others } = this;
    let cells = FIRST_CELLS;
    while (cells < this.size * 4 || cells < this.expectedSize * 2) cells *= 2;
    this.table = new Int32Array(cells * 2);
    this.shift = Math.clz32(cells) + 1;
    this.freeCells = cells / 2;
    if (old) {
      for (let at = 0; at < old.length; at += 2) if (old[at + 1] > 0) this.fill(old[at], old[at + 1] - 1);
      return;
    }
    for (const [identity, slot] of others) {
      if (!isInt32(identity)) continue;
      this.fill(identity, slot);
      others.delete(identity);
    }
  }
}
