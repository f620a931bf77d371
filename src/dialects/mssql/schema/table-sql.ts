import { UnsupportedError } from '../../../errors/index.js';
import type {
  ColumnDescription,
  ColumnType,
  IndexDescription,
  ReferentialAction,
  TableDescription,
  TableReference,
} from '../../../schema/description.js';
import { fitName } from '../../../schema/names.js';
import { listedColumns, partsOf } from '../../../schema/parts.js';
import { findColumn, indexColumns } from '../../../schema/tables.js';
import { TableSql, words, type Constraint } from '../../shared/schema/table-sql.js';
import { mssqlCodec } from '../codecs.js';
import { chosenType, collation, columnType, holdsText, isRowversion } from '../column-types.js';
import { BINARY_COLLATION } from '../server.js';
import { quote, quoteTable, quoteText } from '../syntax.js';

const MAX_NAME_LENGTH = 128;

/** The server has no RESTRICT. It checks NO ACTION at the end of each statement, which comes to the same. */
export function storedAction(action: ReferentialAction): ReferentialAction {
  return action === 'restrict' ? 'noAction' : action;
}

/** A computed column that holds an expression, since an index takes only columns. */
export function helperColumn(index: string, position: number): string {
  return fitName('mortise', index, String(position));
}

class MssqlTableSql extends TableSql {
  override quote(identifier: string): string {
    if (identifier.length <= MAX_NAME_LENGTH) return quote(identifier);
    throw new UnsupportedError(
      `The name "${identifier}" is longer than SQL Server's ${MAX_NAME_LENGTH} characters. Choose a shorter one.`,
    );
  }

  override quoteTable({ schema, name }: TableReference): string {
    return schema === undefined ? this.quote(name) : `${this.quote(schema)}.${this.quote(name)}`;
  }

  override text(value: string): string {
    return quoteText(value);
  }

  override firstRow(source: string): string {
    return `SELECT TOP (1) 1 AS found FROM ${source}`;
  }

  asText(expression: string): string {
    return `CAST(${expression} AS nvarchar(max)) COLLATE ${BINARY_COLLATION}`;
  }

  clock(type: ColumnType): string {
    return type.kind === 'timestamp' ? 'SYSUTCDATETIME()' : `CAST(SYSUTCDATETIME() AS ${type.kind})`;
  }

  /** The table's id, for queries of the catalog. */
  objectId(table: TableReference): string {
    return `OBJECT_ID(${this.text(this.quoteTable(table))})`;
  }

  isIndexed(table: TableDescription, column: string): boolean {
    return partsOf(table).some(
      part => !(part.kind === 'index' && part.value.fullText) && listedColumns(part).includes(column),
    );
  }

  /** Without Mortise's collation. */
  typeOf(table: TableDescription, { name, type }: ColumnDescription): string {
    return columnType(type, { indexed: this.isIndexed(table, name) });
  }

  override defaultOf(table: TableDescription, column: ColumnDescription): string | undefined {
    return isRowversion(column.type) ? undefined : super.defaultOf(table, column);
  }

  /** A default gets a name from the server, so that no rename can leave one in the way of another. */
  columnDefinition(table: TableDescription, column: ColumnDescription): string {
    const { name, type, nullable, identity, computed } = column;
    if (computed)
      return words(
        this.quote(name),
        `AS (${this.computedSql(table, column)})`,
        computed.stored && 'PERSISTED',
      );
    const defaultSql = this.defaultOf(table, column);
    return words(
      this.quote(name),
      this.typeOf(table, column) + collation(type),
      identity && 'IDENTITY',
      nullable && !table.primaryKey?.columns.includes(name) ? 'NULL' : 'NOT NULL',
      defaultSql && `DEFAULT ${defaultSql}`,
    );
  }

  /** A computed column declares no type, and has that of its expression. */
  computedSql(table: TableDescription, column: ColumnDescription): string {
    const type = this.typeOf(table, column).replace(/\s+collate\s.*$/is, '');
    return `CAST(${this.expression(table, column.computed!.sql)} AS ${type})`;
  }

  override isTextType(type: ColumnType): boolean {
    return !chosenType(type) || holdsText(type);
  }

  override constraintBody(table: TableDescription, part: Constraint): string {
    if (part.kind !== 'foreignKey') return super.constraintBody(table, part);
    const { onDelete, onUpdate } = part.value;
    const value = { ...part.value, onDelete: storedAction(onDelete), onUpdate: storedAction(onUpdate) };
    return super.constraintBody(table, { kind: 'foreignKey', value });
  }

  /** A unique index takes null for a value, and admits it once. So it leaves out the rows that have one. */
  nullFilters(table: TableDescription, index: IndexDescription): string[] {
    const columns = index.unique ? indexColumns(index).map(name => name && findColumn(table, name)) : [];
    // A filter cannot use a computed column.
    return columns.flatMap(column =>
      column && column.nullable && !column.computed ? `${this.quote(column.name)} IS NOT NULL` : [],
    );
  }

  createIndex(table: TableDescription, index: IndexDescription): string[] {
    const name = this.quoteTable(table);
    const helpers: string[] = [];
    const parts = index.parts.map((part, at) => {
      const column = this.quote('column' in part ? part.column : helperColumn(index.name, at));
      if ('expression' in part)
        helpers.push(`ALTER TABLE ${name} ADD ${column} AS (${this.expression(table, part.expression)})`);
      return part.descending ? `${column} DESC` : column;
    });
    const own = index.where === undefined ? [] : [this.expression(table, index.where)];
    const filter = [...own, ...this.nullFilters(table, index)].join(' AND ');
    const head = words('CREATE', index.unique && 'UNIQUE', 'INDEX', this.quote(index.name));
    return [...helpers, words(head, `ON ${name} (${parts.join(', ')})`, filter && `WHERE ${filter}`)];
  }

  protected override literal(stored: unknown, type: ColumnType): string {
    if (stored instanceof Uint8Array) return `0x${Buffer.from(stored).toString('hex')}`;
    if (typeof stored === 'boolean') return stored ? '1' : '0';
    return type.kind === 'decimal' ? String(stored) : super.literal(stored, type);
  }
}

export const sql = new MssqlTableSql({
  database: 'mssql',
  title: 'SQL Server',
  lexicon: { bracketNames: true, batches: true },
  quote,
  quoteTable,
  codec: mssqlCodec,
});

/** A batch of its own, which is compiled only when its turn comes. */
export function exec(statement: string): string {
  return `EXEC(${quoteText(statement)})`;
}

/** Runs the statement that the query gives, if it gives one. */
export function execResult(query: string): string {
  return `DECLARE @statement nvarchar(max) = (${query}); IF @statement IS NOT NULL EXEC(@statement)`;
}
