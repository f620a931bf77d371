export * from './spec.js';
export {
  CheckViolationError,
  ConcurrencyError,
  ConnectionError,
  ForeignKeyViolationError,
  MigrationError,
  NotFoundError,
  NotNullViolationError,
  RetryLimitError,
  TimeoutError,
  UniqueViolationError,
} from './errors/index.js';
export { connect } from './database/connect.js';
export type { Database } from './database/database.js';
export type { ConnectOptions, LogEvent, PoolOptions, RetryOptions } from './database/options.js';
export type { Driver } from './sql/driver.js';
export type { IsolationLevel, RunOptions, TransactionOptions } from './sql/session.js';
