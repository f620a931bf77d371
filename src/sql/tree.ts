import type { TableName } from '../model/metadata.js';

/** Takes one parameter's stored value from the values of a call. A plan keeps these, and no values. */
export type ParameterReader = (values: readonly unknown[]) => unknown;

/** Strings are SQL text that Mortise wrote. Users' text enters a tree only as a name or a parameter. */
export type SqlPart = string | Sql;

interface SqlText {
  readonly kind: 'text';
  readonly parts: readonly SqlPart[];
  /** It can differ from row to row, even if it names no column. */
  readonly varies?: boolean;
  /** Statements that run before the one that holds this. */
  readonly prelude?: Sql;
}

export interface SqlName {
  readonly kind: 'name';
  /** A table alias that Mortise chose. */
  readonly qualifier: string | undefined;
  readonly name: string;
}

interface SqlTable {
  readonly kind: 'table';
  readonly table: TableName;
}

export interface SqlParameter {
  readonly kind: 'parameter';
  readonly read: ParameterReader;
}

export interface SqlColumn {
  readonly expression: Sql;
  readonly alias?: string | undefined;
}

interface SqlJoin {
  readonly type: 'INNER' | 'LEFT' | 'CROSS';
  readonly from: SqlFrom;
  readonly on: Sql | undefined;
}

/** A row source with the joins that hang from it. */
export interface SqlFrom {
  /** The source with its alias, such as `"albums" AS t0`. */
  readonly source: Sql;
  readonly alias: string;
  /** The source is a subquery. */
  readonly derived?: boolean;
  readonly joins: SqlJoin[];
}

export interface SqlLock {
  readonly wait: 'wait' | 'skipLocked' | 'noWait';
  /** The aliases of the tables whose rows are locked. */
  readonly aliases: readonly string[];
}

/** Printed without brackets: put it in a text node to use it as a subquery. */
export interface SqlSelect {
  readonly kind: 'select';
  readonly distinct?: boolean;
  readonly columns: readonly SqlColumn[];
  readonly from?: SqlFrom | undefined;
  /** Joined by AND. Each must bind tighter than AND, or bring its own brackets. */
  readonly where?: readonly Sql[];
  readonly groupBy?: readonly Sql[];
  readonly having?: readonly Sql[];
  /** Whole terms, direction included. */
  readonly orderBy?: readonly Sql[];
  readonly limit?: Sql | undefined;
  readonly offset?: Sql | undefined;
  readonly lock?: SqlLock | undefined;
}

export type Sql = SqlText | SqlName | SqlTable | SqlParameter | SqlSelect;

/** Builds SQL from a template: text`${left} = ${right}`. */
export function text(strings: TemplateStringsArray, ...inner: readonly SqlPart[]): Sql {
  const parts: SqlPart[] = [strings[0]];
  inner.forEach((part, index) => parts.push(part, strings[index + 1]));
  return { kind: 'text', parts };
}

export function joined(items: readonly SqlPart[], separator = ', '): Sql {
  const parts: SqlPart[] = [];
  for (const item of items) {
    if (parts.length > 0) parts.push(separator);
    parts.push(item);
  }
  return { kind: 'text', parts };
}

export function name(identifier: string, qualifier?: string): Sql {
  return { kind: 'name', name: identifier, qualifier };
}

export function table(tableName: TableName): Sql {
  return { kind: 'table', table: tableName };
}

export function parameter(read: ParameterReader): Sql {
  return { kind: 'parameter', read };
}

/** Mortise's own SQL text as a node. */
export function verbatim(sql: string): Sql {
  return { kind: 'text', parts: [sql] };
}

export function varying(sql: Sql): Sql {
  return { kind: 'text', parts: [sql], varies: true };
}

/** Only for a database whose placeholders are numbered, since the prelude is printed out of turn. */
export function withPrelude(prelude: Sql, sql: Sql): Sql {
  return { kind: 'text', parts: [sql], prelude };
}

/** A place in a tree whose content is known only later. */
export interface Placeholder {
  readonly sql: Sql;
  fill(content: Sql): void;
}

export function placeholder(): Placeholder {
  const parts: SqlPart[] = [];
  return { sql: { kind: 'text', parts }, fill: content => void (parts[0] = content) };
}
