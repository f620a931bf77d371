import { checkOptionNames } from '../errors/index.js';
import type { MigrationsTableOptions } from '../migrations/runner/history.js';

const LIST = ['migrations', 'migrationsTable'];
const MOVE = [...LIST, 'to', 'lockTimeout', 'signal'];
const MIGRATE = [...MOVE, 'confirmRevert', 'onProgress'];

const NAMES = {
  diff: ['migrationsTable'],
  migrations: LIST,
  baseline: [...MOVE, 'force'],
  migrate: MIGRATE,
  migrateTenants: [...MIGRATE, 'tenants', 'concurrency', 'keepGoing'],
};

/** A misspelt `to` would apply every migration, and a misspelt table would apply them all again. */
export function checkSchemaOptions(call: keyof typeof NAMES, options: MigrationsTableOptions): void {
  checkOptionNames(options, NAMES[call], `${call}()`);
  checkOptionNames(options.migrationsTable, ['name', 'schema'], 'migrationsTable');
}
