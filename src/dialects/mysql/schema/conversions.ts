import { isText } from '../../../model/value-type.js';
import type { TableAlteration } from '../../../schema/changes.js';
import type { ColumnDescription, TableDescription } from '../../../schema/description.js';
import type { Guard, Step } from '../../../schema/statements.js';
import { findColumn, tableLabel } from '../../../schema/tables.js';
import { isConvertible, isWidening } from '../../../schema/type-changes.js';
import { misfitMessage, refuseRows } from '../../shared/schema/alterations.js';
import { chosenType, collation } from '../column-types.js';
import { storedIndexes } from './indexes.js';
import type { MysqlTableSql } from './table-sql.js';

const UUID = '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$';
const PROBE = '`mortise_probe`';

/** Even in strict mode MySQL rounds digits and cuts trailing spaces, so values are checked before a column changes. */
export function survivalSteps(sql: MysqlTableSql, { before, after, data }: TableAlteration): Step[] {
  return after.columns.flatMap((column): Step[] => {
    const old = findColumn(before, column.name);
    if (!old || column.computed || data.get(column.name)?.using !== undefined) return [];
    if (!isConvertible(old.type, column.type) || column.type.values) return [];
    const [from, to] = [sql.typeOf(before, old), sql.typeOf(after, column)];
    const refuse = (condition: string, as?: string): Step[] => [
      [refuseRows(sql, before, condition, misfitMessage(before, column, as))],
    ];
    const name = sql.quote(column.name);
    const isChosen = chosenType(old.type) ?? chosenType(column.type);

    if (!isChosen && isText(old.type) && column.type.kind === 'uuid')
      return refuse(`${sql.asText(name)} NOT REGEXP '${UUID}'`);
    // TINYINT(1) holds more than 0 and 1.
    if (column.type.kind === 'boolean' && old.type.kind !== 'boolean') return refuse(`${name} NOT IN (0, 1)`);
    const isSized =
      column.type.kind === 'bytes' ||
      (column.type.kind === 'string' && (isText(old.type) || old.type.kind === 'uuid'));
    if (!isChosen && isSized) {
      const limit = limitOf(column, to);
      return limit >= limitOf(old, from)
        ? []
        : refuse(
            `CHAR_LENGTH(${name}) > ${limit}`,
            column.type.length ? undefined : `${to}, the type that its index needs`,
          );
    }
    // Without a limit, a decimal still has only 35 digits before the point.
    const isSafe =
      !isChosen &&
      isWidening(old.type, column.type) &&
      (column.type.kind !== 'decimal' || column.type.precision !== undefined);
    return from === to || isSafe ? [] : [roundTrip(sql, before, [old, from], [column, to])];
  });
}

/** A column that another takes over from drops out of its indexes, and only those that are known are made again. */
export function unknownIndexGuard(sql: MysqlTableSql, table: TableDescription, column: string): Guard {
  const known = storedIndexes(sql, table).filter(index => index.parts.includes(sql.quote(column))).length;
  const indexes = `information_schema.STATISTICS WHERE ${sql.inCatalog(table)} AND COLUMN_NAME = ${sql.text(column)} AND INDEX_NAME <> 'PRIMARY'`;
  return {
    refuseIf: `SELECT 1 FROM DUAL WHERE (SELECT COUNT(*) FROM ${indexes}) > ${known}`,
    message: `${tableLabel(table)}.${column} is in an index that no migration describes, and would drop out of it. Drop and create that index around this change with m.sql().`,
  };
}

function limitOf({ type }: ColumnDescription, sqlType: string): number {
  return type.length ?? Number(/\((\d+)\)/.exec(sqlType)?.[1] ?? Infinity);
}

/** CAST knows few of the column types, so each value goes to the new type and back in a temporary table. */
function roundTrip(
  sql: MysqlTableSql,
  table: TableDescription,
  [old, from]: readonly [ColumnDescription, string],
  [column, to]: readonly [ColumnDescription, string],
): Step {
  const name = sql.quote(column.name);
  const [oldType, newType] = [
    from + collation(old.type, sql.server),
    to + collation(column.type, sql.server),
  ];
  const isCut = column.type.length === undefined ? '' : ` OR CHAR_LENGTH(converted) > ${column.type.length}`;
  return [
    `DROP TEMPORARY TABLE IF EXISTS ${PROBE}`,
    `CREATE TEMPORARY TABLE ${PROBE} (original ${oldType} NULL, converted ${newType} NULL, restored ${oldType} NULL)`,
    `INSERT IGNORE INTO ${PROBE} (original, converted) SELECT ${name}, ${name} FROM ${sql.quoteTable(table)} WHERE ${name} IS NOT NULL`,
    `UPDATE IGNORE ${PROBE} SET restored = converted`,
    {
      refuseIf: `SELECT 1 FROM ${PROBE} WHERE NOT (CAST(original AS BINARY) <=> CAST(restored AS BINARY))${isCut} LIMIT 1`,
      message: misfitMessage(table, column),
    },
    `DROP TEMPORARY TABLE ${PROBE}`,
  ];
}
