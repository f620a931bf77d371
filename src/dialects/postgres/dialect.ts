import type { Dialect } from '../../sql/dialect.js';
import { historyByTriggers } from '../shared/history.js';
import { postgresExplain, postgresReplication, postgresTwoPhase } from './cluster.js';
import { postgresCodec } from './codecs.js';
import { callProcedure } from './procedures.js';
import { postgresQueries } from './query-syntax.js';
import { postgresRowSecurity } from './row-security.js';
import { postgresSyntax } from './syntax.js';
import { postgresWrites } from './writes.js';

export const postgresDialect: Dialect = {
  name: 'postgres',
  title: 'PostgreSQL',
  telemetryName: 'postgresql',
  syntax: postgresSyntax,
  queries: postgresQueries,
  writes: postgresWrites,
  history: historyByTriggers(),
  callProcedure,
  rowSecurity: postgresRowSecurity,
  explain: postgresExplain,
  replication: postgresReplication,
  twoPhase: postgresTwoPhase,
  codec: postgresCodec,
  loadSchemaDialect: async () => (await import('./schema/index.js')).postgresSchema,
};
