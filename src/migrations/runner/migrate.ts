import { MigrationError } from '../../errors/index.js';
import type { SchemaDialect } from '../../schema/schema-dialect.js';
import { NO_SURROUNDINGS, runStatements } from '../../schema/statements.js';
import type { Session } from '../../sql/session.js';
import { createDatabaseIfMissing } from '../create.js';
import type { Migration } from '../migration.js';
import { planMigration, Replay, type MigrationPlan } from '../operations/plan.js';
import type { Direction } from '../operations/record.js';
import { countThrough, inOrder } from '../ordering.js';
import { Execution, type ExecutionOptions } from './execution.js';
import { History, type MigrationsTableOptions, type HistoryRow } from './history.js';
import { MigrationLock, type MigrationLockOptions } from './lock.js';
import { editedMessage, unknownMessage } from './status.js';

export interface MigrateOptions extends MigrationsTableOptions, MigrationLockOptions, ExecutionOptions {
  /** The id or name of the migration to end at, going up or down. `'0'` reverts them all. Defaults to the last. */
  readonly to?: string | undefined;
  /** Asked before any migration is reverted, with their ids. If it says no, nothing is done. */
  readonly confirmRevert?: ((ids: readonly string[]) => boolean | Promise<boolean>) | undefined;
}

/** The ids of the migrations that this run, and no other runner, applied and reverted. */
export interface MigrateResult {
  readonly applied: string[];
  readonly reverted: string[];
}

interface Move {
  readonly migration: Migration;
  readonly direction: Direction;
  /** The migrations that make up the schema when the move starts. */
  readonly basis: readonly Migration[];
}

class Migrator {
  private readonly history: History;
  private readonly lock: MigrationLock;
  private readonly replay: Replay;
  private readonly wanted: readonly Migration[];
  private readonly checksums = new Map<Migration, string>();

  constructor(
    private readonly dialect: SchemaDialect,
    session: Session,
    private readonly migrations: readonly Migration[],
    private readonly options: MigrateOptions,
  ) {
    this.history = new History(dialect, options);
    this.lock = new MigrationLock(dialect, session, this.history.lockName, options, () =>
      options.onProgress?.({ kind: 'waiting' }),
    );
    this.replay = new Replay(dialect.name);
    this.wanted = migrations.slice(0, countThrough(migrations, options.to));
  }

  async run(): Promise<MigrateResult> {
    const result: MigrateResult = { applied: [], reverted: [] };
    let moves = await this.currentMoves();
    // A fault in any of them, such as a missing down(), is found before the first has run.
    const plans = new Map(moves.map(move => [keyOf(move), this.plan(move)]));
    const reverting = moves.filter(move => move.direction === 'down').map(move => move.migration.id);
    if (reverting.length > 0 && (await this.options.confirmRevert?.(reverting)) === false) return result;

    while (moves.length > 0) {
      const [move, ...later] = moves;
      const isMine = await this.perform(move, plans.get(keyOf(move)) ?? this.plan(move));
      if (isMine) (move.direction === 'up' ? result.applied : result.reverted).push(move.migration.id);
      moves = isMine ? later : await this.currentMoves();
    }
    return result;
  }

  private async currentMoves(): Promise<Move[]> {
    return this.movesFrom((await this.lock.read(session => this.history.read(session))) ?? []);
  }

  private plan({ migration, direction, basis }: Move): MigrationPlan {
    return planMigration(this.dialect, migration, direction, this.replay.after(basis));
  }

  /** False if another runner has changed the history since the move was chosen. */
  private async perform(move: Move, plan: MigrationPlan): Promise<boolean> {
    const execution = await this.lock.hold(
      plan.isAtomic,
      plan.isAtomic ? plan.surroundings : NO_SURROUNDINGS,
      async session => {
        const rows = await this.history.read(session);
        const [next] = this.movesFrom(rows ?? [], 1);
        if (!next || keyOf(next) !== keyOf(move)) return undefined;
        if (!rows) await runStatements(session, this.history.create());
        const row = rows?.find(({ id }) => id === move.migration.id);
        if (plan.isAtomic && row?.progress)
          throw new MigrationError(
            `${row.id} was begun with transaction: false. Put that back to finish it.`,
            { code: 'MIGRATION_EDITED' },
          );
        const started = new Execution(this.dialect, this.history, plan, this.options);
        started.report('start');
        await (plan.isAtomic ? started.runAtomically(session) : started.runStepwise(session, row));
        return started;
      },
    );
    execution?.report('done');
    return execution !== undefined;
  }

  /** What is left to do: an interrupted move first, then the reverts, then all that is missing, whatever its date. */
  private movesFrom(rows: readonly HistoryRow[], limit = Infinity): Move[] {
    const listed = new Map(rows.map(row => [row.id, row]));
    const progressOf = ({ id }: Migration): Direction | undefined => listed.get(id)?.progress?.direction;
    let basis = this.migrations.filter(
      migration => listed.has(migration.id) && progressOf(migration) !== 'up',
    );
    const edited = basis.find(migration => this.checksumOf(migration) !== listed.get(migration.id)!.checksum);
    if (edited) throw new MigrationError(editedMessage(edited.id), { code: 'MIGRATION_EDITED' });

    const moves: Move[] = [];
    const [present, wanted] = [new Set(basis), new Set(this.wanted)];
    const add = (migration: Migration, direction: Direction): void => {
      if (moves.length >= limit) return;
      moves.push({ migration, direction, basis });
      if (direction === 'up') present.add(migration);
      else present.delete(migration);
      basis = this.migrations.filter(other => present.has(other));
    };
    for (const migration of this.migrations)
      if (progressOf(migration)) add(migration, progressOf(migration)!);
    for (const migration of basis.toReversed()) if (!wanted.has(migration)) add(migration, 'down');
    for (const migration of wanted) if (!present.has(migration)) add(migration, 'up');

    // An older release may start against a newer database, as long as it has nothing to change.
    const last = this.wanted.at(-1)?.id ?? '';
    const known = new Set(this.migrations.map(({ id }) => id));
    const unknown = rows.filter(({ id }) => !known.has(id));
    const blocking = unknown.find(
      ({ id }) => moves.length > 0 || (this.options.to !== undefined && id > last),
    );
    if (blocking) throw new MigrationError(unknownMessage(blocking.id), { code: 'MIGRATION_UNKNOWN' });
    return moves;
  }

  private checksumOf(migration: Migration): string {
    if (!this.checksums.has(migration)) this.checksums.set(migration, this.history.checksumOf(migration));
    return this.checksums.get(migration)!;
  }
}

function keyOf({ migration, direction, basis }: Move): string {
  return [direction, migration.id, ...basis.map(({ id }) => id)].join();
}

/** Brings the database to a migration, creating the database first if it is missing. */
export async function migrate(
  session: Session,
  migrations: readonly Migration[],
  options: MigrateOptions = {},
): Promise<MigrateResult> {
  if (session.inTransaction) {
    throw new MigrationError('Migrations make their own transactions. Run them outside of one.', {
      code: 'MIGRATION_INVALID',
    });
  }
  const migrator = new Migrator(
    await session.dialect.loadSchemaDialect(),
    session,
    inOrder(migrations),
    options,
  );
  await createDatabaseIfMissing(session);
  return migrator.run();
}
