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
