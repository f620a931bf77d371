import type { Dialect } from '../../sql/dialect.js';
import { mysqlCodec } from './codecs.js';
import { callProcedure } from './procedures.js';
import { mysqlQueries } from './query-syntax.js';
import type { MysqlServer } from './server.js';
import { mysqlSyntax } from './syntax.js';
import { mysqlWrites } from './writes.js';

export function mysqlDialect(server: MysqlServer): Dialect {
  return {
    name: 'mysql',
    title: server.flavor === 'mariadb' ? 'MariaDB' : 'MySQL',
    syntax: mysqlSyntax,
    queries: mysqlQueries(server),
    writes: mysqlWrites(server),
    callProcedure,
    codec: mysqlCodec,
    loadSchemaDialect: async () => (await import('./schema/index.js')).mysqlSchema(server),
  };
}
