/** `mysql` covers MariaDB too. */
export type DatabaseKind = 'sqlite' | 'postgres' | 'mysql' | 'mssql';

export const DATABASE_KINDS: readonly DatabaseKind[] = ['sqlite', 'postgres', 'mysql', 'mssql'];

/** SQL text for every database, or one text for each with an optional `default` for the rest. */
export type PerDatabase = string | { readonly [Name in DatabaseKind | 'default']?: string };

export function forDatabase(
  text: PerDatabase | undefined,
  database: DatabaseKind | undefined,
): string | undefined {
  return typeof text === 'object' ? (text[database ?? 'default'] ?? text.default) : text;
}
