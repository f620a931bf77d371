import { sameData } from '../../schema/canonical.js';
import type { ForeignKeyDescription, IndexDescription, TableDescription } from '../../schema/description.js';
import { hasGeneratedName, UNNAMED } from '../../schema/name-parts.js';
import { listedColumns, PART_TITLES, partsOf, type Part } from '../../schema/parts.js';
import type { SchemaDialect } from '../../schema/schema-dialect.js';
import { indexColumns, plainUniqueColumns, sameNames, sameTable, tableLabel } from '../../schema/tables.js';
import type { Session } from '../../sql/session.js';
import type { Findings } from './difference.js';

/** A table as the model would have it stored, and as it is. Their SQL texts are strings. */
export interface TablePair {
  readonly session: Session;
  readonly dialect: SchemaDialect;
  readonly findings: Findings;
  readonly label: string;
  readonly model: TableDescription;
  readonly live: TableDescription;
  readonly generatedNames: ReadonlySet<string | undefined>;
}

export function generatedNamesOf(table: TableDescription): Set<string | undefined> {
  return new Set(
    partsOf(table)
      .filter(part => hasGeneratedName(table, part))
      .map(part => part.value.name),
  );
}

/** A unique constraint and a unique index on the same columns do the same. */
function uniqueColumns({ kind, value }: Part): readonly string[] | undefined {
  if (kind === 'index') return value.unmodelled ? undefined : plainUniqueColumns(value);
  return kind === 'uniqueKey' ? value.columns : undefined;
}

function shapeOf(part: Part): string {
  const { kind, value } = part;
  if (kind === 'check') return `(${value.sql as string})`;
  if (kind === 'foreignKey')
    return `(${value.columns.join(', ')}) to ${tableLabel(value.principal)} (${value.principalColumns.join(', ')})`;
  if (kind !== 'index') return `(${value.columns.join(', ')})`;
  const parts = value.parts.map(
    on => ('column' in on ? on.column : (on.expression as string)) + (on.descending ? ' descending' : ''),
  );
  const sort = value.fullText
    ? `${['full-text', value.fullText.language].filter(Boolean).join(' ')} `
    : value.unique
      ? 'unique '
      : '';
  return `${sort}(${parts.join(', ')})${value.where === undefined ? '' : ` where ${value.where as string}`}`;
}

async function sameSql({ session, dialect, live }: TablePair, a: unknown, b: unknown): Promise<boolean> {
  return (
    a === b ||
    (typeof a === 'string' &&
      typeof b === 'string' &&
      (await dialect.comparison.sameSql(session, live, [a, b])))
  );
}

async function sameIndex(pair: TablePair, a: IndexDescription, b: IndexDescription): Promise<boolean> {
  // For a long column, a server may choose a prefix or a hash by itself.
  if (b.unmodelled && a.name !== b.name) return false;
  if (
    a.unique !== b.unique ||
    !sameData(a.fullText, b.fullText) ||
    !sameData(indexColumns(a), indexColumns(b))
  )
    return false;
  for (const [position, part] of a.parts.entries()) {
    const other = b.parts[position];
    if (!part.descending !== !other.descending && !b.unmodelled) return false;
    if (
      'expression' in part &&
      'expression' in other &&
      !(await sameSql(pair, part.expression, other.expression))
    )
      return false;
  }
  return sameSql(pair, a.where, b.where);
}

function sameLink(a: ForeignKeyDescription, b: ForeignKeyDescription): boolean {
  const links = (key: ForeignKeyDescription): string[] =>
    key.columns.map((column, at) => JSON.stringify([column, key.principalColumns[at]])).sort();
  return sameTable(a.principal, b.principal) && sameNames(links(a), links(b));
}

async function sameShape(pair: TablePair, a: Part, b: Part): Promise<boolean> {
  const [mine, theirs] = [uniqueColumns(a), uniqueColumns(b)];
  if (mine && theirs) return sameNames(mine, theirs);
  if (a.kind === 'uniqueKey' && b.kind === 'index')
    return a.value.name === b.value.name && b.value.unique && sameNames(a.value.columns, listedColumns(b));
  if (a.kind === 'index' && b.kind === 'index') return sameIndex(pair, a.value, b.value);
  if (a.kind === 'foreignKey' && b.kind === 'foreignKey') return sameLink(a.value, b.value);
  if (a.kind === 'check' && b.kind === 'check') return sameSql(pair, a.value.sql, b.value.sql);
  return a.kind === 'primaryKey' && b.kind === 'primaryKey' && sameNames(a.value.columns, b.value.columns);
}

/** Migrations find keys and unique indexes by their columns, so their names count only where the model gives one. */
function needsName({ dialect, generatedNames }: TablePair, expected: Part, found: Part): boolean {
  if (!expected.value.name || !found.value.name) return false;
  if (expected.kind === 'check' || (expected.kind === 'index' && !uniqueColumns(expected))) return true;
  return (
    !generatedNames.has(expected.value.name) && (dialect.comparison.keepsKeyNames || found.kind === 'index')
  );
}

function compareMatch(pair: TablePair, expected: Part, found: Part): void {
  const compare = (facet: string, a: string | undefined, b: string | undefined): void =>
    pair.findings.compare(PART_TITLES[expected.kind], subjectOf(pair, expected), facet, a, b);
  if (needsName(pair, expected, found)) compare('name', expected.value.name, found.value.name);
  if (expected.kind !== 'foreignKey' || found.kind !== 'foreignKey') return;
  for (const rule of ['onDelete', 'onUpdate'] as const) {
    // A model cannot say setDefault, and scaffolding writes noAction for it.
    if (found.value[rule] !== 'setDefault' || expected.value[rule] !== 'noAction')
      compare(rule, expected.value[rule], found.value[rule]);
  }
}

function subjectOf({ label }: TablePair, part: Part): string {
  return `${part.value.name || shapeOf(part)} of ${label}`;
}

function isUnmodelled({ value }: Part): boolean {
  return 'unmodelled' in value && value.unmodelled !== undefined;
}

/** Pairs keys, indexes and checks by what they do, those of one name first, and reports what is left over. */
export async function compareParts(pair: TablePair): Promise<void> {
  const { findings } = pair;
  const [expected, found] = [new Set(partsOf(pair.model)), new Set(partsOf(pair.live))];
  const match = async (
    isPair: (a: Part, b: Part) => boolean | Promise<boolean>,
    onPair: (a: Part, b: Part) => void,
  ): Promise<void> => {
    for (const a of expected) {
      for (const b of found) {
        if (!(await isPair(a, b))) continue;
        expected.delete(a);
        found.delete(b);
        onPair(a, b);
        break;
      }
    }
  };
  const isNamesake = (a: Part, b: Part): boolean => !!a.value.name && a.value.name === b.value.name;
  await match(
    async (a, b) => isNamesake(a, b) && sameShape(pair, a, b),
    (a, b) => compareMatch(pair, a, b),
  );
  await match(
    (a, b) => sameShape(pair, a, b),
    (a, b) => compareMatch(pair, a, b),
  );
  await match(
    (a, b) => a.kind === b.kind && (a.kind === 'primaryKey' || isNamesake(a, b)),
    (a, b) =>
      findings.different(PART_TITLES[a.kind], subjectOf(pair, a), 'definition', shapeOf(a), shapeOf(b)),
  );

  // An index without a name is one that the database would make by itself.
  const counts = (part: Part): boolean => !isUnmodelled(part) && part.value.name !== UNNAMED;
  const described = (part: Part): string =>
    `${[part.value.name, shapeOf(part)].filter(Boolean).join(' ')} of ${pair.label}`;
  for (const part of expected) if (counts(part)) findings.missing(PART_TITLES[part.kind], described(part));
  for (const part of found) if (counts(part)) findings.extra(PART_TITLES[part.kind], described(part));
}
