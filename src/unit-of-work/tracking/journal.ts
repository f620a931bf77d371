/** The old value of a property that the object did not have. */
export const ABSENT: unique symbol = Symbol('absent');

type Revert = (target: never, old: never, value: never) => void;

/** One assignment, or in place of its key a function that takes something else back. */
interface Step {
  readonly target: object;
  readonly key: PropertyKey | Revert;
  readonly old: unknown;
  readonly value: unknown;
  readonly previous: Step | undefined;
}

/** Records what the unit of work changes while that may still have to be taken back. */
export class Journal {
  /** Differs after each `mark` and `undo`, so that one step can cover a run of appends. */
  epoch = 0;
  private latest: Step | undefined = undefined;
  private length = 0;
  private depth = 0;

  get isOpen(): boolean {
    return this.depth > 0;
  }

  /** A mark to undo to, within a `begin`. */
  mark(): number {
    this.epoch++;
    return this.length;
  }

  /** Gives the mark to undo to. Each `begin` needs an `end`. */
  begin(): number {
    this.depth++;
    return this.mark();
  }

  end(): void {
    if (--this.depth > 0) return;
    this.latest = undefined;
    this.length = 0;
  }

  set<Target extends object, Key extends keyof Target>(target: Target, key: Key, value: Target[Key]): void {
    const old = target[key];
    if (old === value) return;
    const wasAbsent = old === undefined && !(key in target);
    target[key] = value;
    this.record(target, key, wasAbsent ? ABSENT : old, value);
  }

  /** For an assignment that the caller makes itself, which on a hot path is several times faster than `set`. */
  record<Target extends object>(
    target: Target,
    key: keyof Target | Revert,
    old: unknown,
    value: unknown,
  ): void {
    if (this.depth === 0) return;
    this.latest = { target, key, old, value, previous: this.latest };
    this.length++;
  }

  onUndo(revert: () => void): void {
    this.record(this, revert, undefined, undefined);
  }

  /** As `onUndo`, without the cost of a closure for each step. */
  onUndoWith<Target extends object, First, Second>(
    revert: (target: Target, first: First, second: Second) => void,
    target: Target,
    first: First,
    second: Second,
  ): void {
    this.record(target, revert, first, second);
  }

  /** A value that the application has assigned since is its own, and stays. */
  undo(mark: number): void {
    this.epoch++;
    while (this.length > mark) {
      const { target, key, old, value, previous } = this.latest!;
      this.latest = previous;
      this.length--;
      const fields = target as Record<PropertyKey, unknown>;
      if (typeof key === 'function') key(target as never, old as never, value as never);
      else if (fields[key] !== value) continue;
      else if (old === ABSENT) delete fields[key];
      else fields[key] = old;
    }
  }
}
