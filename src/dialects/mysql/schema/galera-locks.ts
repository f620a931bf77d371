import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ignore } from '../../../errors/caught.js';
import { MigrationError, MortiseError } from '../../../errors/index.js';
import { lockLost } from '../../../migrations/runner/lock.js';
import { LOCK_TABLE } from '../../../schema/names.js';
import type { MigrationLocks } from '../../../schema/schema-dialect.js';
import { NO_TIMEOUT, selectRows } from '../../../schema/statements.js';
import type { Session } from '../../../sql/session.js';
import type { RunAside } from '../cluster.js';
import type { MysqlTableSql } from './table-sql.js';

const FORMAT = 1;
const BEAT_INTERVAL = 1000;
/** How long a holder's count must stand still before the lock is taken from it. */
const SILENCE = 10_000;
const LOST_RACE = ['DEADLOCK', 'UNIQUE_VIOLATION'];
const CONFIRM_ATTEMPTS = 5;

interface LockRow {
  readonly format: number;
  readonly holder: string;
  readonly beats: number;
}

function lostRace(error: unknown): boolean {
  return error instanceof MortiseError && LOST_RACE.includes(error.code);
}

/** Whether the statement found its row, and no other node wrote that row at the same time. */
async function wins(connection: Session, statement: string): Promise<boolean> {
  try {
    return (await connection.raw(statement, undefined, NO_TIMEOUT)).rowCount === 1;
  } catch (error) {
    if (lostRace(error)) return false;
    throw error;
  }
}

/**
 * GET_LOCK holds on one node only, so in a cluster the lock is a row. No server frees that when its holder
 * dies: the holder counts up in it, and a runner that sees the count stand still takes over.
 */
export function galeraLocks(sql: MysqlTableSql, runAside: RunAside): MigrationLocks {
  const holder = `'${randomUUID()}'`;
  const named = (name: string): string => `name = SHA1(${sql.text(name)})`;
  const mine = (name: string): string => `${named(name)} AND holder = ${holder}`;
  let table: string | undefined;
  let beating: AbortController | undefined;
  let watched = { state: '', at: 0, silence: 0 };

  async function ensureTable(connection: Session): Promise<string> {
    const [{ schema, found }] = await selectRows<{ schema: string; found: number }>(
      connection,
      `SELECT DATABASE() AS \`schema\`, COUNT(*) AS found FROM information_schema.TABLES WHERE ${sql.inCatalog({ name: LOCK_TABLE })}`,
    );
    const quoted = sql.quoteTable({ schema, name: LOCK_TABLE });
    const columns =
      'name CHAR(40) PRIMARY KEY, format INT NOT NULL, holder CHAR(36) NOT NULL, beats INT NOT NULL';
    if (Number(found) === 0)
      await selectRows(connection, `CREATE TABLE IF NOT EXISTS ${quoted} (${columns}) ENGINE = InnoDB`);
    return quoted;
  }

  /** While a schema changes, the cluster holds up the holder's writes and our reads alike. That time does not count. */
  function isAbandoned(row: LockRow): boolean {
    const [state, at] = [`${row.holder} ${row.beats}`, performance.now()];
    const silence = state === watched.state ? watched.silence + Math.min(at - watched.at, BEAT_INTERVAL) : 0;
    watched = { state, at, silence };
    return silence >= SILENCE;
  }

  async function take(connection: Session, name: string): Promise<boolean> {
    table ??= await ensureTable(connection);
    const [row] = await selectRows<LockRow>(connection, `SELECT * FROM ${table} WHERE ${named(name)}`);
    if (!row)
      return wins(
        connection,
        `INSERT INTO ${table} VALUES (SHA1(${sql.text(name)}), ${FORMAT}, ${holder}, 0)`,
      );
    if (row.format !== FORMAT) {
      throw new MigrationError(
        `The table ${LOCK_TABLE} was not written by this version of Mortise. Upgrade it.`,
        {
          code: 'MIGRATION_INVALID',
        },
      );
    }
    const unchanged = `${named(name)} AND holder = ${sql.text(row.holder)} AND beats = ${row.beats}`;
    const isFree = `'${row.holder}'` === holder || isAbandoned(row);
    return isFree && wins(connection, `UPDATE ${table} SET holder = ${holder} WHERE ${unchanged}`);
  }

  async function beat(name: string, signal: AbortSignal): Promise<void> {
    for (;;) {
      await sleep(BEAT_INTERVAL, undefined, { signal, ref: false });
      await runAside(`UPDATE ${table} SET beats = beats + 1 WHERE ${mine(name)}`).catch(ignore);
    }
  }

  return {
    async tryOnConnection(connection, name) {
      if (!(await take(connection, name))) return false;
      beating = new AbortController();
      beat(name, beating.signal).catch(ignore);
      return true;
    },
    /** As a write, it makes a transaction conflict with a takeover on any node. */
    async confirm(session, name) {
      const statement = `UPDATE ${table} SET beats = beats + 1 WHERE ${mine(name)}`;
      for (let attempt = 1; !(await wins(session, statement)); attempt++) {
        if (session.inTransaction || attempt === CONFIRM_ATTEMPTS) lockLost();
      }
    },
    async release(connection, name) {
      beating?.abort();
      await selectRows(connection, `DELETE FROM ${table} WHERE ${mine(name)}`);
    },
  };
}
