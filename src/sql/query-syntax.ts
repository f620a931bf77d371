import type { Operation, TextTest } from '../expressions/node.js';
import type { EntityType, Index, Property, TableName } from '../model/metadata.js';
import type { ValueType } from '../model/value-type.js';
import type { ParameterReader, Sql, SqlSelect } from './tree.js';

/** SQL that gives one value for each row. It binds tighter than any operator, or brings its own brackets. */
export interface Operand {
  readonly sql: Sql;
  readonly type: ValueType;
  readonly nullable: boolean;
  /** Present when the operand is a value of the call: reads it in its plain form. */
  readonly read?: ParameterReader | undefined;
  /** For a column of `ValueRows`: what stands for `sql`, which it is paired with, in a comparison with a column. */
  readonly besideColumn?: { readonly sql: Sql; readonly instead: Sql } | undefined;
}

/** Rows that come from a value: a list parameter, an array column or a JSON array. */
export interface ValueRows {
  /** With its alias. */
  readonly source: Sql;
  /** Counts the rows from 1. */
  readonly ordinal: Sql;
  readonly columns: readonly Sql[];
  /** Where it differs, the form in which each takes on the collation of a column that it is compared with. */
  readonly besideColumns?: readonly Sql[];
}

/** Takes a timestamp to the first and the last instant of its millisecond. `end` gets whole ones only. */
export interface MillisecondBounds {
  start(timestamp: Sql): Sql;
  end(timestamp: Sql): Sql;
}

export interface FullTextSearch {
  readonly entity: EntityType;
  readonly index: Index;
  readonly column: (property: Property) => Sql;
  /** Of the table that holds the index. */
  readonly alias: string;
  /** Reads the words to find, each made of letters and digits only. There is at least one. */
  readonly words: (values: readonly unknown[]) => string[];
}

export interface RowChange {
  readonly table: TableName;
  readonly alias: string;
  readonly key: readonly string[];
  readonly where: readonly Sql[];
}

export interface Assignment {
  readonly property: Property;
  /** Computed from the row as it was before the statement. */
  readonly value: Sql;
}

/**
 * The SQL for each part of a query. The meaning is that of the in-memory evaluator. A condition that is
 * returned here may be unknown where it should be false, and binds tighter than AND.
 */
export interface QuerySyntax {
  /** Whether a subquery in FROM can use the columns of an enclosing query. */
  readonly correlatesDerivedTables: boolean;
  /** Whether an aggregate and a GROUP BY refuse a subquery, and a column of an enclosing query. */
  readonly aggregatesOwnColumnsOnly?: boolean;
  /** An ORDER BY term that sorts nothing, where a ranking function cannot do without one. */
  readonly anyOrder?: string;
  /** Whether a running aggregate refuses to be ordered by values as long as text can be. */
  readonly framesShortKeysOnly?: boolean;

  /** Gives the placeholder of a stored value, or NULL, the type that the database cannot infer. */
  typed(placeholder: Sql, type: ValueType): Sql;
  /** The operand as a computed value of `type`, whatever form its column keeps it in. */
  convert(operand: Operand, type: ValueType): Sql;
  /** The form in which the operand is compared with others as `type`, which may be its own. */
  comparable(operand: Operand, type: ValueType, purpose: 'equality' | 'order'): Sql;
  /** What the subquery of an IN selects from a subquery in its FROM, where the comparable form will not do. */
  derivedMember?(item: Sql): Sql;
  /** The form by which a group or a window finds equal rows, where the comparable one will not do. It sorts alike. */
  peerKey?(operand: Operand): Sql | undefined;
  /** Where comparisons ignore spaces at the end: what tells apart, and orders, values that they take for equal. */
  unpadded?(operand: Operand): Sql | undefined;
  /** Present for a timestamp column that keeps digits which a `Date` lacks. */
  millisecondBounds?(type: ValueType): MillisecondBounds | undefined;
  /** `nullsFirst` is absent for a key that is never null. */
  orderTerm(key: Sql, descending: boolean, nullsFirst: boolean | undefined): Sql;
  isTrue(value: Sql): Sql;
  /** A condition as a boolean value that is never null. */
  booleanOf(condition: Sql): Sql;

  /** The operands are converted, and floats when the result is one. */
  operation(name: Operation, operands: readonly Operand[], type: ValueType): Sql;
  textTest(test: TextTest, text: Operand, other: Operand): Sql;
  /** Without a name, the collation that orders by code point. */
  collate(text: Sql, collation: string | undefined): Sql;
  random(): Sql;
  /** The operand is converted. `call` writes the function call, with DISTINCT or OVER where they belong. */
  aggregate(name: 'sum' | 'min' | 'max', operand: Operand, call: (name: string, argument: Sql) => Sql): Sql;
  /** A ranking function's call as an int, where the database gives another type. */
  ranking?(call: Sql): Sql;
  /** The same sum from an operand that is not converted, where that is faster. */
  sumAsStored?(operand: Operand, call: (name: string, argument: Sql) => Sql): Sql | undefined;

  /** Lists with the same shape share their SQL. There must be only a few shapes. */
  listShape(length: number): number;
  /** `read` gives stored values of `type`, none of them null. The subject is already comparable `as` a type. */
  inList(
    subject: Sql,
    type: ValueType,
    shape: number,
    read: (values: readonly unknown[]) => unknown[],
    as: ValueType,
  ): Sql;
  /** `read` gives rows of stored values. Any number of them must fit in one statement. */
  parameterRows(
    alias: string,
    types: readonly ValueType[],
    read: (values: readonly unknown[]) => unknown[][],
  ): ValueRows;
  /** The elements of an array column, as computed values, or of a JSON array. Any other JSON has none. */
  elements(alias: string, array: Operand): ValueRows;

  jsonMember(json: Operand, key: ParameterReader, mayBeIndex: boolean): Sql;
  /** Null unless the JSON value is of the kind. */
  jsonAs(json: Operand, kind: 'string' | 'float' | 'boolean'): Sql;
  /** A condition that is never unknown: true for JSON's null and for SQL's. */
  jsonIsNull(json: Operand): Sql;
  fullText(search: FullTextSearch): Sql;

  /** A user's SELECT as a subquery in FROM, without the brackets. It should keep its order. */
  rawSource(select: Sql, text: string): Sql;
  /** A computed argument of a function, where the database would not convert it to the declared type itself. */
  argument?(value: Sql, declared: ValueType): Sql;
  /** The name of a scalar function in a call, where it differs from that of a table. */
  scalarFunction?(name: TableName): Sql;
  /** The call of a table-valued function, for FROM. Absent where the database has none. */
  tableFunction?(name: TableName, parameters: readonly Sql[]): Sql;
  /** A SELECT for FROM that runs `result` over the rows `name` gets from `seed` and, repeatedly, from `step`. They hold `keys` and a depth. */
  recursive(
    name: string,
    seed: SqlSelect,
    step: SqlSelect,
    result: SqlSelect,
    keys: readonly ValueType[],
  ): Sql;

  /** A computed value as its column stores it. The statement must fail if the value does not fit. */
  stored(operand: Operand, property: Property): Sql;
  update(change: RowChange, assignments: readonly Assignment[]): Sql;
  delete(change: RowChange): Sql;
  /** What qualifies the columns of the table, on a database whose DELETE takes no alias. */
  deleteQualifier?(table: TableName): string;
}
