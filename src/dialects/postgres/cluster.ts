import { ConnectionError } from '../../errors/index.js';
import type {
  ExplainDialect,
  LogPosition,
  ReplicationDialect,
  TwoPhaseDialect,
} from '../../sql/cluster-dialect.js';
import type { Session } from '../../sql/session.js';

/** A promotion starts a new timeline, whose number leads the names of the log's files. */
export const TIMELINE =
  "SELECT CASE WHEN NOT pg_is_in_recovery() AND current_setting('transaction_read_only') = 'off' THEN substr(pg_walfile_name(pg_current_wal_lsn()), 1, 8) END";

/** The next record may be due just past the header of a page or a file, where no replay ever ends. */
const LAST_RECORD_END = `SELECT n - CASE WHEN n % file = 40 THEN 40 WHEN n % page = 24 THEN 24 ELSE 0 END
FROM (SELECT pg_current_wal_insert_lsn() - '0/0' AS n, current_setting('wal_block_size')::int AS page,
pg_size_bytes(current_setting('wal_segment_size')) AS file) AS log`;

async function positionOf(session: Session, sql: string): Promise<LogPosition> {
  const [[bytes]] = await session.read(sql, []);
  if (bytes !== null) return new Map([['wal', BigInt(bytes as string)]]);
  throw new ConnectionError(`The ${session.admin.description} is not a standby of any primary.`, {
    code: 'NOT_A_REPLICA',
  });
}

export const postgresReplication: ReplicationDialect = {
  committed: primary => positionOf(primary, LAST_RECORD_END),
  shipped: primary => positionOf(primary, "SELECT pg_current_wal_flush_lsn() - '0/0'"),
  applied: replica =>
    positionOf(replica, "SELECT CASE WHEN pg_is_in_recovery() THEN pg_last_wal_replay_lsn() - '0/0' END"),
};

export const postgresTwoPhase: TwoPhaseDialect = {
  async obstacle(session) {
    const [[most]] = await session.read("SELECT current_setting('max_prepared_transactions')", []);
    return most === '0' ? "Set the server's max_prepared_transactions above 0" : undefined;
  },
  begin: (_id, usual) => usual,
  prepare: id => [`PREPARE TRANSACTION '${id}'`],
  discard: () => ['ROLLBACK'],
  finish: (id, commits) => `${commits ? 'COMMIT' : 'ROLLBACK'} PREPARED '${id}'`,
  async prepared(session) {
    const rows = await session.read(
      'SELECT gid FROM pg_prepared_xacts WHERE database = current_database()',
      [],
    );
    return rows.map(([id]) => id as string);
  },
};

export const postgresExplain: ExplainDialect = {
  statement: (select, analyze) => `EXPLAIN ${analyze ? '(ANALYZE, BUFFERS) ' : ''}${select}`,
  text: rows => rows.join('\n'),
};
