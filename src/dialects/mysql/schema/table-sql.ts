import { UnsupportedError } from '../../../errors/index.js';
import type { PerDatabase } from '../../../model/per-database.js';
import type {
  ColumnDescription,
  ColumnType,
  TableDescription,
  TableReference,
} from '../../../schema/description.js';
import { mapColumnNames, namesColumn } from '../../../schema/sql-text.js';
import { indexColumns, keysOf, tableLabel } from '../../../schema/tables.js';
import { TableSql, words, type Constraint } from '../../shared/schema/table-sql.js';
import { mysqlCodec } from '../codecs.js';
import { chosenType, collation, columnType } from '../column-types.js';
import { binaryCollation, type MysqlServer } from '../server.js';
import { quote, quoteTable } from '../syntax.js';

/** The three pieces of a column's definition, so that a change can keep the collation that it finds. */
export interface ColumnSql {
  readonly head: string;
  readonly collation: string;
  readonly tail: string;
}

export class MysqlTableSql extends TableSql {
  constructor(readonly server: MysqlServer) {
    super({
      database: 'mysql',
      title: server.flavor === 'mariadb' ? 'MariaDB' : 'MySQL',
      lexicon: { backslashEscapes: true, hashComments: true },
      quote,
      quoteTable,
      codec: mysqlCodec,
    });
  }

  /** The command-line client would turn a raw CRLF into a line feed. */
  override text(value: string): string {
    return super.text(value.replaceAll('\\', '\\\\').replaceAll('\r', '\\r'));
  }

  /** MySQL keeps an expression as text, and cannot read its own spelling of X'' again. */
  protected override literal(stored: unknown, type: ColumnType): string {
    return stored instanceof Uint8Array && stored.length === 0 ? "''" : super.literal(stored, type);
  }

  asText(expression: string): string {
    return `CONVERT(${expression} USING utf8mb4) COLLATE ${binaryCollation(this.server)}`;
  }

  clock({ kind }: ColumnType): string {
    return kind === 'date' ? '(UTC_DATE())' : kind === 'time' ? '(UTC_TIME(6))' : '(UTC_TIMESTAMP(3))';
  }

  /** A string of any length gets a limit where a key or an index needs one. */
  typeOf(table: TableDescription, { name, type }: ColumnDescription): string {
    if (type.values && chosenType(type)?.name === 'enum') return `ENUM(${this.texts(type.values)})`;
    const indexed =
      [...keysOf(table), ...table.foreignKeys].some(key => key.columns.includes(name)) ||
      table.indexes.some(index => !index.fullText && !index.unmodelled && indexColumns(index).includes(name));
    return columnType(type, { indexed });
  }

  columnSql(table: TableDescription, column: ColumnDescription): ColumnSql {
    const { name, type, nullable, identity, computed, comment } = column;
    const sqlType = this.typeOf(table, column);
    const value = this.defaultOf(table, column);
    // MySQL takes the default of a long text only as an expression.
    const isBracketed = column.default?.kind === 'value' && /^(?:json|\w*(?:text|blob))\b/i.test(sqlType);
    const canBeRequired = !computed || this.server.flavor === 'mysql';
    return {
      head: `${this.quote(name)} ${sqlType}`,
      collation: collation(type, this.server),
      tail: words(
        computed && this.generated(table, computed.sql, computed.stored),
        canBeRequired && (nullable ? 'NULL' : 'NOT NULL'),
        value && `DEFAULT ${isBracketed ? `(${value})` : value}`,
        identity && 'AUTO_INCREMENT',
        comment !== undefined && `COMMENT ${this.text(comment)}`,
      ),
    };
  }

  columnDefinition(table: TableDescription, column: ColumnDescription): string {
    const { head, collation: collate, tail } = this.columnSql(table, column);
    return words(head + collate, tail);
  }

  /** How MariaDB pads a CHAR depends on the session, so it stores and indexes an expression only if that trims one. */
  storable(table: TableDescription, expression: string): string {
    if (this.server.flavor !== 'mariadb') return expression;
    const padded = table.columns.filter(column => /^char\b/i.test(this.typeOf(table, column)));
    return mapColumnNames(
      expression,
      (_name, token) => {
        const isTrimmed = /\brtrim\s*\(\s*$/i.test(expression.slice(0, token.start));
        return !isTrimmed && padded.some(({ name }) => namesColumn(token, name))
          ? `RTRIM(${token.text})`
          : undefined;
      },
      this.vocabulary.lexicon,
    );
  }

  override generated(table: TableDescription, sql: PerDatabase, stored: boolean): string {
    return super.generated(table, this.storable(table, this.expression(table, sql)), stored);
  }

  /** A column that a foreign key's action writes can have no check. Its principal limits its values. */
  override hasEnumCheck(table: TableDescription, column: ColumnDescription): boolean {
    const isWritten = table.foreignKeys.some(
      ({ columns, onDelete, onUpdate }) =>
        columns.includes(column.name) &&
        (onDelete === 'setNull' || onUpdate === 'setNull' || onUpdate === 'cascade'),
    );
    return !isWritten && super.hasEnumCheck(table, column);
  }

  override constraint(table: TableDescription, part: Constraint): string {
    if (part.kind === 'foreignKey' && [part.value.onDelete, part.value.onUpdate].includes('setDefault')) {
      throw new UnsupportedError(
        `${this.vocabulary.title} has no SET DEFAULT, which a foreign key of ${tableLabel(table)} asks for. Choose another action.`,
      );
    }
    return part.kind === 'primaryKey' ? this.constraintBody(table, part) : super.constraint(table, part);
  }

  /** The condition for a table's rows in a view of the catalog. */
  inCatalog({ schema, name }: TableReference, prefix = 'TABLE'): string {
    const database = schema === undefined ? 'DATABASE()' : this.text(schema);
    // The catalog compares names in any case, while tables may differ in nothing else.
    const isExact = `(@@lower_case_table_names > 0 OR CAST(${prefix}_NAME AS BINARY) = ${this.text(name)})`;
    return `${prefix}_SCHEMA = ${database} AND ${prefix}_NAME = ${this.text(name)} AND ${isExact}`;
  }
}
