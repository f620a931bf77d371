import { DOUBLE_DIGITS } from '../../model/decimal.js';
import { isNumeric, type ValueType } from '../../model/value-type.js';
import type { Codec } from '../../sql/dialect.js';
import { codecCache, usualCodec } from '../shared/codecs.js';
import { decodeBoolean, type Conversion } from '../shared/decoders.js';
import { jsonArrayCodec, mapElements } from '../shared/json-elements.js';
import {
  allOf,
  decimalDigits,
  fitsFloat32,
  integerBits,
  isMidnight,
  maxCharacters,
  noTrailingSpace,
  secondDigits,
  significantDigits,
  usualIntegerRange,
  type StoreCheck,
} from '../shared/store-checks.js';
import type { StoreType } from '../shared/store-type.js';
import { arrayLiteral, parseArrayLiteral } from './array-literal.js';
import { chosenType } from './column-types.js';
import { parseBoolean, parseBytea } from './stored-values.js';

const INTEGER_BITS = new Map([
  ...['smallint', 'int2', 'smallserial'].map(name => [name, 16] as const),
  ...['integer', 'int', 'int4', 'serial'].map(name => [name, 32] as const),
  ...['bigint', 'int8', 'bigserial'].map(name => [name, 64] as const),
]);
const FIXED_LENGTH = new Set(['char', 'character', 'bpchar']);
const VARYING_LENGTH = new Set(['varchar', 'character varying']);

/** The elements of `.type('smallint[]')` are carried as `.type('smallint')` would be. */
function elementType(array: ValueType): ValueType {
  const chosen = chosenType(array);
  if (!chosen?.isArray) return array.element!;
  return { ...array.element!, storeType: chosen.text.replace(/(?:\s*\[\d*\])+|\sarray\b/i, '') };
}

function arrayCodec(type: ValueType): Codec {
  if (/^(?:jsonb?|text)$/.test(chosenType(type)?.text.toLowerCase() ?? ''))
    return jsonArrayCodec(type.element!);
  const element = elementType(type);
  const { encode, store, decode } = postgresCodec(element);
  const parse = element.kind === 'boolean' ? parseBoolean : element.kind === 'bytes' ? parseBytea : undefined;
  return {
    encode: plain => arrayLiteral(mapElements(plain, encode)),
    store: plain => arrayLiteral(mapElements(plain, store)),
    decode: stored =>
      mapElements(mapElements(parseArrayLiteral(stored as string), parse as Conversion), decode),
  };
}

function carry(type: ValueType): Codec {
  const name = chosenType(type)?.name ?? '';
  switch (type.kind) {
    case 'array':
      return arrayCodec(type);
    case 'boolean':
      return INTEGER_BITS.has(name) || name === 'bit' ? usualCodec(type) : { decode: decodeBoolean };
    case 'string':
      // The padding of char(n) takes no part in comparisons, and MySQL drops it too.
      return FIXED_LENGTH.has(name) ? { decode: stored => (stored as string).replace(/ +$/, '') } : {};
    case 'uuid':
      return name === '' || name === 'uuid' ? {} : usualCodec(type);
    default:
      return usualCodec(type);
  }
}

function numberCheck(
  type: ValueType,
  { name, arguments: [precision, scale] }: StoreType,
): StoreCheck | undefined {
  const bits = INTEGER_BITS.get(name);
  if (bits)
    return allOf(type.kind !== 'int' && type.kind !== 'bigint' && decimalDigits(19), integerBits(bits));
  if (name === 'real' || name === 'float4' || (name === 'float' && precision <= 24)) return fitsFloat32;
  if (name === 'double precision' || name === 'float8' || name === 'float') {
    return type.kind === 'decimal' || type.kind === 'bigint' ? significantDigits(DOUBLE_DIGITS) : undefined;
  }
  const isLimitedDecimal = (name === 'numeric' || name === 'decimal') && precision !== undefined;
  return isLimitedDecimal ? decimalDigits(precision, scale) : undefined;
}

function checkFor(type: ValueType): StoreCheck | undefined {
  const chosen = chosenType(type);
  if (!chosen) return usualIntegerRange(type);
  if (isNumeric(type)) return numberCheck(type, chosen);
  const { name } = chosen;
  const [limit] = chosen.arguments;
  if (type.kind === 'string' && FIXED_LENGTH.has(name)) {
    return allOf(maxCharacters(limit ?? (name === 'bpchar' ? Infinity : 1)), noTrailingSpace);
  }
  if (type.kind === 'timestamp' && name === 'date') return isMidnight;
  if (limit === undefined) return undefined;
  if (type.kind === 'string' && VARYING_LENGTH.has(name)) return maxCharacters(limit);
  return name.startsWith('time') ? secondDigits(type, limit) : undefined;
}

export const postgresCodec: (type: ValueType) => Codec = codecCache(carry, checkFor);
