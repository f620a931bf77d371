import type { ValueType } from '../../model/value-type.js';
import type { Codec } from '../../sql/dialect.js';
import { decodeDate, decodeTime, decodeTimestamp, isoText } from './date-text.js';
import {
  decimalDecoder,
  decodeBigint,
  decodeBoolean,
  decodeFloat,
  decodeInt,
  decodeJson,
  decodeUuid,
  enumDecoder,
  fail,
  toBuffer,
  type Conversion,
} from './decoders.js';

const same: Conversion = value => value;

/** How a plain value that is not null is spelled inside a JSON array. */
function elementToJson({ kind }: ValueType): Conversion {
  if (kind === 'bigint') return String;
  if (kind === 'timestamp') return isoText;
  return kind === 'bytes' ? plain => toBuffer(plain as Uint8Array).toString('hex') : same;
}

function bytesFromHex(item: unknown): Uint8Array {
  const isHex = typeof item === 'string' && item.length % 2 === 0 && !/[^\da-f]/i.test(item);
  return isHex ? new Uint8Array(Buffer.from(item, 'hex')) : fail('is not hexadecimal text');
}

const FROM_JSON: Partial<Record<ValueType['kind'], Conversion>> = {
  int: decodeInt,
  bigint: decodeBigint,
  float: decodeFloat,
  boolean: decodeBoolean,
  string: item => (typeof item === 'string' ? item : fail('is not text')),
  uuid: decodeUuid,
  timestamp: decodeTimestamp,
  date: decodeDate,
  time: decodeTime,
  bytes: bytesFromHex,
};

function elementFromJson(type: ValueType): Conversion {
  if (type.kind === 'decimal') return decimalDecoder(type.scale);
  return type.kind === 'enum' ? enumDecoder(type.values!) : (FROM_JSON[type.kind] ?? same);
}

export function mapElements(items: unknown, convert: Conversion | undefined): unknown[] {
  if (!Array.isArray(items)) return fail('is not an array');
  return convert ? items.map(item => (item === null ? null : convert(item))) : items;
}

/** For databases that have no arrays. */
export function jsonArrayCodec(element: ValueType): Codec {
  const toJson = elementToJson(element);
  const fromJson = elementFromJson(element);
  return {
    encode: plain => JSON.stringify(mapElements(plain, toJson)),
    decode: stored => mapElements(decodeJson(stored), fromJson),
  };
}
