export { ModelError, MortiseError, QueryError, UnsupportedError, ValidationError } from './errors/index.js';
export type { ValidationIssue } from './errors/index.js';
export { t } from './model/builders.js';
export type { Brand, Column } from './model/column.js';
export type { Decimal } from './model/decimal.js';
export { entity } from './model/entity.js';
export type { EntityDefinition, EntityOptions } from './model/entity.js';
export type { Mapping } from './model/mapping.js';
export { defineModel } from './model/model.js';
export type { Model, ModelOptions } from './model/model.js';
export type { NameCase, NamingOptions } from './model/naming.js';
export type { Converter } from './model/value-type.js';
export type { Collection, Group, Predicate } from './expressions/collection-types.js';
export type { Condition, Expression, ExpressionOf, Row } from './expressions/expression-types.js';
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
export type { Params } from './expressions/parameters.js';
export { projection } from './expressions/projection.js';
export type { Infer, Projection } from './expressions/projection.js';
export { search } from './expressions/search/search.js';
export type { SearchFilter, SearchOptions, SearchRequest } from './expressions/search/search.js';
export { spec } from './expressions/specification.js';
export type { Specification } from './expressions/specification.js';
export { sql } from './expressions/sql-fragment.js';
export type { SqlFragment } from './expressions/sql-fragment.js';
export { over } from './expressions/windows.js';
