import { ignore } from '../../errors/caught.js';
import { ConnectionError } from '../../errors/index.js';
import type { Dialect } from '../../sql/dialect.js';
import type { Connection, ConnectionUse, Failure, Pool, TransactionSyntax } from '../../sql/driver.js';
import type { DatabaseAdmin, MaybePromise } from '../../sql/session.js';
import { STANDARD_SAVEPOINTS } from '../shared/drivers.js';
import { Mutex } from '../shared/mutex.js';
import { SqliteConnection } from './connection.js';
import { sqliteDialect } from './dialect.js';
import { describeSqliteError } from './errors.js';
import { Handle } from './handle.js';
import type { Storage } from './storage.js';

/**
 * SQLite has one writer at a time, so statements and transactions take turns on one main connection.
 * While that is taken, reads of a file go to a second one, which sees only what is committed.
 */
export class SqlitePool implements Pool {
  readonly dialect: Dialect = sqliteDialect;
  readonly admin: DatabaseAdmin;
  readonly transactions: TransactionSyntax;
  private readonly turn = new Mutex();
  private readonly mainHandle = this.newHandle();
  private readonly readerHandle = this.newHandle();
  private readonly streamHandles = new Set<Handle>();
  /** Those whose cursors stand in a writer's way. */
  private readonly blockingHandles = new Set<Handle>([this.mainHandle]);
  private readonly main: SqliteConnection;
  private readonly reader: SqliteConnection;
  private closed = false;

  constructor(
    private readonly storage: Storage,
    private readonly busyTimeout: number,
  ) {
    this.main = this.connectionOn(this.mainHandle, () => this.turn.leave());
    this.reader = this.connectionOn(this.readerHandle, ignore);
    // Taking the write lock at the start spares a transaction that reads first from failing when it writes.
    // Transactions then run one after another, which meets every isolation level.
    const begin = [storage.readonly ? 'BEGIN' : 'BEGIN IMMEDIATE'];
    this.transactions = { ...STANDARD_SAVEPOINTS, begin: () => begin };
    this.admin = {
      name: storage.name,
      description: `SQLite database "${storage.name}"`,
      exists: async () => storage.exists(this.mainHandle),
      create: () => this.create(),
      drop: async () => this.drop(),
    };
  }

  /** Finds out now, and not at the first query, that a file is no database. */
  async check(): Promise<void> {
    const isMissingFile = this.storage.isShareable && !this.storage.exists(this.mainHandle);
    if (!isMissingFile || this.storage.readonly) await this.main.read('PRAGMA schema_version', []);
  }

  acquire(use: ConnectionUse, sql = ''): MaybePromise<Connection> {
    if (use === 'stream') return this.storage.isShareable ? this.streamOnSide() : this.streamOnMain();
    if (this.turn.isHeld && this.storage.isShareable) {
      if (use === 'read' || (use === 'statement' && this.reader.onlyReads(sql))) return this.reader;
    }
    return this.turn.enter()?.then(() => this.main) ?? this.main;
  }

  describe(error: unknown): Failure {
    return describeSqliteError(error);
  }

  async close(): Promise<void> {
    this.closed = true;
    this.closeSideHandles();
    this.storage.close(this.mainHandle);
  }

  private newHandle(): Handle {
    return new Handle(() => {
      if (this.closed) throw new ConnectionError('The database is closed.', { code: 'DATABASE_CLOSED' });
      return this.storage.open();
    });
  }

  private connectionOn(handle: Handle, release: () => void, cursorOpened?: () => void): SqliteConnection {
    const beforeWrite = (): void => {
      for (const { cursors } of this.blockingHandles) {
        if (cursors.size > 0) cursors.forEach(cursor => cursor.readAhead());
      }
    };
    return new SqliteConnection(handle, {
      busyTimeout: this.busyTimeout,
      beforeWrite,
      release,
      cursorOpened,
    });
  }

  private streamOnSide(): Connection {
    const handle = this.newHandle();
    this.streamHandles.add(handle);
    const release = (): void => {
      this.streamHandles.delete(handle);
      this.blockingHandles.delete(handle);
      handle.close();
    };
    return this.connectionOn(handle, release, () => {
      const [[mode]] = handle.statements.read('SELECT * FROM pragma_journal_mode', []);
      if (mode !== 'wal') this.blockingHandles.add(handle);
    });
  }

  /** The turn is needed only to start outside anyone's transaction: a later write reads the cursor ahead. */
  private async streamOnMain(): Promise<Connection> {
    await this.turn.enter();
    let hasTurn = true;
    const leave = (): void => {
      if (hasTurn) this.turn.leave();
      hasTurn = false;
    };
    const connection = this.connectionOn(this.mainHandle, leave, leave);
    // By the time of the release, a transaction on the main connection is someone else's.
    connection.release = leave;
    return connection;
  }

  private closeSideHandles(): void {
    for (const handle of [this.readerHandle, ...this.streamHandles]) handle.close();
  }

  private async create(): Promise<boolean> {
    if (this.storage.exists(this.mainHandle)) return false;
    await this.main.read('PRAGMA schema_version', []);
    return true;
  }

  private drop(): boolean {
    if (this.turn.isHeld) {
      throw new ConnectionError('The database cannot be dropped while a transaction is open on it.', {
        code: 'DATABASE_IN_USE',
      });
    }
    const existed = this.storage.exists(this.mainHandle);
    this.closeSideHandles();
    this.storage.remove(this.mainHandle);
    return existed;
  }
}
