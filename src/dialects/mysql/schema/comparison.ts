import { QueryError } from '../../../errors/index.js';
import type { ColumnType, ReferentialAction, TableDescription } from '../../../schema/description.js';
import type { SchemaComparison } from '../../../schema/schema-dialect.js';
import { canonicalSql } from '../../../schema/sql-text.js';
import { selectRows } from '../../../schema/statements.js';
import { findColumn } from '../../../schema/tables.js';
import type { Session } from '../../../sql/session.js';
import { commonStoredForm } from '../../shared/schema/stored-form.js';
import { columnType } from '../column-types.js';
import { isAtLeast } from '../server.js';
import { foreignKeyIndexes } from './indexes.js';
import { readColumnType } from './introspect-types.js';
import type { MysqlTableSql } from './table-sql.js';

/** Mortise's connections are in UTC, where these all give the same instant. */
const CLOCK = /^\(?(?:utc_timestamp|current_timestamp|now|localtimestamp)(?:\(\d?\))?\)?$/i;
const EXPLAIN_NOTE = 1003;

const CAST_TYPES: Partial<Record<ColumnType['kind'], string>> = {
  int: 'DECIMAL(65,30)',
  bigint: 'DECIMAL(65,30)',
  boolean: 'DECIMAL(65,30)',
  decimal: 'DECIMAL(65,30)',
  float: 'DOUBLE',
  timestamp: 'DATETIME(6)',
  date: 'DATE',
  time: 'TIME(6)',
};

/** InnoDB checks a foreign key at once, whichever of the two is asked for. */
function storedAction(action: ReferentialAction): ReferentialAction {
  return action === 'restrict' ? 'noAction' : action;
}

/** The catalog holds three bytes for a character, and no trailing spaces. */
function storedComment(comment: string | undefined): string | undefined {
  return comment?.replace(/[\u{10000}-\u{10ffff}]/gu, '?').trimEnd();
}

export async function unlessRefused<T>(work: () => Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof QueryError) return undefined;
    throw error;
  }
}

export function mysqlComparison(sql: MysqlTableSql): SchemaComparison {
  const { lexicon } = sql.vocabulary;
  const isMariadb = sql.server.flavor === 'mariadb';
  const keepsDirections = !isMariadb || isAtLeast(sql.server, { mariadb: [10, 8] });
  const canonical = (text: string): string =>
    canonicalSql(text.replace(/\b_(?:utf8\w*|latin1|ascii) ?(?=')/g, ''), lexicon);

  /** The query as the optimizer prints it, which is one way for all spellings. Nothing is run. */
  const respelled = (
    session: Session,
    table: TableDescription,
    expression: string,
  ): Promise<string | undefined> =>
    session.reserve(connection =>
      unlessRefused(async () => {
        await selectRows(
          connection,
          `EXPLAIN ${isMariadb ? 'EXTENDED' : 'FORMAT=TRADITIONAL'} SELECT (${expression}) AS x FROM ${sql.quoteTable(table)}`,
        );
        const notes = await selectRows<{ Code: number; Message: string }>(connection, 'SHOW WARNINGS');
        const note = notes.find(({ Code }) => Code === EXPLAIN_NOTE);
        return note && canonical(note.Message);
      }),
    );

  /** Only constants are evaluated: a function may have effects, or give another value each time. */
  async function sameConstant(session: Session, type: ColumnType, pair: readonly string[]): Promise<boolean> {
    if (
      !pair.every(text =>
        /^(?:-? ?[\d.e+-]+|(?:[bx] )?'(?:[^'\\]|''|\\.)*'|0x[\da-f]+|true|false)$/is.test(canonical(text)),
      )
    )
      return false;
    const [a, b] = pair.map(text => `CAST(${text} AS ${CAST_TYPES[type.kind] ?? 'BINARY'})`);
    return (
      ((await unlessRefused(() => selectRows(session, `SELECT 1 FROM DUAL WHERE ${a} = ${b}`))) ?? [])
        .length > 0
    );
  }

  return {
    keepsKeyNames: true,

    async defaultSchema(session) {
      const [{ name }] = await selectRows<{ name: string | null }>(session, 'SELECT DATABASE() AS name');
      return name ?? undefined;
    },

    asStored(source) {
      const table = commonStoredForm(sql, source);
      return {
        ...table,
        comment: storedComment(table.comment),
        columns: table.columns.map(column => ({
          ...column,
          nullable: column.nullable || (isMariadb && column.computed !== undefined),
          comment: storedComment(column.comment),
        })),
        primaryKey: table.primaryKey && { columns: table.primaryKey.columns },
        foreignKeys: table.foreignKeys.map(key => ({
          ...key,
          onDelete: storedAction(key.onDelete),
          onUpdate: storedAction(key.onUpdate),
        })),
        indexes: [
          ...table.indexes.map(index => ({
            ...index,
            fullText: index.fullText && {},
            parts: index.parts.map(part => ({
              ...part,
              descending: keepsDirections && !index.fullText && part.descending,
            })),
          })),
          // The server names such an index as it likes.
          ...foreignKeyIndexes(table).map(index => ({ ...index, name: '' })),
        ],
      };
    },

    async typeOf(_session, table, name) {
      const type = readColumnType(sql.typeOf(table, findColumn(table, name)!));
      return type.values ? `enum(${sql.texts(type.values)})` : columnType(type).toLowerCase();
    },

    defaultOf: (table, name) => sql.defaultOf(table, findColumn(table, name)!),

    async sameSql(session, table, texts, column) {
      const pair = texts.map(text => sql.storable(table, text));
      if (canonical(pair[0]) === canonical(pair[1])) return true;
      const type = column === undefined ? undefined : findColumn(table, column)!.type;
      if (type?.kind === 'timestamp' && pair.every(text => CLOCK.test(text))) return true;
      if (type && (await sameConstant(session, type, pair))) return true;
      const first = await respelled(session, table, pair[0]);
      return first !== undefined && first === (await respelled(session, table, pair[1]));
    },
  };
}
