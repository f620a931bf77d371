import { Mutex } from '../../dialects/shared/mutex.js';
import { ignore } from '../../errors/caught.js';
import { QueryError, type MortiseError } from '../../errors/index.js';
import type { Connection, TransactionState } from '../../sql/driver.js';
import type { MaybePromise } from '../../sql/session.js';
import { CONTROL } from './operations.js';
import type { Call, Runner } from './runner.js';
import { always, checkRunOptions, waitFor } from './waiting.js';

/** A transaction, a savepoint or a reservation, which may end while a call waits for its turn. */
export interface Scope {
  assertOpen(): void;
}

export const ANY_SCOPE: Scope = { assertOpen: ignore };

/** One connection that is kept for a while: it takes calls in turn, and knows what is left of its transaction. */
export class Lease {
  /** Whether the connection must not go back to the pool. */
  broken = false;
  private state: TransactionState | 'none' = 'none';
  /** The error that aborted or ended the transaction, whether or not the caller swallowed it. */
  private failure: unknown;
  private readonly turn = new Mutex();
  private readonly leave = (): void => this.turn.leave();

  constructor(
    readonly connection: Connection,
    private readonly runner: Runner,
  ) {}

  run<Input, Output>(call: Call<Input, Output>, scope: Scope): MaybePromise<Output> {
    const wait = this.turn.enter();
    if (!wait) return this.runInTurn(call, scope);
    const entered = call.options ? waitFor(wait, undefined, call.options, this.leave) : wait;
    return entered.then(() => this.runInTurn(call, scope));
  }

  /** Waits for the calls that were made so far. */
  async idle(): Promise<void> {
    await this.turn.enter();
    this.leave();
  }

  /** Runs statements that begin or end a transaction or a savepoint, with nothing between them. */
  async control(statements: readonly string[], scope: Scope, signal?: AbortSignal): Promise<void> {
    await this.turn.enter();
    try {
      for (const sql of statements) await this.send(controlCall(sql, signal), scope);
    } finally {
      this.leave();
    }
  }

  async begin(statements: readonly string[], scope: Scope, signal: AbortSignal | undefined): Promise<void> {
    try {
      await this.control(statements, scope, signal);
      this.state = 'active';
    } catch (error) {
      // An isolation level that was set would apply to the next transaction, whoever begins it.
      this.broken ||= statements.length > 1;
      throw error;
    }
  }

  async commit(): Promise<void> {
    await this.control(['COMMIT'], ANY_SCOPE);
    this.state = 'none';
  }

  /** Ends the transaction by statements other than COMMIT and ROLLBACK, as a two-phase commit does. */
  async conclude(statements: readonly string[], evenIfFailed: boolean): Promise<void> {
    if (evenIfFailed) this.state = 'none';
    await this.control(statements, ANY_SCOPE);
    this.state = 'none';
  }

  /** Never throws: the error that led here matters more, and cutting the link rolls back too. */
  async rollBack(toSavepoint: readonly string[] | undefined, scope: Scope = ANY_SCOPE): Promise<void> {
    await this.turn.enter();
    try {
      scope.assertOpen();
      await this.undo(toSavepoint);
    } catch {
      // The enclosing scope has ended, and has undone this one with it.
    } finally {
      this.leave();
    }
  }

  private async undo(toSavepoint: readonly string[] | undefined): Promise<void> {
    const isNeeded = toSavepoint ? this.state !== 'ended' : this.connection.inTransaction;
    try {
      for (const sql of isNeeded ? (toSavepoint ?? ['ROLLBACK']) : []) {
        await this.runner.run(this.connection, controlCall(sql), false);
      }
      if (isNeeded) this.state = 'active';
    } catch (error) {
      this.broken = true;
      this.state = 'ended';
      this.failure = error;
    }
    if (!toSavepoint) this.state = 'none';
  }

  private runInTurn<Input, Output>(call: Call<Input, Output>, scope: Scope): MaybePromise<Output> {
    let result: MaybePromise<Output>;
    try {
      result = this.send(call, scope);
    } catch (error) {
      this.leave();
      throw error;
    }
    return always(result, this.leave);
  }

  private send<Input, Output>(call: Call<Input, Output>, scope: Scope): MaybePromise<Output> {
    scope.assertOpen();
    if (call.options) checkRunOptions(call.options);
    const { kind, onlyReads } = call.operation;
    if (this.state === 'none')
      return this.runner.run(this.connection, call, !onlyReads && kind !== 'transaction');
    if (this.state !== 'active') throw this.aborted();
    let result: MaybePromise<Output>;
    try {
      result = this.runner.run(this.connection, call, kind === 'transaction' && call.sql === 'COMMIT');
    } catch (error) {
      return this.noteFailure(error);
    }
    if (!(result instanceof Promise)) return kind === 'raw' ? this.stillOpen(result) : result;
    const checked = kind === 'raw' ? (output: Output) => this.stillOpen(output) : undefined;
    return result.then(checked, (error: unknown) => this.noteFailure(error));
  }

  private noteFailure(error: unknown): Promise<never> {
    const note = (state: TransactionState): never => {
      this.state = state;
      this.failure = error;
      throw error;
    };
    const state = this.connection.lost ? 'ended' : this.connection.stateAfterFailure();
    return state instanceof Promise ? state.then(note) : note(state);
  }

  /** Once a user's SQL has ended the transaction, every later statement would commit on its own. */
  private stillOpen<Output>(output: Output): Output {
    if (this.connection.inTransaction) return output;
    this.state = 'ended';
    throw (this.failure = new QueryError(
      'This statement ended the transaction, so the work before it may be committed. Leave COMMIT and ROLLBACK to Mortise, and on MySQL change the schema outside transactions.',
      { code: 'TRANSACTION_ENDED' },
    ));
  }

  private aborted(): MortiseError {
    return new QueryError(
      `An earlier error aborted this transaction. To go on after an error, put its statement in uow.transaction(). The error was: ${(this.failure as Error).message}`,
      { code: 'TRANSACTION_ABORTED', cause: this.failure },
    );
  }
}

function controlCall(sql: string, signal?: AbortSignal): Call<undefined, void> {
  return { operation: CONTROL, sql, input: undefined, options: signal && { signal } };
}
