import { QueryError } from '../../../errors/index.js';
import type { SchemaComparison } from '../../../schema/schema-dialect.js';
import { canonicalSql } from '../../../schema/sql-text.js';
import { selectRows } from '../../../schema/statements.js';
import { findColumn } from '../../../schema/tables.js';
import type { Session } from '../../../sql/session.js';
import { commonStoredForm } from '../../shared/schema/stored-form.js';
import { castType, chosenType, columnType } from '../column-types.js';
import { enumTypeOf } from './enum-types.js';
import { isSerial, sql } from './table-sql.js';

const CLOCKS = /\b(?:now\(\)|transaction_timestamp\(\))/gi;

/** The expressions as the planner prints them, which is one way for all spellings. Nothing is run. */
async function respelled(
  session: Session,
  expressions: readonly string[],
  from = '',
): Promise<string[] | undefined> {
  const explain = `EXPLAIN (VERBOSE, COSTS OFF, FORMAT JSON) SELECT ${expressions.join(', ')}${from}`;
  try {
    // The savepoint keeps an expression that does not compile from ending the caller's transaction.
    const [row] = await (session.inTransaction
      ? session.transaction(inner => selectRows(inner, explain))
      : selectRows(session, explain));
    const plans = Object.values(row)[0];
    return (typeof plans === 'string' ? JSON.parse(plans) : plans)[0].Plan.Output;
  } catch (error) {
    if (error instanceof QueryError) return undefined;
    throw error;
  }
}

function withoutCollation(type: string): string {
  return type.replace(/\s+collate\s.*$/is, '');
}

export const comparison: SchemaComparison = {
  keepsKeyNames: true,

  async defaultSchema(session) {
    const [{ name }] = await selectRows<{ name: string | null }>(
      session,
      'SELECT current_schema()::text AS name',
    );
    return name ?? undefined;
  },

  asStored(source) {
    const table = commonStoredForm(sql, source);
    return {
      ...table,
      columns: table.columns.map(column => ({
        ...column,
        identity: column.identity || isSerial(column.type),
        computed: column.computed && { ...column.computed, stored: true },
      })),
      indexes: table.indexes.map(index =>
        index.fullText
          ? {
              ...index,
              fullText: {
                language: index.fullText.language?.replace(/^pg_catalog\./, '').toLowerCase() ?? 'simple',
              },
            }
          : index,
      ),
    };
  },

  async typeOf(session, table, name) {
    const { type } = findColumn(table, name)!;
    const text = isSerial(type) ? castType(type) : withoutCollation(columnType(type));
    const isChosen = chosenType(type) ?? chosenType(type.element ?? type);
    const printed = isChosen && (await respelled(session, [`NULL::${text}`]))?.[0].replace(/^.*::/s, '');
    const spelled = (printed ?? text)
      .replace(/^character varying/, 'varchar')
      .replace(
        /^(time(?:stamp)?)(?:\((\d)\))? with(out)? time zone/,
        (_, kind, digits = '6', out) => `${kind}${out ? '' : 'tz'}(${digits})`,
      );
    const members = enumTypeOf(type)?.values;
    return members ? `${spelled} (${sql.texts(members)})` : spelled;
  },

  defaultOf: (table, name) => sql.defaultOf(table, findColumn(table, name)!),

  async sameSql(session, table, pair, column) {
    const [a, b] = pair.map(text => text.replace(CLOCKS, 'CURRENT_TIMESTAMP'));
    const { lexicon } = sql.vocabulary;
    if (canonicalSql(a, lexicon, true) === canonicalSql(b, lexicon, true)) return true;
    const type = column === undefined ? undefined : findColumn(table, column)!.type;
    const cast = !type
      ? ''
      : `::${type.kind === 'decimal' ? withoutCollation(columnType(type)) : castType(type)}`;
    const printed = await respelled(
      session,
      [`(${a})${cast}`, `(${b})${cast}`],
      ` FROM ONLY ${sql.quoteTable(table)}`,
    );
    return printed !== undefined && printed[0] === printed[1];
  },
};
