import { ConnectionError } from '../../errors/index.js';
import type {
  ExplainDialect,
  LogPosition,
  ReplicationDialect,
  TwoPhaseDialect,
} from '../../sql/cluster-dialect.js';
import type { Session } from '../../sql/session.js';
import type { MysqlServer } from './server.js';

/** Runs a statement with no database, over a connection that needs no room in the pool. */
export type RunAside = (sql: string) => Promise<unknown[][]>;

/** MariaDB lists the last transaction of each domain, as `domain-server-sequence`. */
function parseGtids(list: unknown): LogPosition {
  const gtids = (list as string).matchAll(/(\d+)-\d+-(\d+)/g);
  return new Map(Array.from(gtids, ([, domain, sequence]) => [domain, BigInt(sequence)]));
}

async function logged(primary: Session): Promise<LogPosition | undefined> {
  const [[isLogging, list]] = await primary.read('SELECT @@log_bin, @@gtid_binlog_pos', []);
  return Number(isLogging) === 1 ? parseGtids(list) : undefined;
}

async function replayed(replica: Session): Promise<LogPosition> {
  const [[list]] = await replica.read('SELECT @@gtid_slave_pos', []);
  if (list !== '') return parseGtids(list);
  throw new ConnectionError(`The ${replica.admin.description} has replicated nothing from any primary.`, {
    code: 'NOT_A_REPLICA',
  });
}

/**
 * Under `wsrep_sync_wait`, a node applies all that the cluster has committed before it answers any read.
 * So its position is a constant, which no replica outside the cluster reaches.
 */
async function inStep(node: Session): Promise<LogPosition> {
  const [[isReady]] = await node.read(`SELECT ${GALERA_IS_READY}`, []);
  if (Number(isReady) === 1) return new Map([['galera', 0n]]);
  throw new ConnectionError(`The ${node.admin.description} is not in step with its cluster.`, {
    code: 'NOT_A_REPLICA',
  });
}

export const GALERA_IS_READY =
  "EXISTS (SELECT 1 FROM information_schema.GLOBAL_STATUS WHERE VARIABLE_NAME = 'WSREP_READY' AND VARIABLE_VALUE = 'ON')";

async function unknown(session: Session): Promise<undefined> {
  await session.read('SELECT 1', []);
}

export function mysqlReplication({ flavor }: MysqlServer, isGalera: boolean): ReplicationDialect {
  if (flavor === 'mysql') return { committed: unknown, shipped: unknown, applied: unknown };
  return isGalera
    ? { committed: inStep, shipped: inStep, applied: inStep }
    : { committed: logged, shipped: logged, applied: replayed };
}

export function mysqlTwoPhase(isGalera: boolean): TwoPhaseDialect {
  return {
    obstacle: async () => (isGalera ? 'A Galera cluster has no XA transactions' : undefined),
    begin: (id, usual) => [...usual.slice(0, -1), `XA START '${id}'`],
    prepare: id => [`XA END '${id}'`, `XA PREPARE '${id}'`],
    discard: id => [`XA END '${id}'`, `XA ROLLBACK '${id}'`],
    finish: (id, commits) => `XA ${commits ? 'COMMIT' : 'ROLLBACK'} '${id}'`,
    prepared: async session =>
      (await session.raw('XA RECOVER')).rows.map(({ data }) =>
        data instanceof Uint8Array ? new TextDecoder().decode(data) : String(data),
      ),
  };
}

export function mysqlExplain({ flavor }: MysqlServer): ExplainDialect {
  const analyzing = flavor === 'mariadb' ? 'ANALYZE FORMAT=JSON' : 'EXPLAIN ANALYZE';
  return {
    statement: (select, analyze) => `${analyze ? analyzing : 'EXPLAIN FORMAT=JSON'} ${select}`,
    text: rows => rows.join('\n'),
  };
}
