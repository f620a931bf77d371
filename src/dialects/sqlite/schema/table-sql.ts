import { UnsupportedError } from '../../../errors/index.js';
import type { PerDatabase } from '../../../model/per-database.js';
import type {
  ColumnDescription,
  ColumnType,
  IndexDescription,
  TableDescription,
  TableReference,
} from '../../../schema/description.js';
import { findColumn, sameNames, tableLabel } from '../../../schema/tables.js';
import { TableSql, words, type Constraint } from '../../shared/schema/table-sql.js';
import { sqliteCodec } from '../codecs.js';
import { chosenType, columnType } from '../column-types.js';
import { indexedForm } from '../comparable.js';
import { flatName } from '../full-text.js';
import { quote, quoteTable } from '../syntax.js';

const FORMATS = [
  ['YYYY', '%Y'],
  ['-MM', '-%m'],
  ['DD', '%d'],
  ['HH:MM', '%H:%M'],
  ['SS.SSS', '%f'],
  ['SS', '%S'],
];

/** Spells the moment that `moment`, the arguments of a date function, stands for, as a column of the type holds it. */
export function storedMoment({ kind, storedAs }: ColumnType, moment: string): string {
  const seconds = `CAST(strftime('%s', ${moment}) AS INTEGER)`;
  if (storedAs === 'unix-seconds') return seconds;
  if (storedAs === 'unix-milliseconds') return `${seconds} * 1000 + substr(strftime('%f', ${moment}), 4)`;
  if (storedAs === 'julian-day') return `julianday(${moment})`;
  const form =
    storedAs ?? (kind === 'date' ? 'YYYY-MM-DD' : kind === 'time' ? 'HH:MM:SS' : 'YYYY-MM-DDTHH:MM:SS.SSSZ');
  return `strftime('${FORMATS.reduce((text, [part, format]) => text.replace(part, format), form as string)}', ${moment})`;
}

class SqliteTableSql extends TableSql {
  asText(expression: string): string {
    return `CAST(${expression} AS TEXT) COLLATE BINARY`;
  }

  clock(type: ColumnType): string {
    return `(${storedMoment(type, type.kind === 'date' && type.storedAs ? "'now', 'start of day'" : "'now'")})`;
  }

  /** Only a key declared as exactly INTEGER is numbered. */
  typeOf({ type, identity }: ColumnDescription): string {
    return identity ? 'INTEGER' : columnType(type);
  }

  columnDefinition(table: TableDescription, column: ColumnDescription): string {
    const { name, nullable, identity, computed } = column;
    if (identity && !sameNames(table.primaryKey?.columns ?? [], [name])) {
      throw new UnsupportedError(
        `SQLite can number only a table's whole key, and ${tableLabel(table)}.${name} is not that. Give it its values yourself.`,
      );
    }
    const value = this.defaultOf(table, column);
    return words(
      this.quote(name),
      this.typeOf(column),
      !nullable && 'NOT NULL',
      value && `DEFAULT ${value}`,
      computed && this.generated(table, computed.sql, computed.stored),
    );
  }

  /** AUTOINCREMENT keeps the key of a deleted row from being given out again. */
  override constraintBody(table: TableDescription, part: Constraint): string {
    const isNumbered = part.kind === 'primaryKey' && findColumn(table, part.value.columns[0])!.identity;
    return isNumbered
      ? `PRIMARY KEY (${this.list(part.value.columns)} AUTOINCREMENT)`
      : super.constraintBody(table, part);
  }

  /** A table's name as a string, for the catalog. */
  nameOf(table: TableReference): string {
    return this.text(flatName(table.schema, table.name));
  }

  createIndex(table: TableDescription, index: IndexDescription): string {
    const name = this.quote(flatName(table.schema, index.name));
    return `CREATE ${index.unique ? 'UNIQUE ' : ''}INDEX ${name} ON ${this.quoteTable(table)} ${this.indexBody(table, index)}`;
  }

  protected override indexedColumn(table: TableDescription, column: string): string {
    return indexedForm(this.quote(column), findColumn(table, column)!.type);
  }

  protected override indexedExpression(table: TableDescription, text: PerDatabase): string {
    return this.expression(table, text);
  }
}

export function namesCollation(type: ColumnType): boolean {
  return /\bcollate\b/i.test(chosenType(type)?.text ?? '');
}

export const sql = new SqliteTableSql({
  database: 'sqlite',
  title: 'SQLite',
  lexicon: { bracketNames: true },
  quote,
  quoteTable,
  codec: sqliteCodec,
});
