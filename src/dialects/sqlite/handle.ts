import type { Database } from 'better-sqlite3';
import { ConnectionError } from '../../errors/index.js';
import type { SqliteCursor } from './cursor.js';
import { Statements } from './statements.js';

/** One connection of the driver. It opens on use, so that connecting creates no file. */
export class Handle {
  readonly cursors: Set<SqliteCursor> = new Set();
  private opened: Statements | undefined;

  constructor(private readonly open: () => Database) {}

  get statements(): Statements {
    return (this.opened ??= new Statements(this.open()));
  }

  get isOpen(): boolean {
    return this.opened !== undefined;
  }

  get inTransaction(): boolean {
    return this.opened?.database.inTransaction ?? false;
  }

  /** Lets go of the driver's connection, and gives it if there is one. */
  detach(): Database | undefined {
    for (const cursor of this.cursors) {
      cursor.interrupt(
        new ConnectionError('The database was closed during a stream.', { code: 'DATABASE_CLOSED' }),
      );
    }
    const database = this.opened?.database;
    this.opened = undefined;
    return database;
  }

  close(): void {
    this.detach()?.close();
  }
}
