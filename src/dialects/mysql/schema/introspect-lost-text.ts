import { selectRows } from '../../../schema/statements.js';
import type { Session } from '../../../sql/session.js';
import { quote, quoteTable } from '../syntax.js';
import { unlessRefused } from './comparison.js';
import type { ColumnRow, Relation } from './introspect-catalog.js';

const LOST_IN_SQL = '????';
/** MySQL lists bytes in hexadecimal, but only up to the first that is zero. */
const MAYBE_LOST_DEFAULT = /^(?:'.*\?.*'|0x[\da-f]*)$/is;
const PROBE = 'mortise_probe';

/**
 * The information schema is in a character set of three bytes, and has question marks for emoji and
 * for bytes that are no text. Where a table has such marks, this asks the server in other ways.
 */
export async function withLostText(session: Session, relation: Relation): Promise<Relation> {
  const table = quoteTable({ schema: relation.db, name: relation.owner });
  const texts = [
    ...relation.checks.map(check => check.sql),
    ...relation.columns.flatMap(column => [column.default, column.expression]),
  ];
  const mayHaveLost = texts.some(text => text && (text.includes('?') || MAYBE_LOST_DEFAULT.test(text)));
  if (relation.kind === 'VIEW' || !mayHaveLost) return relation;

  const [{ 'Create Table': ddl }] = await selectRows<Record<string, string>>(
    session,
    `SHOW CREATE TABLE ${table}`,
  );
  const columns: ColumnRow[] = [];
  for (const column of relation.columns) {
    const start = `\n  ${quote(column.name)} `;
    const [initial, expression] = [column.default, column.expression].map(
      sql => sql && asDeclared(sql, ddl, start),
    );
    columns.push(await withLostDefault(session, table, { ...column, default: initial, expression }));
  }
  const checks = relation.checks.map(check => {
    // A check on a column has the column's name, and stands on its line.
    const starts = [`\n  CONSTRAINT ${quote(check.name)} `, `\n  ${quote(check.name)} `];
    return { ...check, sql: asDeclared(check.sql, ddl, starts.find(start => ddl.includes(start)) ?? '') };
  });
  return { ...relation, columns, checks };
}

/** The expression as CREATE TABLE has it after `start`, with a character for each four question marks. */
function asDeclared(sql: string, ddl: string, start: string): string {
  if (!sql.includes(LOST_IN_SQL)) return sql;
  const literal = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const pattern = sql
    .split(/\?{4,}/)
    .map(literal)
    .join('[?\\u{10000}-\\u{10ffff}]+');
  return new RegExp(pattern, 'u').exec(ddl.slice(ddl.indexOf(start)))?.[0] ?? sql;
}

function constant(value: unknown): string {
  return value instanceof Uint8Array
    ? `X'${Buffer.from(value).toString('hex')}'`
    : `'${String(value).replace(/['\\]/g, '$&$&')}'`;
}

/** Even CREATE TABLE loses a constant default. Only a row shows it. */
async function withLostDefault(session: Session, table: string, column: ColumnRow): Promise<ColumnRow> {
  if (!MAYBE_LOST_DEFAULT.test(column.default ?? '')) return column;
  const name = quote(column.name);
  // This needs no right to create anything, but gives null for a required column of an empty table.
  const query = `SELECT DEFAULT(t.${name}) AS value FROM (SELECT 1) one LEFT JOIN ${table} t ON TRUE LIMIT 1`;
  const value = await unlessRefused(
    async () =>
      (await selectRows(session, query))[0].value ??
      session.reserve(connection => defaultOfCopy(connection, table, name)),
  );
  return value == null ? column : { ...column, default: constant(value) };
}

async function defaultOfCopy(connection: Session, table: string, column: string): Promise<unknown> {
  await selectRows(
    connection,
    `CREATE TEMPORARY TABLE ${PROBE} SELECT ${column} AS value FROM ${table} LIMIT 0`,
  );
  try {
    await selectRows(connection, `INSERT INTO ${PROBE} VALUES (DEFAULT)`);
    return (await selectRows(connection, `SELECT value FROM ${PROBE}`))[0].value;
  } finally {
    await selectRows(connection, `DROP TEMPORARY TABLE ${PROBE}`);
  }
}
