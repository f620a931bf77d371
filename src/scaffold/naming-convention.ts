import { Naming, type NameCase, type NamingOptions } from '../model/naming.js';
import type { EntityPlan } from './plan.js';

const CASES: readonly NameCase[] = ['preserve', 'snake_case', 'PascalCase'];

/** The convention that leaves the fewest tables and columns to be named one by one. */
export function chooseNaming(entities: readonly EntityPlan[]): NamingOptions {
  const candidates = CASES.flatMap((nameCase): NamingOptions[] => [
    { case: nameCase },
    { case: nameCase, tables: 'singular' },
  ]);
  const misses = candidates.map(options => countMisses(entities, new Naming(options)));
  const best = candidates[misses.indexOf(Math.min(...misses))];
  const exceptions = commonExceptions(entities, new Naming(best));
  return exceptions.length === 0 ? best : { ...best, exceptions: Object.fromEntries(exceptions) };
}

function countMisses(entities: readonly EntityPlan[], naming: Naming): number {
  return entities.flatMap(({ set, table, properties }) => [
    ...(naming.table(set) === table.name ? [] : [table]),
    ...[...properties.values()].filter(({ name, column }) => naming.column(set, name) !== column.name),
  ]).length;
}

/** A spelling that several tables share, such as `CustomerID`, is said once. */
function commonExceptions(entities: readonly EntityPlan[], naming: Naming): [string, string][] {
  const spellings = new Map<string, string[]>();
  for (const { properties } of entities) {
    for (const { name, column } of properties.values()) {
      spellings.set(name, [...(spellings.get(name) ?? []), column.name]);
    }
  }
  // An exception applies to a set of the same name too.
  for (const { set } of entities) spellings.delete(set);

  return [...spellings].flatMap(([property, columns]): [string, string][] => {
    const uses = (spelling: string): number => columns.filter(column => column === spelling).length;
    const commonest = columns.reduce((best, column) => (uses(column) > uses(best) ? column : best));
    return uses(commonest) > uses(naming.recase(property)) + 1 ? [[property, commonest]] : [];
  });
}
