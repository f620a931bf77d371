import { ModelError } from '../errors/index.js';
import { canonicalJson } from './canonical.js';
import type { TableDescription, TableReference } from './description.js';
import { foreignKeyName, indexName, primaryKeyName, uniqueKeyName, withHash } from './names.js';
import { PART_TITLES, partsOf, withPartName, withParts, type Part } from './parts.js';
import { tableLabel } from './tables.js';

/** Stands for a name that is still to be generated. */
export const UNNAMED = '';

function plainName(table: TableReference, part: Part): string {
  switch (part.kind) {
    case 'primaryKey':
      return primaryKeyName(table.name);
    case 'uniqueKey':
      return uniqueKeyName(table.name, part.value.columns);
    case 'foreignKey':
      return foreignKeyName(table.name, part.value.columns);
    case 'index':
      return indexName(table.name, part.value);
    case 'check':
      return UNNAMED;
  }
}

function distinctName(table: TableReference, part: Part): string {
  return withHash(plainName(table, part), canonicalJson([table.name, withPartName(part, undefined)]));
}

export function hasGeneratedName(table: TableReference, part: Part): boolean {
  return part.value.name === plainName(table, part) || part.value.name === distinctName(table, part);
}

/** Names what has no name. Generated names that would clash in a schema, in any case, each get a hash. */
export function nameParts(tables: readonly TableDescription[]): TableDescription[] {
  const uses = new Map<string, number>();
  const slot = (table: TableReference, name: string): string =>
    JSON.stringify([table.schema, name.toLowerCase()]);
  for (const table of tables) {
    for (const name of [
      table.name,
      ...partsOf(table).map(part => part.value.name || plainName(table, part)),
    ]) {
      uses.set(slot(table, name), (uses.get(slot(table, name)) ?? 0) + 1);
    }
  }
  return tables.map(table => {
    const parts = partsOf(table).map(part => {
      if (part.value.name) return part;
      const name = plainName(table, part);
      return withPartName(part, uses.get(slot(table, name)) === 1 ? name : distinctName(table, part));
    });
    checkNames(table, parts);
    return withParts(table, parts);
  });
}

function checkNames(table: TableReference, parts: readonly Part[]): void {
  const seen = new Set<string>();
  for (const { kind, value } of parts) {
    const id = `${kind} ${value.name}`;
    if (!value.name || seen.has(id)) {
      throw new ModelError(
        `Each ${PART_TITLES[kind]} of the table ${tableLabel(table)} needs a name of its own, and "${value.name}" is not one.`,
      );
    }
    seen.add(id);
  }
}
