import type { Dialect } from '../../sql/dialect.js';
import { sqliteCodec } from './codecs.js';
import { sqliteExplain } from './explain.js';
import { sqliteHistory } from './history.js';
import { sqliteQueries } from './query-syntax.js';
import { sqliteSyntax } from './syntax.js';
import { sqliteWrites } from './writes.js';

export const sqliteDialect: Dialect = {
  name: 'sqlite',
  title: 'SQLite',
  telemetryName: 'sqlite',
  syntax: sqliteSyntax,
  queries: sqliteQueries,
  writes: sqliteWrites,
  history: sqliteHistory,
  explain: sqliteExplain,
  codec: sqliteCodec,
  loadSchemaDialect: async () => (await import('./schema/index.js')).sqliteSchema,
};
