import { ModelError } from '../errors/index.js';
import { DATABASE_KINDS, type DatabaseKind, type PerDatabase } from './per-database.js';

export const RAW_SQL: unique symbol = Symbol('mortise.sql');

/** What the `sql` template gives. */
export interface RawSql {
  readonly [RAW_SQL]: true;
  /** `values[i]` stands after `strings[i]`. Nested templates are already flattened. */
  readonly strings: readonly string[];
  readonly values: readonly unknown[];
}

export function isRawSql(value: unknown): value is RawSql {
  return typeof value === 'object' && value !== null && RAW_SQL in value;
}

/** SQL that becomes part of the schema: a computed column, a check, a default or an index. */
export type SchemaSql = string | RawSql | { readonly [Name in DatabaseKind | 'default']?: string | RawSql };

export function schemaSqlText(source: SchemaSql, place: string): PerDatabase {
  if (typeof source === 'string' || isRawSql(source)) return plainText(source, place);
  const texts: Record<string, string> = {};
  for (const [database, text] of Object.entries(source)) {
    assertDatabaseName(database, place, 'default');
    texts[database] = plainText(text, place);
  }
  return texts;
}

export function assertDatabaseName(name: string, place: string, ...others: string[]): void {
  const known: string[] = [...DATABASE_KINDS, ...others];
  if (!known.includes(name)) {
    throw new ModelError(`${place}: "${name}" is not a database. Use one of ${known.join(', ')}.`);
  }
}

function plainText(source: string | RawSql, place: string): string {
  if (typeof source === 'string') return source;
  if (source.values.length > 0) {
    throw new ModelError(`${place}: SQL in a schema cannot take parameters. Write the value into the text.`);
  }
  return source.strings[0];
}
