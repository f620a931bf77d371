import type { ColumnType, SchemaDescription } from '../../../schema/description.js';
import { withHash } from '../../../schema/names.js';
import { significantTokens, unquote } from '../../../schema/sql-text.js';
import type { Generated, Statement } from '../../../schema/statements.js';
import { chosenType } from '../column-types.js';
import { sql } from './table-sql.js';

/** A type made by CREATE TYPE ... AS ENUM, which a model names with `.type()`. */
export interface EnumType {
  /** As SQL, with its schema if it has one. */
  readonly name: string;
  readonly values: readonly string[];
}

export function enumTypeOf(type: ColumnType): EnumType | undefined {
  const { values } = type.element ?? type;
  const holder = chosenType(type) ? type : type.element;
  const chosen = holder && chosenType(holder);
  if (!values || !chosen || sql.isTextType(holder) || /^jsonb?$/.test(chosen.name)) return undefined;
  return { name: chosen.text.replace(/(?:\s*\[\d*\])+\s*$/, ''), values };
}

function oidOf(name: string): string {
  return `to_regtype(${sql.text(name)})`;
}

function when(condition: string, statement: string): Generated {
  return { generatedBy: `SELECT ${sql.text(statement)} AS statement WHERE ${condition}` };
}

export function createEnumType({ name, values }: EnumType): Generated {
  return when(`${oidOf(name)} IS NULL`, `CREATE TYPE ${name} AS ENUM (${sql.texts(values)})`);
}

/** Only an array type always depends on it. Anything else that does, Mortise's or not, keeps it. */
function dropIfUnused(name: string): Generated {
  const isEnum = `EXISTS (SELECT FROM pg_enum WHERE enumtypid = ${oidOf(name)})`;
  const users = `SELECT FROM pg_depend WHERE refobjid IN (${oidOf(name)}, ${oidOf(`${name}[]`)}) AND deptype <> 'i'`;
  return when(`${isEnum} AND NOT EXISTS (${users})`, `DROP TYPE ${name}`);
}

export function dropEnumTypes(types: readonly ColumnType[], remaining: SchemaDescription): Statement[] {
  const namesOf = (list: readonly ColumnType[]): Set<string> =>
    new Set(list.flatMap(type => enumTypeOf(type)?.name ?? []));
  const dropped = namesOf(types);
  if (dropped.size === 0) return [];
  const used = namesOf(remaining.tables.flatMap(table => table.columns.map(column => column.type)));
  return [...dropped].filter(name => !used.has(name)).map(dropIfUnused);
}

/** Adds members in place, if that is all that changes. They cannot be used until the transaction has ended. */
export function addMembers(old: EnumType, { name, values }: EnumType): Statement[] | undefined {
  const kept = values.filter(value => old.values.includes(value));
  if (
    old.name !== name ||
    kept.length < old.values.length ||
    kept.some((value, at) => value !== old.values[at])
  )
    return undefined;
  return values.flatMap((value, at) => {
    if (kept.includes(value)) return [];
    const next = values.slice(at).find(other => kept.includes(other));
    return `ALTER TYPE ${name} ADD VALUE IF NOT EXISTS ${sql.text(value)}${next === undefined ? '' : ` BEFORE ${sql.text(next)}`}`;
  });
}

/**
 * No member can be taken out of a type, so the old type steps aside for a new one. Of the columns that
 * share it, the first to move makes the new type, and the last drops the old.
 */
export function replaceEnumType(
  old: EnumType,
  current: EnumType,
): { readonly first: Statement[]; readonly last: Statement[] } {
  if (old.name !== current.name) return { first: [createEnumType(current)], last: [] };
  const own = significantTokens(old.name).at(-1)!;
  const aside = sql.quote(withHash(unquote(own), JSON.stringify(old.values)));
  const members = `ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = ${oidOf(old.name)} ORDER BY enumsortorder)`;
  return {
    first: [
      when(`${members} <> ARRAY[${sql.texts(current.values)}]`, `ALTER TYPE ${old.name} RENAME TO ${aside}`),
      createEnumType(current),
    ],
    last: [dropIfUnused(old.name.slice(0, own.start) + aside)],
  };
}
