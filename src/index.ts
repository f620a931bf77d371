export * from './spec.js';

export {
  CheckViolationError,
  ConcurrencyError,
  ConnectionError,
  ConstraintError,
  ForeignKeyViolationError,
  MigrationError,
  NotFoundError,
  NotNullViolationError,
  RetryLimitError,
  TimeoutError,
  UniqueViolationError,
} from './errors/index.js';
export type {
  ConcurrencyErrorOptions,
  Conflict,
  ConflictResolver,
  ConstraintErrorOptions,
  PropertyConflict,
} from './errors/index.js';

export type { Credentials, Driver, PoolUsage, TlsOptions } from './sql/driver.js';
export type { IsolationLevel, RunOptions, TransactionOptions } from './sql/session.js';

export type { ForUpdateOptions, TraverseOptions } from './query/chain-options.js';
export type { CompiledOptions, CompiledQuery } from './query/compile.js';
export { fold } from './query/fold.js';
export type { Nesting } from './query/fold.js';
export type { HistoryOptions, Version } from './query/history.js';
export type { QueryRoot } from './query/query-root.js';
export type { NewValues } from './query/query-types.js';
export type { Groups, HistoryQuery, Query } from './query/query.js';
export type { ProcedureResult, Routines, RoutineSupport } from './query/routines/routine-types.js';
export type { ExplainOptions } from './query/run/explain.js';
export type { CursorPage, CursorRequest, Page, PageRequest } from './query/run/paging.js';
export type { FilterRule } from './query/scoping/filters.js';
export type { ScopeValues, TenantId } from './query/scoping/view.js';
export type { PurgeOptions } from './query/write/purge.js';
export type { ExecuteDeleteOptions, SetWriteOptions } from './query/write/set-writes.js';

export type { BulkOptions } from './unit-of-work/bulk/bulk-rows.js';
export type { UpsertOptions } from './unit-of-work/bulk/upsert.js';
export type { RemoveOptions } from './unit-of-work/commands.js';
export type { Change, Changes, EntityEntry, PropertyEntry } from './unit-of-work/entity-entry.js';
export type { EntitySet, EntityValues } from './unit-of-work/entity-set.js';
export type { UnitOfWorkEvents } from './unit-of-work/events.js';
export type { SaveContext, SaveHook, ValidationProblem, Validator } from './unit-of-work/hooks.js';
export type { NewMessage, OutboxWriter } from './unit-of-work/outbox.js';
export { decisionTable, outboxTable } from './unit-of-work/own-tables.js';
export type { CommitDecision, OutboxMessage } from './unit-of-work/own-tables.js';
export { Repository } from './unit-of-work/repository.js';
export type { RestoreAsOfOptions } from './unit-of-work/restore-as-of.js';
export type { SaveResult } from './unit-of-work/saving/result.js';
export type { SaveOptions } from './unit-of-work/saving/save.js';
export type { EntityState } from './unit-of-work/tracking/entry.js';
export type { GraphNode } from './unit-of-work/tracking/graphs.js';
export type { AnyDatabase } from './unit-of-work/two-phase/decisions.js';
export { recoverTransactions } from './unit-of-work/two-phase/index.js';
export type { RecoveredTransaction, RecoveryOptions } from './unit-of-work/two-phase/recovery.js';
export { saveTogether } from './unit-of-work/save-together.js';
export type { SaveTogetherOptions } from './unit-of-work/save-together.js';
export type { UnitOfWork, UnitOfWorkCore } from './unit-of-work/unit-of-work.js';

export type { SchemaDifference } from './migrations/compare/difference.js';
export type {
  CheckSpec,
  ColumnSpec,
  ForeignKeySpec,
  HistorySpec,
  IndexSpec,
  KeySpec,
  Migration,
  MigrationBuilder,
  MigrationContext,
  TableIdentifier,
  TableSpec,
} from './migrations/migration.js';
export type { BaselineOptions } from './migrations/runner/baseline.js';
export type { MigrationProgress } from './migrations/runner/execution.js';
export type { MigrationsTableOptions } from './migrations/runner/history.js';
export type { MigrateOptions, MigrateResult } from './migrations/runner/migrate.js';
export type { MigrationStatus } from './migrations/runner/status.js';

export type { DtoShape } from './scaffold/dtos.js';

export { connect } from './database/connect.js';
export type { Database, DatabaseCore } from './database/database.js';
export type { Health, ReplicaHealth } from './database/monitoring/health.js';
export type { QueryWarning, TelemetryOptions, WarningOptions } from './database/monitoring/options.js';
export { watchQueries } from './database/monitoring/warnings.js';
export type {
  ConnectOptions,
  LogEvent,
  PoolOptions,
  ReplicaOptions,
  RetryOptions,
} from './database/options.js';
export type {
  Delivery,
  DeliveryCounts,
  MessageHandler,
  Outbox,
  OutboxWorker,
  OutboxWorkerOptions,
} from './database/outbox/outbox.js';
export type { DatabaseSchema, MigrationSource } from './database/schema.js';
export type {
  MigrateTenantsOptions,
  TenantMigration,
  TenantProgress,
} from './database/tenancy/migrate-tenants.js';
export type { TenantOptions } from './database/tenancy/options.js';

export { defineConfig } from './cli/config.js';
export type { GenerateConfig, ModelConfig, ModelsConfig } from './cli/config.js';
