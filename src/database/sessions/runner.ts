import { setTimeout as sleep } from 'node:timers/promises';
import { ignore } from '../../errors/caught.js';
import type { MortiseError } from '../../errors/index.js';
import type { Connection } from '../../sql/driver.js';
import type { MaybePromise, RunOptions } from '../../sql/session.js';
import type { Translator } from '../failures/translate.js';
import type { ConnectOptions } from '../options.js';
import { overdueTurn } from './event-loop.js';
import { seemsToRead, type Operation } from './operations.js';
import { timedOut, waitFor, watch } from './waiting.js';

/** How long the server gets to confirm that it stopped a statement, before the link is cut. */
const STOP_GRACE = 3000;
const STOP_INTERVAL = 250;

export interface Call<Input, Output> {
  readonly operation: Operation<Input, Output>;
  readonly sql: string;
  readonly input: Input;
  readonly options: RunOptions | undefined;
}

/** A call that was told to stop. Without an answer, nobody knows what it did. */
class Stopped {
  constructor(
    readonly reason: MortiseError,
    readonly answered: boolean,
  ) {}
}

/** Sends one call over a connection: it watches the time, logs, and translates the error. */
export class Runner {
  constructor(
    readonly translator: Translator,
    private readonly options: ConnectOptions,
    private readonly dropsStoppedAnswers = false,
  ) {}

  /** Whether something may try to stop a call with these options. */
  canStop(options: RunOptions | undefined): boolean {
    return (options?.signal ?? options?.timeout ?? this.options.timeout) !== undefined;
  }

  /** `commits` says that the call, if it succeeds, makes changes permanent. */
  run<Input, Output>(
    connection: Connection,
    call: Call<Input, Output>,
    commits: boolean,
  ): MaybePromise<Output> {
    const timeout = call.options?.timeout ?? this.options.timeout;
    const started = this.options.log ? performance.now() : 0;
    let result: MaybePromise<Output>;
    if (connection.lost) throw this.translator.noticed(this.translator.lost());
    try {
      result = call.operation.send(connection, call.sql, call.input, timeout);
    } catch (error) {
      throw this.failed(connection, call, commits, started, error);
    }
    if (!(result instanceof Promise)) {
      const output = this.succeeded(call, started, result);
      const turn = call.options?.signal && overdueTurn();
      return turn ? turn.then(() => output) : output;
    }
    const pending = this.canStop(call.options) ? this.stoppable(connection, call, timeout, result) : result;
    return pending.then(
      output => this.succeeded(call, started, output),
      (error: unknown) => {
        throw this.failed(connection, call, commits, started, error);
      },
    );
  }

  private stoppable<Input, Output>(
    connection: Connection,
    { operation, sql, options }: Call<Input, Output>,
    timeout: number | undefined,
    running: Promise<Output>,
  ): Promise<Output> {
    return new Promise((resolve, reject) => {
      let stopping = false;
      const unwatch = watch(
        options?.signal,
        timeout,
        () => timedOut(timeout),
        reason => {
          stopping = true;
          // A write that finished first has happened, and must say so. A stopped read may have been cut short.
          const keepsResult = !seemsToRead(operation, sql);
          this.stop(connection, running, reason, keepsResult).then(
            output => (keepsResult ? resolve(output) : reject(new Stopped(reason, true))),
            reject,
          );
        },
      );
      const settle =
        <T>(pass: (value: T) => void) =>
        (value: T) => {
          unwatch();
          if (!stopping) pass(value);
        };
      running.then(settle(resolve), settle(reject));
    });
  }

  /** Settles when the call has ended and no request to stop it can still hit another one. */
  private async stop<Output>(
    connection: Connection,
    running: Promise<Output>,
    reason: MortiseError,
    mayWrite: boolean,
  ): Promise<Output> {
    let outcome: PromiseSettledResult<Output> | undefined;
    let gaveUp = false;
    const ended = Promise.allSettled([running]).then(([settled]) => void (outcome = settled));
    const insist = async (): Promise<void> => {
      // A request that overtakes its statement finds nothing to stop, so it is repeated.
      while (!outcome && !gaveUp) {
        await connection.cancel().catch(ignore);
        await Promise.race([ended, sleep(STOP_INTERVAL, undefined, { ref: false })]);
      }
    };
    await waitFor(insist(), undefined, { timeout: STOP_GRACE }, ignore).catch(() => {
      gaveUp = true;
      connection.destroy();
    });
    if (outcome?.status === 'fulfilled') return outcome.value;
    if (mayWrite && this.dropsStoppedAnswers) throw new Stopped(reason, false);
    const failure = outcome && this.translator.ofStatement(outcome.reason, { sql: '' });
    throw new Stopped(reason, failure !== undefined && failure.code !== 'CONNECTION_LOST');
  }

  private succeeded<Input, Output>(call: Call<Input, Output>, started: number, output: Output): Output {
    if (this.options.log && !call.operation.isQuiet) {
      this.log(call, started, call.operation.rowCount && { rowCount: call.operation.rowCount(output) });
    }
    return output;
  }

  private failed<Input, Output>(
    connection: Connection,
    call: Call<Input, Output>,
    commits: boolean,
    started: number,
    thrown: unknown,
  ): MortiseError {
    const { operation, sql, input, options } = call;
    const timeout = options?.timeout ?? this.options.timeout;
    let error =
      thrown instanceof Stopped
        ? thrown.reason
        : this.translator.ofStatement(thrown, { sql, parameters: operation.parameters?.(input), timeout });
    if (thrown instanceof Stopped ? !thrown.answered : error.code === 'CONNECTION_LOST') {
      connection.destroy();
      if (commits && thrown instanceof Stopped) error = this.translator.stoppedCommit(error);
      else if (commits) error = this.translator.unknownOutcome(thrown);
    }
    if (this.options.log) this.log(call, started, { error });
    return this.translator.noticed(error);
  }

  private log<Input, Output>(
    { operation, sql, input }: Call<Input, Output>,
    started: number,
    outcome: object | undefined,
  ): void {
    const { kind, executions, parameters } = operation;
    try {
      this.options.log!({
        sql,
        durationMs: performance.now() - started,
        kind,
        ...outcome,
        ...(executions && { executions: executions(input) }),
        ...(this.options.logParameters && { parameters: parameters?.(input) ?? [] }),
      });
    } catch (error) {
      // Throwing would make a statement that succeeded, perhaps a commit, look as if it had failed.
      process.emitWarning(`The log function of Mortise threw: ${String(error)}`);
    }
  }
}
