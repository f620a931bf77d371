import { AsyncLocalStorage } from 'node:async_hooks';
import { QueryError } from '../errors/index.js';
import type { Session } from '../sql/session.js';

/** A save or a transaction, while it has the unit of work. */
export class Turn {
  /** Its transaction, while the application's code runs inside that. */
  session: Session | undefined = undefined;
  /** The application's code that it is running: a hook, a validator or a transaction's callback. */
  call: Call | undefined = undefined;
  isDraining = false;
  /** Whether the application has had a chance to edit entities. */
  hasWaited = false;
  /** Where the journal stood, once the turn has started. */
  mark: number | undefined = undefined;
  restore: (() => void) | undefined = undefined;

  constructor(
    readonly kind: 'save' | 'transaction',
    readonly parent: Turn | undefined,
    /** Where its statements or its transaction go. */
    readonly outer: Session,
    /** The unit of work exists only for this transaction, so every call belongs to it. */
    readonly isPrivate: boolean,
  ) {}
}

interface Call {
  readonly gate: Gate;
  readonly outer: Call | undefined;
  isRolledBack: boolean;
}

// Tells a hook's own calls from those that merely overlap it. Some versions of Node slow every promise
// down while it is on, so it is on only while a call needs it.
const calls = new AsyncLocalStorage<Call>();
let watchedCalls = 0;
const rolledBackCalls = new FinalizationRegistry(stopWatching);

function stopWatching(): void {
  if (--watchedCalls === 0) calls.disable();
}

function isInside(wanted: (call: Call) => boolean): boolean {
  if (watchedCalls === 0) return false;
  for (let call = calls.getStore(); call; call = call.outer) if (wanted(call)) return true;
  return false;
}

/** Keeps one unit of work's calls apart: queries wait for a save, and what cannot wait is refused. */
export class Gate {
  current: Turn | undefined = undefined;
  /** The transaction that the unit of work was made for has failed. */
  isAbandoned = false;
  private readers = 0;
  private waiters: (() => void)[] = [];

  /** Whether the caller is code that the turn itself is running. */
  isCalledBy({ call, isPrivate }: Turn): boolean {
    return call !== undefined && (isPrivate || isInside(other => other === call));
  }

  /** Work that a failed transaction left running must not carry on outside it. */
  assertUsable(): void {
    if (this.isAbandoned || isInside(call => call.isRolledBack && call.gate === this)) {
      throw new QueryError(
        'The transaction that this call belongs to was rolled back. Await all of its work.',
        {
          code: 'TRANSACTION_ENDED',
        },
      );
    }
  }

  assertEditable(action: string): void {
    this.assertUsable();
    const turn = this.current;
    if (turn && !this.admits(turn)) throw busyError(action, turn);
  }

  enter(kind: Turn['kind'], session: Session, isPrivate: boolean): Turn {
    const turn = this.current;
    if (turn && !(turn.session && this.isCalledBy(turn))) {
      throw busyError(kind === 'save' ? 'save' : 'start a transaction', turn);
    }
    return (this.current = new Turn(kind, turn, session, isPrivate));
  }

  leave(turn: Turn): void {
    this.current = turn.parent;
    this.wake();
  }

  reading<Result>(work: () => Result | Promise<Result>, done: () => void): Result | Promise<Result> {
    const turn = this.current;
    // A query that a draining turn waits for may itself need another.
    if (turn && !turn.isDraining && !this.admits(turn))
      return this.change().then(() => this.reading(work, done));
    const finish = (): void => {
      this.readers--;
      done();
      this.wake();
    };
    this.readers++;
    let result: Result | Promise<Result> | undefined;
    try {
      result = work();
      return result instanceof Promise ? result.finally(finish) : result;
    } finally {
      if (!(result instanceof Promise)) finish();
    }
  }

  isBusy(turn: Turn): boolean {
    return this.readers > 0 || this.current !== turn;
  }

  /** Waits for the queries, saves and savepoints that are under way. */
  async drain(turn: Turn): Promise<void> {
    turn.isDraining = true;
    while (this.isBusy(turn)) await this.change();
    turn.isDraining = false;
  }

  /** Runs the application's code during a turn, and waits for what it left running. */
  async callOut<Result>(turn: Turn, work: () => Result | Promise<Result>): Promise<Result> {
    const call: Call = { gate: this, outer: calls.getStore(), isRolledBack: false };
    turn.call = call;
    turn.hasWaited = true;
    this.wake();
    if (!turn.isPrivate) watchedCalls++;
    try {
      return await (turn.isPrivate ? work() : calls.run(call, work));
    } catch (error) {
      call.isRolledBack = turn.kind === 'transaction';
      throw error;
    } finally {
      turn.call = undefined;
      if (this.isBusy(turn)) await this.drain(turn);
      // Once the call is garbage, nothing that it started can still run.
      if (!turn.isPrivate && call.isRolledBack) rolledBackCalls.register(call, undefined);
      else if (!turn.isPrivate) stopWatching();
    }
  }

  /** While a transaction's callback runs, the unit of work is in that transaction for every caller. */
  private admits(turn: Turn): boolean {
    return turn.kind === 'transaction' ? turn.call !== undefined : this.isCalledBy(turn);
  }

  private change(): Promise<void> {
    return new Promise(resolve => this.waiters.push(resolve));
  }

  private wake(): void {
    if (this.waiters.length > 0) for (const resolve of this.waiters.splice(0)) resolve();
  }
}

function busyError(action: string, { kind }: Turn): QueryError {
  return new QueryError(
    `Cannot ${action} while this unit of work is ${kind === 'save' ? 'saving' : 'busy with a transaction'}. Await that first, or give each concurrent task a unit of work of its own.`,
    { code: 'UNIT_OF_WORK_BUSY' },
  );
}
