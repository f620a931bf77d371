import type { EntityType, Index, Property } from '../../model/metadata.js';
import type { ValueType } from '../../model/value-type.js';
import { fitName, fullTextIndexName } from '../../schema/names.js';
import { joined, name, text, type Sql } from '../../sql/tree.js';
import { chosenType } from './column-types.js';

/** An invisible column that holds what an index cannot be put on directly. */
export function helperColumn(index: string, role: 'text' | 'where' | number): string {
  return fitName('mortise', index, String(role));
}

/**
 * A search follows its columns' collation, and Mortise's is case-sensitive, so the index is on a copy.
 * Columns whose SQL types name a collation, as scaffolded ones do, are indexed themselves.
 */
export function indexesColumnsThemselves(types: readonly ValueType[]): boolean {
  return types.every(type => /\bcollate\b/i.test(chosenType(type)?.text ?? ''));
}

/** The condition that a row matches `query`, which is text for boolean mode. `alias` is that of the index's table. */
export function fullTextMatch(
  type: EntityType,
  index: Index,
  column: (property: Property) => Sql,
  query: Sql,
  alias: string,
): Sql {
  const properties = index.parts.map(({ on }) => on as Property);
  const columns = indexesColumnsThemselves(properties.map(property => property.type))
    ? joined(properties.map(column))
    : name(helperColumn(fullTextIndexName(type, index), 'text'), alias);
  return text`MATCH (${columns}) AGAINST (${query} IN BOOLEAN MODE)`;
}
