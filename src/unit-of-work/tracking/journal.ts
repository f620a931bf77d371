const ABSENT = Symbol('absent');
const RECORD_LENGTH = 4;

/** Records what the unit of work changes while that may still have to be taken back. */
export class Journal {
  /** Differs after each `begin` and `undo`, so that one record can cover a run of appends. */
  epoch = 0;
  /** Flat, as target, key, old value and new value, since a large save makes very many records. */
  private records: unknown[] = [];
  private depth = 0;

  get isOpen(): boolean {
    return this.depth > 0;
  }

  /** A mark to undo to, within a `begin`. */
  mark(): number {
    this.epoch++;
    return this.records.length;
  }

  /** Gives the mark to undo to. Each `begin` needs an `end`. */
  begin(): number {
    this.depth++;
    return this.mark();
  }

  end(): void {
    if (--this.depth === 0 && this.records.length > 0) this.records = [];
  }

  set<Target extends object, Key extends keyof Target>(target: Target, key: Key, value: Target[Key]): void {
    const old = target[key];
    if (old === value) return;
    if (this.depth > 0)
      this.records.push(target, key, old === undefined && !(key in target) ? ABSENT : old, value);
    target[key] = value;
  }

  /** The list in `target[key]`, which is made at its first use. */
  listOf<Target extends object, Key extends keyof Target>(
    target: Target,
    key: Key,
  ): NonNullable<Target[Key]> {
    if (target[key] === undefined) this.set(target, key, [] as Target[Key]);
    return target[key]!;
  }

  onUndo(revert: () => void): void {
    if (this.depth > 0) this.records.push(revert, undefined, undefined, undefined);
  }

  /** A value that the application has assigned since is its own, and stays. */
  undo(mark: number): void {
    const { records } = this;
    this.epoch++;
    while (records.length > mark) {
      const [target, key, old, value] = records.splice(-RECORD_LENGTH);
      const [fields, name] = [target as Record<PropertyKey, unknown>, key as PropertyKey];
      if (key === undefined) (target as () => void)();
      else if (fields[name] !== value) continue;
      else if (old === ABSENT) delete fields[name];
      else fields[name] = old;
    }
  }
}
