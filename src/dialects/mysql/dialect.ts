import type { Dialect } from '../../sql/dialect.js';
import { mysqlExplain, mysqlReplication, mysqlTwoPhase, type RunAside } from './cluster.js';
import { mysqlCodec } from './codecs.js';
import { mysqlHistory } from './history.js';
import { callProcedure } from './procedures.js';
import { mysqlQueries } from './query-syntax.js';
import type { MysqlServer } from './server.js';
import { mysqlSyntax } from './syntax.js';
import { mysqlWrites } from './writes.js';

/** `galera` is given for a node of such a cluster. */
export function mysqlDialect(server: MysqlServer, galera?: RunAside): Dialect {
  return {
    name: 'mysql',
    title: server.flavor === 'mariadb' ? 'MariaDB' : 'MySQL',
    telemetryName: server.flavor,
    syntax: mysqlSyntax(server),
    queries: mysqlQueries(server),
    writes: mysqlWrites(server),
    history: mysqlHistory,
    callProcedure,
    explain: mysqlExplain(server),
    replication: mysqlReplication(server, galera !== undefined),
    twoPhase: mysqlTwoPhase(galera !== undefined),
    codec: mysqlCodec,
    loadSchemaDialect: async () => (await import('./schema/index.js')).mysqlSchema(server, galera),
  };
}
