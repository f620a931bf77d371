import { ModelError, UnsupportedError } from '../../../errors/index.js';
import type { TableName } from '../../../model/metadata.js';
import { forDatabase, type DatabaseKind, type PerDatabase } from '../../../model/per-database.js';
import type { ValueType } from '../../../model/value-type.js';
import { columnNormalizer, ValueProblem } from '../../../model/values.js';
import { constantFromJson } from '../../../schema/constants.js';
import type {
  CheckDescription,
  ColumnDescription,
  ColumnType,
  DefaultDescription,
  IndexDescription,
  ReferentialAction,
  TableDescription,
  TableReference,
} from '../../../schema/description.js';
import { enumCheckName } from '../../../schema/names.js';
import { partsOf, type Part } from '../../../schema/parts.js';
import { closeComment, mapColumnNames, type Lexicon } from '../../../schema/sql-text.js';
import { findColumn, tableLabel } from '../../../schema/tables.js';
import type { Codec } from '../../../sql/dialect.js';
import { chosenTypeOn } from '../store-type.js';

export type Constraint = Exclude<Part, { kind: 'index' }>;

export interface EnumCheck extends CheckDescription {
  readonly name: string;
  readonly sql: string;
  readonly column: string;
}

/** What a dialect already knows from its queries. */
export interface Vocabulary {
  readonly database: DatabaseKind;
  readonly title: string;
  readonly lexicon: Lexicon;
  quote(identifier: string): string;
  quoteTable(table: TableName): string;
  codec(type: ValueType): Codec;
}

const ACTIONS: Readonly<Record<ReferentialAction, string>> = {
  cascade: 'CASCADE',
  setNull: 'SET NULL',
  setDefault: 'SET DEFAULT',
  restrict: 'RESTRICT',
  noAction: 'NO ACTION',
};

const TEXT_TYPE = /^(?:n?(?:var)?char|character(?: varying)?|bpchar|(?:tiny|medium|long|ci)?text)$/;

/** Spells the pieces of a table's definition. A dialect adds what is not standard. */
export abstract class TableSql {
  constructor(readonly vocabulary: Vocabulary) {}

  abstract columnDefinition(table: TableDescription, column: ColumnDescription): string;
  /** The present moment in UTC, as a value of the type. */
  abstract clock(type: ColumnType): string;
  /** An expression as text that compares by code point. */
  abstract asText(expression: string): string;

  quote(identifier: string): string {
    return this.vocabulary.quote(identifier);
  }

  quoteTable({ name, schema }: TableReference): string {
    return this.vocabulary.quoteTable({ name, schema });
  }

  list(columns: readonly string[]): string {
    return columns.map(column => this.quote(column)).join(', ');
  }

  text(value: string): string {
    return `'${value.replaceAll("'", "''")}'`;
  }

  /** A query that finds one row if `source`, with any WHERE, has some. */
  firstRow(source: string): string {
    return `SELECT 1 FROM ${source} LIMIT 1`;
  }

  texts(values: readonly string[]): string {
    return values.map(value => this.text(value)).join(', ');
  }

  /** A user's expression, in which a column's name may stand in double quotes on every database. */
  expression(table: TableDescription, sql: PerDatabase): string {
    const { database, title, lexicon } = this.vocabulary;
    const text = forDatabase(sql, database);
    if (text === undefined) {
      throw new UnsupportedError(
        `The table ${tableLabel(table)} has SQL for ${Object.keys(sql).join(' and ')} that has no text for ${title}: ${Object.values(sql)[0]}. Add a "${database}" or a "default" text.`,
      );
    }
    const requoted = mapColumnNames(
      text,
      (name, token) => {
        if (token.kind === 'word') return this.bareColumn(table, name);
        return findColumn(table, name) && this.quote(name);
      },
      lexicon,
    );
    return closeComment(requoted, lexicon);
  }

  /** Another spelling for a word without quotes, where the database would not take it for the column. */
  protected bareColumn(_table: TableDescription, _word: string): string | undefined {
    return undefined;
  }

  value(table: TableDescription, column: ColumnDescription, source: DefaultDescription): string {
    if (source.kind === 'now') return this.clock(column.type);
    if (source.kind === 'sql') return `(${this.expression(table, source.sql)})`;
    if (source.value === null) return 'NULL';
    try {
      const plain = columnNormalizer(column.type)(constantFromJson(column.type, source.value));
      const { store } = this.vocabulary.codec(column.type);
      return this.literal(store ? store(plain) : plain, column.type);
    } catch (error) {
      if (!(error instanceof ValueProblem)) throw error;
      throw new ModelError(`The default of ${tableLabel(table)}.${column.name} ${error.message}.`);
    }
  }

  defaultOf(table: TableDescription, column: ColumnDescription): string | undefined {
    return column.default && this.value(table, column, column.default);
  }

  protected literal(stored: unknown, _type: ColumnType): string {
    if (stored instanceof Uint8Array) return `X'${Buffer.from(stored).toString('hex')}'`;
    if (typeof stored === 'boolean') return stored ? 'TRUE' : 'FALSE';
    if (typeof stored === 'number' || typeof stored === 'bigint') return String(stored);
    return this.text(typeof stored === 'string' ? stored : JSON.stringify(stored));
  }

  /** An enum is text with a check, unless its SQL type is one that lists the members itself. */
  hasEnumCheck(_table: TableDescription, { type, computed }: ColumnDescription): boolean {
    return type.kind === 'enum' && !computed && this.isTextType(type);
  }

  isTextType(type: ColumnType): boolean {
    const chosen = chosenTypeOn(this.vocabulary.database, type);
    return !chosen || TEXT_TYPE.test(chosen.name);
  }

  enumChecks(table: TableDescription): EnumCheck[] {
    return table.columns
      .filter(column => this.hasEnumCheck(table, column))
      .map(({ name, type }) => ({
        name: enumCheckName(table.name, name),
        sql: `${this.quote(name)} IN (${this.texts(type.values!)})`,
        column: name,
      }));
  }

  /** Keys and checks, those of enums included. */
  constraintsOf(table: TableDescription): Constraint[] {
    const checks = [...table.checks, ...this.enumChecks(table)];
    return partsOf({ ...table, checks }).filter(part => part.kind !== 'index');
  }

  constraint(table: TableDescription, part: Constraint): string {
    const { name } = part.value;
    return (name === undefined ? '' : `CONSTRAINT ${this.quote(name)} `) + this.constraintBody(table, part);
  }

  constraintBody(table: TableDescription, { kind, value }: Constraint): string {
    if (kind === 'check') return `CHECK (${this.expression(table, value.sql)})`;
    const columns = `(${this.list(value.columns)})`;
    if (kind !== 'foreignKey') return `${kind === 'primaryKey' ? 'PRIMARY KEY' : 'UNIQUE'} ${columns}`;
    const rule = (event: string, action: ReferentialAction): string =>
      action === 'noAction' ? '' : ` ON ${event} ${ACTIONS[action]}`;
    const principal = `${this.principal(table, value.principal)} (${this.list(value.principalColumns)})`;
    return `FOREIGN KEY ${columns} REFERENCES ${principal}${rule('DELETE', value.onDelete)}${rule('UPDATE', value.onUpdate)}`;
  }

  protected principal(_table: TableDescription, principal: TableReference): string {
    return this.quoteTable(principal);
  }

  protected indexedColumn(_table: TableDescription, column: string): string {
    return this.quote(column);
  }

  /** What follows the table's name in CREATE INDEX. */
  indexBody(table: TableDescription, index: IndexDescription): string {
    const parts = index.parts.map(part => {
      const on =
        'column' in part
          ? this.indexedColumn(table, part.column)
          : this.indexedExpression(table, part.expression);
      return part.descending ? `${on} DESC` : on;
    });
    return `(${parts.join(', ')})${index.where === undefined ? '' : ` WHERE ${this.expression(table, index.where)}`}`;
  }

  protected indexedExpression(table: TableDescription, sql: PerDatabase): string {
    return `(${this.expression(table, sql)})`;
  }

  generated(table: TableDescription, sql: PerDatabase, stored: boolean): string {
    return `GENERATED ALWAYS AS (${this.expression(table, sql)}) ${stored ? 'STORED' : 'VIRTUAL'}`;
  }

  createTable(table: TableReference, items: readonly string[], ifMissing = false): string {
    return `CREATE TABLE ${ifMissing ? 'IF NOT EXISTS ' : ''}${this.quoteTable(table)} (\n  ${items.join(',\n  ')}\n)`;
  }

  /** Columns and constraints, as CREATE TABLE lists them. */
  items(table: TableDescription): string[] {
    return [
      ...table.columns.map(column => this.columnDefinition(table, column)),
      ...this.constraintsOf(table).map(part => this.constraint(table, part)),
    ];
  }
}

export function words(...parts: readonly (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}
