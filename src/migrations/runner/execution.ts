import { messageOf } from '../../errors/caught.js';
import { ConnectionError, MigrationError, MortiseError } from '../../errors/index.js';
import { sql, type SqlFragment } from '../../expressions/sql-fragment.js';
import { renderSql } from '../../query/raw.js';
import type { SchemaDialect } from '../../schema/schema-dialect.js';
import {
  forScript,
  NO_SURROUNDINGS,
  NO_TIMEOUT,
  runStatements,
  withSurroundings,
} from '../../schema/statements.js';
import type { RawOutcome, Session } from '../../sql/session.js';
import type { Migration, MigrationContext } from '../migration.js';
import type { MigrationPlan, PlannedStep } from '../operations/plan.js';
import { sha256, type Direction } from '../operations/record.js';
import type { History, HistoryRow, Progress } from './history.js';
import { stopIfAborted } from './lock.js';

const HEARTBEAT = 5000;

interface MigrationAtWork {
  readonly id: string;
  readonly direction: Direction;
  readonly steps: number;
  /** Since the migration started. */
  readonly elapsedMs: number;
}

/** `waiting`: another runner has the lock. `step`: one begins. `running`: it is still at work, every five seconds. */
export type MigrationProgress =
  | { readonly kind: 'waiting' }
  | ({ readonly kind: 'start' | 'done' } & MigrationAtWork)
  | ({
      readonly kind: 'step' | 'running';
      readonly step: number;
      readonly description: string;
    } & MigrationAtWork);

export interface ExecutionOptions {
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((event: MigrationProgress) => void) | undefined;
}

function contextOf(session: Session, { tenantSchema }: Migration): MigrationContext {
  const send = async (statement: SqlFragment): Promise<RawOutcome> => {
    const { sql: text, parameters } = renderSql(statement, session.dialect.syntax);
    return session.raw(text, parameters, NO_TIMEOUT);
  };
  return {
    database: session.dialect.name,
    sql,
    table: name => sql.raw(session.dialect.syntax.quoteTable({ schema: tenantSchema, name })),
    query: async <Row>(statement: SqlFragment) => (await send(statement)).rows as Row[],
    execute: async statement => (await send(statement)).rowCount,
  };
}

async function perform(session: Session, { work }: PlannedStep, migration: Migration): Promise<void> {
  await (typeof work === 'function' ? work(contextOf(session, migration)) : runStatements(session, work));
}

/** Runs one direction of one migration, on a session that holds the lock. */
export class Execution {
  private readonly started = performance.now();

  constructor(
    private readonly dialect: SchemaDialect,
    private readonly history: History,
    private readonly plan: MigrationPlan,
    private readonly options: ExecutionOptions,
  ) {}

  report(kind: 'start' | 'done'): void {
    this.options.onProgress?.({ kind, ...this.running() });
  }

  async runAtomically(transaction: Session): Promise<void> {
    const { migration, direction, steps, surroundings } = this.plan;
    const outcome = 'Nothing of it was kept.';
    await runStatements(transaction, surroundings.first);
    for (const [index, step] of steps.entries()) {
      await this.watch(index, () => perform(transaction, step, migration)).catch((error: unknown) => {
        throw this.failure(error, index, outcome);
      });
    }
    await runStatements(transaction, surroundings.last).catch((error: unknown) => {
      throw this.failure(error, undefined, outcome);
    });
    await runStatements(transaction, [
      direction === 'up' ? this.history.insert(migration) : this.history.delete(migration),
    ]);
  }

  /** Each step commits and is noted in the history, so that the next run goes on where this one stopped. */
  async runStepwise(connection: Session, row: HistoryRow | undefined): Promise<void> {
    const { migration, direction, steps } = this.plan;
    if (!row) await runStatements(connection, [this.history.insert(migration, this.progress(0))]);
    for (let index = await this.resumePoint(connection, row?.progress); index < steps.length; index++) {
      try {
        await this.watch(index, () => this.runStep(connection, index));
      } catch (error) {
        throw this.failure(error, index, await this.noteFailure(connection, index, error));
      }
    }
    await this.record(
      connection,
      direction === 'up' ? this.history.complete(migration) : this.history.delete(migration),
    );
  }

  /** A runner that has lost the lock must not write over the progress of the one that has it. */
  private async record(session: Session, statement: string): Promise<void> {
    await this.dialect.locks.confirm?.(session, this.history.lockName);
    await runStatements(session, [statement]);
  }

  private async runStep(connection: Session, index: number): Promise<void> {
    const { migration, steps } = this.plan;
    const step = steps[index];
    const { surroundings = NO_SURROUNDINGS } = step;
    const note = (session: Session, progress: Progress): Promise<void> =>
      this.record(session, this.history.setProgress(migration, progress));
    const work = async (session: Session): Promise<void> => {
      await runStatements(session, surroundings.first);
      await perform(session, step, migration);
      await runStatements(session, surroundings.last);
      await note(session, this.progress(index + 1));
    };
    if (this.fitsTransaction(step)) {
      return withSurroundings(connection, surroundings, () =>
        connection.transaction(work, { signal: this.options.signal }),
      );
    }
    await note(connection, { ...this.progress(index), started: await this.fingerprint(connection, step) });
    await withSurroundings(connection, surroundings, () => work(connection));
  }

  private fitsTransaction({ kind, work }: PlannedStep): boolean {
    if (kind === 'schema') return this.dialect.transactionalDdl;
    // A function that asked for no transaction may want to commit in batches.
    return kind === 'data' && (typeof work !== 'function' || this.plan.migration.transaction !== false);
  }

  private async fingerprint(connection: Session, { names }: PlannedStep): Promise<string> {
    return sha256(names.length === 0 ? '' : await this.dialect.fingerprint(connection, names));
  }

  private async resumePoint(connection: Session, progress: Progress | undefined): Promise<number> {
    if (!progress) return 0;
    const { migration, steps } = this.plan;
    const { done, digest, started } = progress;
    if (digest !== this.progress(done).digest) {
      throw new MigrationError(
        `${migration.id} stopped after step ${done}, and the steps up to there have changed since. Put them back as they were; only later ones can be mended.`,
        { code: 'MIGRATION_EDITED' },
      );
    }
    // A runner died during the next step. If what the step changes has changed, the server finished it.
    const isFinished =
      started !== undefined &&
      done < steps.length &&
      started !== (await this.fingerprint(connection, steps[done]));
    return isFinished ? done + 1 : done;
  }

  /** Gives what the error's message is to say about the state of things. */
  private async noteFailure(connection: Session, index: number, error: unknown): Promise<string> {
    const { migration, direction } = this.plan;
    const isInDoubt =
      error instanceof ConnectionError || (error instanceof MortiseError && error.code === 'COMMIT_UNKNOWN');
    const untouched =
      direction === 'up' ? this.history.delete(migration) : this.history.setProgress(migration, undefined);
    const statement = index === 0 ? untouched : this.history.setProgress(migration, this.progress(index));
    // If this cannot be written either, the next run finds out for itself how far this one got.
    if (!isInDoubt) await this.record(connection, statement).catch(() => undefined);
    if (index === 0) return 'No step before it has run.';
    return `${index === 1 ? 'Step 1 is' : `Steps 1 to ${index} are`} done for good. Mend the cause and run it again: it resumes at step ${index + 1}.`;
  }

  private progress(done: number): Progress {
    const texts = this.plan.steps
      .slice(0, done)
      .map(({ work, description }) => (typeof work === 'function' ? description : forScript(work)));
    return { direction: this.plan.direction, done, digest: sha256(JSON.stringify(texts)) };
  }

  private running(): MigrationAtWork {
    const { migration, direction, steps } = this.plan;
    return {
      id: migration.id,
      direction,
      steps: steps.length,
      elapsedMs: Math.round(performance.now() - this.started),
    };
  }

  private async watch(index: number, work: () => Promise<void>): Promise<void> {
    const { signal, onProgress } = this.options;
    stopIfAborted(signal);
    const tell = (kind: 'step' | 'running'): void =>
      onProgress?.({
        kind,
        step: index + 1,
        description: this.plan.steps[index].description,
        ...this.running(),
      });
    tell('step');
    const timer = setInterval(tell, HEARTBEAT, 'running').unref();
    try {
      await work();
    } finally {
      clearInterval(timer);
    }
  }

  private failure(cause: unknown, index: number | undefined, outcome: string): MigrationError {
    const { migration, direction, steps } = this.plan;
    const place =
      index === undefined
        ? 'its last check'
        : `step ${index + 1} of ${steps.length} (${steps[index].description})`;
    const reason = messageOf(cause).replace(/\.?\s*$/, '.');
    const code =
      cause instanceof MortiseError && ['CANCELED', 'MIGRATION_LOCK_LOST'].includes(cause.code)
        ? cause.code
        : undefined;
    return new MigrationError(
      `${direction === 'up' ? 'Applying' : 'Reverting'} ${migration.id} failed at ${place}: ${reason} ${outcome}`,
      { cause, code },
    );
  }
}
