import type { Sql, SqlFrom, SqlPart, SqlSelect } from './tree.js';

/** A source and every source that is joined to it. */
export function sourcesOf(from: SqlFrom | undefined): SqlFrom[] {
  return from ? [from, ...from.joins.flatMap(join => sourcesOf(join.from))] : [];
}

function childrenOfSelect(select: SqlSelect): Sql[] {
  const sources = sourcesOf(select.from);
  return [
    ...select.columns.map(column => column.expression),
    ...sources.flatMap(from => [from.source, ...from.joins.flatMap(join => join.on ?? [])]),
    ...[select.where, select.groupBy, select.having, select.orderBy].flatMap(clause => clause ?? []),
  ];
}

/** The node and everything inside it. */
export function descendants(node: SqlPart, found: Sql[] = []): Sql[] {
  if (typeof node === 'string') return found;
  found.push(node);
  const children = node.kind === 'text' ? node.parts : node.kind === 'select' ? childrenOfSelect(node) : [];
  for (const child of children) descendants(child, found);
  return found;
}

/** The table aliases that the SQL uses but does not introduce. */
export function freeAliases(node: SqlPart): Set<string> {
  if (typeof node === 'string') return new Set();
  if (node.kind === 'name') return new Set(node.qualifier === undefined ? [] : [node.qualifier]);
  const children = node.kind === 'text' ? node.parts : node.kind === 'select' ? childrenOfSelect(node) : [];
  const aliases = new Set(children.flatMap(child => [...freeAliases(child)]));
  if (node.kind === 'select') for (const { alias } of sourcesOf(node.from)) aliases.delete(alias);
  return aliases;
}

export function hasSubquery(node: Sql): boolean {
  for (const inner of descendants(node)) if (inner.kind === 'select') return true;
  return false;
}

/** Whether the SQL is made of constants and parameters alone. */
export function isConstant(node: Sql): boolean {
  for (const inner of descendants(node))
    if (inner.kind === 'text' ? inner.varies : inner.kind !== 'parameter') return false;
  return true;
}

/** Whether the SQL uses a column that does not come from `from`. */
export function reachesOutside(node: Sql, from: SqlFrom): boolean {
  const own = sourcesOf(from).map(({ alias }) => alias);
  return [...freeAliases(node)].some(alias => !own.includes(alias));
}
