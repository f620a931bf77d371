import type * as TediousModule from 'tedious';
import { QueryError } from '../../errors/index.js';
import { DOUBLE_DIGITS } from '../../model/decimal.js';
import type { ResultColumn } from '../../sql/session.js';
import { instantOrText } from '../shared/date-text.js';
import { decodeBytes, narrowInteger, toBuffer, type Conversion } from '../shared/decoders.js';
import { structuredAsJson } from '../shared/raw-parameters.js';
import { shortestFloat32 } from '../shared/store-checks.js';
import { MAX_INLINE_LENGTH } from './column-types.js';

export type Tedious = Pick<typeof TediousModule, 'Connection' | 'Request' | 'TYPES'>;

/** What the server says of a result's column. */
export interface ColumnMetadata {
  readonly colName: string;
  readonly type: { readonly name: string };
  readonly flags: number;
  readonly dataLength?: number | undefined;
  readonly scale?: number | undefined;
}

/** `type` is the driver's name for it, and `length` is in bytes. */
export interface SqlType {
  readonly type: string;
  readonly nullable: boolean;
  readonly length?: number | undefined;
  readonly scale?: number | undefined;
}

export interface TypedColumn extends ResultColumn {
  readonly sqlType: SqlType;
}

const NULLABLE_FLAG = 1;
const MONEY_SCALE = 4;
const TICKS_PER_SECOND = 1e7;
const NOT_ASCII = /[^\t\n\r -~]/;

/** Each length that is declared gets a plan of its own, so there are only two. */
function lengthFor(length: number, limit: number): { length: number } {
  // One short of the limit leaves room for the character that comparisons append.
  return { length: length < MAX_INLINE_LENGTH ? limit : Infinity };
}

/**
 * ASCII text goes as varchar in Mortise's own statements. Compared with nvarchar, a varchar column
 * would be converted, and its index could not be used.
 */
export function addParameter(
  request: TediousModule.Request,
  { TYPES }: Tedious,
  name: string,
  given: unknown,
  isRaw: boolean,
): void {
  const value = given instanceof Date ? given : structuredAsJson(given);
  if (typeof value === 'string') {
    const isNarrow = !isRaw && !NOT_ASCII.test(value);
    request.addParameter(
      name,
      isNarrow ? TYPES.VarChar : TYPES.NVarChar,
      value,
      lengthFor(value.length, MAX_INLINE_LENGTH),
    );
  } else if (typeof value === 'number') {
    const type = (value | 0) === value ? TYPES.Int : Number.isSafeInteger(value) ? TYPES.BigInt : TYPES.Float;
    request.addParameter(name, type, value);
  } else if (typeof value === 'bigint') {
    if (BigInt.asIntN(64, value) === value) request.addParameter(name, TYPES.BigInt, value);
    else request.addParameter(name, TYPES.VarChar, String(value), { length: MAX_INLINE_LENGTH });
  } else if (typeof value === 'boolean') request.addParameter(name, TYPES.Bit, value);
  else if (value instanceof Date) request.addParameter(name, TYPES.DateTime2, value, { scale: 3 });
  else if (value instanceof Uint8Array)
    request.addParameter(
      name,
      TYPES.VarBinary,
      toBuffer(value),
      lengthFor(value.length, 2 * MAX_INLINE_LENGTH),
    );
  else request.addParameter(name, TYPES.NVarChar, null, { length: MAX_INLINE_LENGTH });
}

/** The driver keeps the digits past the millisecond beside the Date. A cursor needs them. */
function instantText(value: unknown): string {
  const { nanosecondsDelta = 0 } = value as { nanosecondsDelta?: number };
  const text = (value as Date).toISOString().slice(0, -1);
  if (nanosecondsDelta === 0) return text;
  return (
    text +
    String(Math.round(nanosecondsDelta * TICKS_PER_SECOND))
      .padStart(4, '0')
      .replace(/0+$/, '')
  );
}

/** The driver has passed the value through a double, so a longer one is no longer what the server sent. */
function decimalText({ colName }: ColumnMetadata, scale: number): Conversion {
  const limit = 10 ** (DOUBLE_DIGITS - scale);
  return value => {
    if (Math.abs(value as number) < limit) return (value as number).toFixed(scale);
    throw new QueryError(
      `The column "${colName}" has a decimal of more than ${DOUBLE_DIGITS} digits, which the SQL Server driver cannot read exactly. Select it as CAST(... AS varchar(41)).`,
    );
  };
}

/** Turns what the driver gives into a stored value. Absent when it is one already. */
export function storedConversion(column: ColumnMetadata): Conversion | undefined {
  const { name } = column.type;
  if (name === 'Date') return value => (value as Date).toISOString().slice(0, 10);
  if (name === 'Time') return value => instantText(value).slice(11);
  if (name.includes('DateTime')) return instantText;
  if (name.includes('Money')) return decimalText(column, MONEY_SCALE);
  if (/^(?:Decimal|Numeric)/.test(name)) return decimalText(column, column.scale!);
  return name === 'UniqueIdentifier' ? value => (value as string).toLowerCase() : undefined;
}

function rawDecoder({ type: { name }, dataLength }: ColumnMetadata): Conversion | undefined {
  if (name === 'BigInt' || (name === 'IntN' && dataLength === 8)) return narrowInteger;
  if (name === 'Real' || (name === 'FloatN' && dataLength === 4))
    return value => shortestFloat32(value as number);
  if (name.includes('DateTime')) return instantOrText;
  if (name === 'Time') return value => (value as string).replace(/\.?0*$/, '');
  return /Binary|Image|UDT/.test(name) ? decodeBytes : undefined;
}

export function resultColumn(column: ColumnMetadata): TypedColumn {
  const { colName, type, flags, dataLength: length, scale } = column;
  const sqlType = { type: type.name, nullable: (flags & NULLABLE_FLAG) !== 0, length, scale };
  return { name: colName, decode: rawDecoder(column), sqlType };
}
