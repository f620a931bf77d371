import { MigrationError } from '../../../errors/index.js';
import { isText } from '../../../model/value-type.js';
import type { TableDescription } from '../../../schema/description.js';
import { PART_TITLES } from '../../../schema/parts.js';
import { canonicalSql } from '../../../schema/sql-text.js';
import { findColumn, tableLabel } from '../../../schema/tables.js';
import { is, parseTerms, sourceOf, splitAtCommas, type Term } from '../../shared/schema/introspect-tokens.js';
import type { Constraint } from '../../shared/schema/table-sql.js';
import { flatName } from '../full-text.js';
import { namesCollation, sql } from './table-sql.js';

// A table that Mortise adopted can have more than a model says: other columns, collations, conflict
// clauses. A rebuild therefore edits the table's own CREATE TABLE, and keeps all that it does not change.

const { lexicon } = sql.vocabulary;
const CONSTRAINTS = ['PRIMARY', 'UNIQUE', 'CHECK', 'FOREIGN', 'REFERENCES'];

/** A constraint, or a piece of a column's definition that starts with a keyword. */
interface Clause {
  readonly keyword: string;
  readonly name: string | undefined;
  /** From the keyword on. */
  readonly terms: readonly Term[];
  readonly source: string;
  /** The column in whose definition it stands. */
  readonly column: string | undefined;
}

export interface TableText {
  readonly columns: readonly {
    readonly name: string;
    readonly head: string;
    readonly clauses: readonly Clause[];
  }[];
  readonly constraints: readonly Clause[];
  /** Such as WITHOUT ROWID. */
  readonly options: string;
}

/** What a rebuild changes. */
export interface TableEdit {
  readonly before: TableDescription;
  readonly after: TableDescription;
  readonly redefined: readonly string[];
  readonly dropped: readonly Constraint[];
  readonly added: readonly Constraint[];
}

function startsClause(terms: readonly Term[], at: number): boolean {
  const [previous, term, next] = [terms[at - 1], terms[at], terms[at + 1]];
  if (
    is(terms[at - 2], 'CONSTRAINT') ||
    (is(previous, 'CONSTRAINT', 'SET', 'NOT', 'DEFAULT', 'ALWAYS') && !is(terms[at - 2], 'SET'))
  )
    return false;
  if (is(term, 'REFERENCES')) return !is(terms[at - 3], 'FOREIGN');
  if (is(term, 'NOT')) return is(next, 'NULL');
  return is(term, ...CONSTRAINTS, 'CONSTRAINT', 'NULL', 'DEFAULT', 'COLLATE', 'GENERATED', 'AS');
}

function clausesOf(source: string, terms: readonly Term[], column: string | undefined): Clause[] {
  const starts = terms.flatMap((_, at) =>
    (column === undefined || at > 0) && startsClause(terms, at) ? [at] : [],
  );
  return starts.map((start, index) => {
    const whole = terms.slice(start, starts[index + 1]);
    const isNamed = is(whole[0], 'CONSTRAINT');
    const own = whole.slice(isNamed ? 2 : 0);
    return {
      keyword: own[0]?.text.toUpperCase() ?? '',
      name: isNamed ? whole[1].text : undefined,
      terms: own,
      source: sourceOf(source, whole),
      column,
    };
  });
}

export function parseTable(source: string): TableText {
  const terms = parseTerms(source, lexicon);
  const body = terms.findIndex(term => term.kind === 'group');
  const items = splitAtCommas(terms[body].items);
  const isConstraint = (item: readonly Term[]): boolean => is(item[0], 'CONSTRAINT', ...CONSTRAINTS);
  return {
    columns: items
      .filter(item => !isConstraint(item))
      .map(item => {
        const end = item.findIndex((_, at) => at > 0 && startsClause(item, at));
        return {
          name: item[0].text,
          head: sourceOf(source, end < 0 ? item : item.slice(0, end)),
          clauses: clausesOf(source, item, item[0].text),
        };
      }),
    constraints: items.filter(isConstraint).flatMap(item => clausesOf(source, item, undefined)),
    options: sourceOf(source, terms.slice(body + 1)),
  };
}

export function sameName(a: string | undefined, b: string | undefined): boolean {
  return a?.toLowerCase() === b?.toLowerCase();
}

function isOn(clause: Clause, columns: readonly string[]): boolean {
  const listed =
    clause.column === undefined
      ? splitAtCommas(clause.terms.find(term => term.kind === 'group')!.items).map(([first]) => first.text)
      : [clause.column];
  return (
    listed.length === columns.length && listed.every(name => columns.some(column => sameName(column, name)))
  );
}

function stands(table: TableDescription, part: Constraint, clause: Clause): boolean {
  const { keyword, terms } = clause;
  switch (part.kind) {
    case 'primaryKey':
      return keyword === 'PRIMARY';
    case 'uniqueKey':
      return keyword === 'UNIQUE' && isOn(clause, part.value.columns);
    case 'foreignKey': {
      if (keyword !== 'FOREIGN' && keyword !== 'REFERENCES') return false;
      const { schema, name } = part.value.principal;
      return (
        isOn(clause, part.value.columns) &&
        sameName(terms[terms.findIndex(term => is(term, 'REFERENCES')) + 1].text, flatName(schema, name))
      );
    }
    case 'check': {
      if (keyword !== 'CHECK') return false;
      const [subject, operator, ...rest] = terms[1].items;
      const isEnum =
        'column' in part.value &&
        sameName(subject.text, part.value.column as string) &&
        is(operator, 'IN') &&
        rest.length === 1;
      return (
        isEnum ||
        canonicalSql(terms[1].text, lexicon) === canonicalSql(sql.expression(table, part.value.sql), lexicon)
      );
    }
  }
}

/** SQLite need not have a constraint's name, so it is found by what it says. */
export function findClause(text: TableText, table: TableDescription, part: Constraint): Clause | undefined {
  const clauses = [...text.columns.flatMap(column => column.clauses), ...text.constraints];
  const isNamed = (clause: Clause): boolean => clause.name !== undefined && clause.name === part.value.name;
  const alike = clauses.filter(clause => stands(table, part, clause));
  // The check of an enum keeps its name through a rename, so that name may now be another column's.
  if ('column' in part.value) return alike.find(clause => clause.name?.startsWith('enum_')) ?? alike[0];
  const checks = part.kind === 'check' ? clauses.filter(clause => clause.keyword === 'CHECK') : [];
  return alike.find(isNamed) ?? checks.find(isNamed) ?? alike[0];
}

export function isComputed({ clauses }: TableText['columns'][number]): boolean {
  return clauses.some(({ keyword }) => keyword === 'GENERATED' || keyword === 'AS');
}

/** The columns and constraints of the table after the edit. */
export function editedItems(
  text: TableText,
  { before, after, redefined, dropped, added }: TableEdit,
): string[] {
  const removed = dropped.map(part => {
    const clause = findClause(text, before, part);
    if (clause) return clause;
    throw new MigrationError(
      `${tableLabel(before)} has no ${PART_TITLES[part.kind]} "${part.value.name}" to drop. Compare it with the model by "mortise database diff".`,
    );
  });
  const kept = (clauses: readonly Clause[]): string[] =>
    clauses.filter(clause => !removed.includes(clause)).map(clause => clause.source);
  const columns = text.columns.flatMap(({ name, head, clauses }) => {
    const known = before.columns.find(column => sameName(column.name, name));
    const column = known && findColumn(after, known.name);
    if (known && !column) return [];
    if (!column || !redefined.includes(column.name)) return [head, ...kept(clauses)].join(' ');
    const keepsCollation = isText(column.type) && !namesCollation(column.type) && !namesCollation(known.type);
    const others = clauses.filter(
      ({ keyword }) => CONSTRAINTS.includes(keyword) || (keyword === 'COLLATE' && keepsCollation),
    );
    return [sql.columnDefinition(after, column), ...kept(others)].join(' ');
  });
  return [
    ...columns,
    ...after.columns
      .filter(column => !findColumn(before, column.name))
      .map(column => sql.columnDefinition(after, column)),
    ...kept(text.constraints),
    ...added.map(part => sql.constraint(after, part)),
  ];
}
