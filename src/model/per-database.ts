export const DATABASE_NAMES = ['sqlite', 'postgres', 'mysql', 'mssql'] as const;

/** `mysql` covers MariaDB too. */
export type DatabaseName = (typeof DATABASE_NAMES)[number];

/** SQL text for every database, or one text for each with an optional `default` for the rest. */
export type PerDatabase = string | { readonly [Name in DatabaseName | 'default']?: string };

export function forDatabase(
  text: PerDatabase | undefined,
  database: DatabaseName | undefined,
): string | undefined {
  return typeof text === 'object' ? (text[database ?? 'default'] ?? text.default) : text;
}
