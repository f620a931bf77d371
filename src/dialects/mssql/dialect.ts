import type { Dialect } from '../../sql/dialect.js';
import { mssqlCodec } from './codecs.js';
import { mssqlHistory } from './history.js';
import { callProcedure } from './procedures.js';
import { mssqlQueries } from './query-syntax.js';
import type { MssqlServer } from './server.js';
import { mssqlSyntax } from './syntax.js';
import { mssqlWrites } from './writes.js';

export function mssqlDialect(server: MssqlServer): Dialect {
  return {
    name: 'mssql',
    title: 'SQL Server',
    telemetryName: 'microsoft.sql_server',
    syntax: mssqlSyntax,
    queries: mssqlQueries(server),
    writes: mssqlWrites,
    history: mssqlHistory,
    callProcedure,
    codec: mssqlCodec,
    loadSchemaDialect: async () => (await import('./schema/index.js')).mssqlSchema(server),
  };
}
