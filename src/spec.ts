export type { ErrorCode } from './errors/codes.js';
export { ModelError, MortiseError, QueryError, UnsupportedError, ValidationError } from './errors/index.js';
export type { MortiseErrorOptions, ValidationIssue } from './errors/index.js';

export { t } from './model/builders.js';
export type { AnyColumn, Brand, Column } from './model/column.js';
export type { Decimal } from './model/decimal.js';
export { entity } from './model/entity.js';
export type {
  DefaultKey,
  EntityDefinition,
  EntityOptions,
  EntityOverride,
  IndexOptions,
} from './model/entity.js';
export type { Mapping } from './model/mapping.js';
export { defineModel } from './model/model.js';
export type { Entities, Model, ModelOptions } from './model/model.js';
export type { NameCase, NamingOptions } from './model/naming.js';
export type { DatabaseKind, PerDatabase } from './model/per-database.js';
export type { RawSql, SchemaSql } from './model/raw-sql.js';
export type {
  DeleteBehavior,
  EntityClass,
  ManyToManyOptions,
  MemberMapping,
  OwnedManyOptions,
  OwnedMapping,
  OwnedOptions,
  RelationOptions,
} from './model/relation.js';
export type {
  FunctionOptions,
  OutputParameter,
  Procedure,
  ProcedureOptions,
  ScalarFunction,
  TableFunction,
} from './model/routine-definitions.js';
export type { SoftDeleteOptions, StampOptions } from './model/scoping.js';
export type { TemporalNames } from './model/temporal.js';
export type { Converter, StoredForm } from './model/value-type.js';

export type {
  Collection,
  Group,
  Included,
  NavigationName,
  Predicate,
  Refinement,
  SortSelector,
  WithInclude,
} from './expressions/collection-types.js';
export type {
  ArrayExpression,
  AsTyped,
  BooleanExpression,
  BytesExpression,
  Comparable,
  Condition,
  ConditionLike,
  Expression,
  ExpressionOf,
  NumberExpression,
  ObjectExpression,
  Operand,
  Row,
  Shaped,
  Sorted,
  TextExpression,
  TimestampExpression,
  UnknownExpression,
  ValueExpression,
} from './expressions/expression-types.js';
export {
  and,
  dateFromParts,
  exists,
  matches,
  not,
  or,
  random,
  shadow,
  subquery,
  when,
} from './expressions/functions.js';
export type { Cases } from './expressions/functions.js';
export type { TimeUnit } from './expressions/nodes/dates.js';
export type { SortOptions } from './expressions/nodes/sort-keys.js';
export type { TextOptions } from './expressions/nodes/text.js';
export type { Params } from './expressions/parameters.js';
export { projection } from './expressions/projection.js';
export type { Infer, Projection } from './expressions/projection.js';
export type { SearchOperator, SearchSort } from './expressions/search/request.js';
export { search } from './expressions/search/search.js';
export type { SearchField, SearchFilter, SearchOptions, SearchRequest } from './expressions/search/search.js';
export { spec } from './expressions/specification.js';
export type { Specification, SpecificationOf } from './expressions/specification.js';
export { sql } from './expressions/sql-fragment.js';
export type { SqlFragment, SqlTag } from './expressions/sql-fragment.js';
export { over } from './expressions/windows.js';
export type { WindowFunctions, WindowOptions } from './expressions/windows.js';
