import { DOUBLE_DIGITS } from '../../../model/decimal.js';
import { isNumeric, isText } from '../../../model/value-type.js';
import type { ColumnType } from '../../../schema/description.js';
import { isWidening } from '../../../schema/type-changes.js';
import { chosenType, holdsDecimalAsText } from '../column-types.js';
import { storedMoment } from './table-sql.js';

/** SQLite's types limit nothing, so each limit that another database would apply is spelled out here. */
export interface Conversion {
  readonly value: string;
  /** Conditions of which any one means that the value would not survive. */
  readonly misfits: readonly (string | false)[];
}

const UUID = [8, 4, 4, 4, 12].map(digits => '[0-9a-f]'.repeat(digits)).join('-');

export function conversionOf(column: string, from: ColumnType, to: ColumnType): Conversion {
  if (to.kind === 'timestamp' || to.kind === 'date') return toMoment(column, from, to);
  if (to.kind === 'boolean') return { value: column, misfits: [`${column} NOT IN (0, 1)`] };
  if (isNumeric(to)) return toNumber(column, from, to);
  if (to.kind === 'uuid') return toUuid(column, from, to);
  const value = isText(to) && isNumeric(from) ? digitsOf(column, from) : column;
  const isLonger = to.length !== undefined && !isWidening(from, to) && `length(${value}) > ${to.length}`;
  return { value, misfits: [isLonger] };
}

function toUuid(column: string, from: ColumnType, to: ColumnType): Conversion {
  const isBlob = (type: ColumnType): boolean => chosenType(type)?.name === 'blob';
  // Text and bytes do not convert by themselves.
  if (isBlob(from) !== isBlob(to)) return { value: column, misfits: [`${column} IS NOT NULL`] };
  return { value: column, misfits: [from.kind !== 'uuid' && !isBlob(to) && `${column} NOT GLOB '${UUID}'`] };
}

function momentOf(column: string, { storedAs }: ColumnType): string {
  if (storedAs === 'unix-milliseconds') return `${column} / 1000.0, 'unixepoch'`;
  return `${column}, '${storedAs === 'unix-seconds' ? 'unixepoch' : 'auto'}'`;
}

function toMoment(column: string, from: ColumnType, to: ColumnType): Conversion {
  if (from.kind === to.kind && from.storedAs === to.storedAs) return { value: column, misfits: [] };
  const moment = momentOf(column, from);
  const value = storedMoment(to, to.kind === 'date' ? `${moment}, 'start of day'` : moment);
  const isSame = `julianday(${momentOf(`(${value})`, to)}) = julianday(${moment})`;
  return { value, misfits: [`${column} IS NOT NULL AND (${isSame}) IS NOT 1`] };
}

function withoutTrailingZeros(digits: string): string {
  return `iif(instr(${digits}, '.'), rtrim(rtrim(${digits}, '0'), '.'), ${digits})`;
}

/** A number in plain digits. A double stands for its first 15. */
function digitsOf(column: string, type: ColumnType): string {
  if (holdsDecimalAsText(type)) return type.scale === undefined ? withoutTrailingZeros(column) : column;
  if (type.kind !== 'decimal' && type.kind !== 'float') return `CAST(${column} AS TEXT)`;
  const places =
    type.scale ??
    `max(0, ${DOUBLE_DIGITS - 1} - substr(printf('%.${DOUBLE_DIGITS - 1}e', abs(${column})), ${DOUBLE_DIGITS + 3}))`;
  const digits = `iif(${column} IS NULL, NULL, printf('%.*f', ${places}, ${column}))`;
  return type.scale === undefined ? withoutTrailingZeros(digits) : digits;
}

function toNumber(column: string, from: ColumnType, to: ColumnType): Conversion {
  const isDouble = (type: ColumnType): boolean =>
    type.kind === 'float' || (type.kind === 'decimal' && !holdsDecimalAsText(type));
  if (from.kind === 'float' && to.kind === 'float') return { value: column, misfits: [] };
  const digits = withoutTrailingZeros(digitsOf(column, from));
  const point = `instr(${digits} || '.', '.')`;
  const isInexact = from.kind === 'float' && `CAST(${digits} AS REAL) <> ${column}`;

  if (to.kind === 'int' || to.kind === 'bigint') {
    const value = `CAST(${isDouble(from) ? column : digits} AS INTEGER)`;
    const isOutside =
      to.kind === 'int' && !chosenType(to) && `${value} NOT BETWEEN -2147483648 AND 2147483647`;
    return {
      value,
      misfits: [
        isDouble(from)
          ? `${value} <> ${column}`
          : `CAST(${value} AS TEXT) <> ${isText(from) ? column : digits}`,
        isOutside,
      ],
    };
  }

  const { precision, scale } = to;
  const isWider = isWidening(from, to);
  const limits =
    isWider || precision === undefined
      ? []
      : [
          `length(${digits}) - ${point} > ${scale}`,
          `length(ltrim(substr(${digits}, 1, ${point} - 1), '-0')) > ${precision - scale!}`,
        ];
  if (isDouble(to)) {
    const value = isDouble(from) ? column : `CAST(${column} AS REAL)`;
    const isExact =
      from.kind === 'bigint' && to.kind === 'float'
        ? `CAST(${value} AS INTEGER) = ${column}`
        : `length(trim(replace(${digits}, '.', ''), '-0')) <= ${DOUBLE_DIGITS}`;
    return {
      value,
      misfits: [
        ...limits,
        to.kind !== 'float' && isInexact,
        !isDouble(from) && from.kind !== 'int' && `NOT ${isExact}`,
      ],
    };
  }
  const padded = `substr(${digits} || iif(instr(${digits}, '.'), '', '.') || '${'0'.repeat(scale ?? 0)}', 1, ${point} + ${scale})`;
  return { value: scale ? padded : digits, misfits: [...limits, isInexact] };
}
