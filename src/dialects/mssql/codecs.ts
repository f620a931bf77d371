import { DOUBLE_DIGITS } from '../../model/decimal.js';
import { isNumeric, type ValueType } from '../../model/value-type.js';
import type { Codec } from '../../sql/dialect.js';
import { text, type Sql } from '../../sql/tree.js';
import { codecCache, usualCodec } from '../shared/codecs.js';
import { decodeTimestamp } from '../shared/date-text.js';
import { decodeFloat, decodeUuid, fail, toBuffer, uuidToBytes } from '../shared/decoders.js';
import { shortestFloat32 } from '../shared/store-checks.js';
import { chosenType, isFixedLength, isRowversion } from './column-types.js';
import { checkFor, isFloat32 } from './store-checks.js';

/** Without a zone, which every date type then reads as UTC. */
function dateTimeText(plain: unknown): string {
  return (plain as Date).toISOString().slice(0, -1);
}

/** The driver would pass a decimal through a JavaScript number. Money becomes text with only two places. */
function decimalAsText(type: ValueType): Codec['select'] {
  const name = chosenType(type)?.name ?? 'decimal';
  if (name.endsWith('money')) return value => text`CAST(CAST(${value} AS numeric(19, 4)) AS varchar(41))`;
  return /^(?:decimal|numeric|dec)$/.test(name) ? value => text`CAST(${value} AS varchar(41))` : undefined;
}

/** The protocol widens a real to a double, so 0.1 arrives as, and is only equal to, 0.10000000149. */
function float32Codec(type: ValueType): Codec {
  const { decode = decodeFloat } = usualCodec(type);
  return {
    encode: plain => {
      const value = Number(plain);
      return shortestFloat32(value) === value ? Math.fround(value) : value;
    },
    decode: stored => decode(typeof stored === 'number' ? shortestFloat32(stored) : stored),
  };
}

/** A procedure gives the eight bytes themselves. */
function decodeRowversion(stored: unknown): number {
  const version = Number(stored instanceof Uint8Array ? toBuffer(stored).readBigUInt64BE() : stored);
  return Number.isSafeInteger(version) ? version : fail('is past 2^53');
}

function numberCodec(type: ValueType): Codec {
  if (isRowversion(type))
    return { decode: decodeRowversion, select: value => text`CAST(${value} AS bigint)` };
  if (isFloat32(chosenType(type))) return float32Codec(type);
  const codec = usualCodec(type);
  if (type.kind !== 'decimal' && !chosenType(type)) return codec;
  const isApproximate = /^(?:float|double precision)$/.test(chosenType(type)?.name ?? '');
  if (!isApproximate || type.kind !== 'decimal') return { ...codec, select: decimalAsText(type) };
  return { decode: stored => codec.decode!(Number(stored).toPrecision(DOUBLE_DIGITS)) };
}

function asUnicode(value: Sql): Sql {
  return text`CAST(${value} AS nvarchar(max))`;
}

function textCodec(type: ValueType): Codec {
  const { decode = (same: unknown) => same } = usualCodec(type);
  if (isFixedLength(type)) return { decode: stored => decode((stored as string).replace(/ +$/, '')) };
  // Computed text has no length, and may have lost its Unicode type on the way.
  const isComputed = type.kind === 'string' && type.length === undefined;
  return isComputed ? { select: asUnicode } : usualCodec(type);
}

function carry(type: ValueType): Codec {
  if (isNumeric(type)) return numberCodec(type);
  switch (type.kind) {
    case 'string':
    case 'enum':
      return textCodec(type);
    case 'uuid':
      return {
        encode: chosenType(type)?.name.endsWith('binary') ? uuidToBytes : undefined,
        decode: decodeUuid,
      };
    case 'timestamp':
      return { encode: dateTimeText, decode: decodeTimestamp };
    case 'json':
    case 'array':
      return { ...usualCodec(type), select: asUnicode };
    default:
      return usualCodec(type);
  }
}

export const mssqlCodec: (type: ValueType) => Codec = codecCache(carry, checkFor);
