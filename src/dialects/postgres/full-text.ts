import type { EntityType, Index, Property } from '../../model/metadata.js';
import { joined, text, type Sql } from '../../sql/tree.js';

/** The search configuration as a constant, which the index and the query must both name. */
export function fullTextLanguage({
  fullText,
}: {
  readonly fullText?: { readonly language?: string | undefined } | undefined;
}): string {
  const language = fullText?.language ?? 'simple';
  return `${language.includes('\\') ? 'E' : ''}'${language.replace(/['\\]/g, '$&$&')}'`;
}

/** The indexed expression. A query uses the index only if it says the very same. */
export function searchVector(language: string, columns: readonly string[]): string {
  return `to_tsvector(${language}, ${columns.map(column => `coalesce(${column}, '')`).join(" || ' ' || ")})`;
}

/** The condition that a row matches `query`, which is a `tsquery`. */
export function fullTextMatch(
  _type: EntityType,
  index: Index,
  column: (property: Property) => Sql,
  query: Sql,
): Sql {
  const texts = index.parts.map(({ on }) => text`coalesce(${column(on as Property)}, '')`);
  return text`(to_tsvector(${fullTextLanguage(index)}, ${joined(texts, " || ' ' || ")}) @@ ${query})`;
}
