import type { ValueType } from '../../model/value-type.js';
import type { Codec } from '../../sql/dialect.js';
import { decodeDate, decodeTime, decodeTimestamp, isoText } from './date-text.js';
import {
  decimalDecoder,
  decodeBigint,
  decodeBoolean,
  decodeBytes,
  decodeFloat,
  decodeInt,
  decodeJson,
  decodeUuid,
  encodeJson,
  enumDecoder,
  type Conversion,
} from './decoders.js';
import { jsonArrayCodec } from './json-elements.js';
import type { StoreCheck } from './store-checks.js';

/** How a kind travels on a database that has no way of its own. */
export function usualCodec(type: ValueType): Codec {
  switch (type.kind) {
    case 'int':
      return { decode: decodeInt };
    case 'bigint':
      return { decode: decodeBigint };
    case 'float':
      return { decode: decodeFloat };
    case 'decimal':
      return { decode: decimalDecoder(type.scale) };
    case 'boolean':
      return { encode: Number, decode: decodeBoolean };
    case 'uuid':
      return { decode: decodeUuid };
    case 'timestamp':
      return { encode: isoText, decode: decodeTimestamp };
    case 'date':
      return { decode: decodeDate };
    case 'time':
      return { decode: decodeTime };
    case 'bytes':
      return { decode: decodeBytes };
    case 'json':
      return { encode: encodeJson, decode: decodeJson };
    case 'enum':
      return { decode: enumDecoder(type.values!) };
    case 'array':
      return jsonArrayCodec(type.element!);
    case 'string':
    case 'native':
      return {};
  }
}

function checked(check: StoreCheck | undefined, convert: Conversion | undefined): Conversion | undefined {
  if (!check) return convert;
  return plain => {
    check(plain);
    return convert ? convert(plain) : plain;
  };
}

/** Makes a dialect's `codec` from how it carries each type and what each column refuses. */
export function codecCache(
  carry: (type: ValueType) => Codec,
  checkFor: (type: ValueType) => StoreCheck | undefined,
): (type: ValueType) => Codec {
  const codecs = new WeakMap<ValueType, Codec>();
  return type => {
    let codec = codecs.get(type);
    if (!codec) {
      const { encode, store = encode, decode, select } = carry(type);
      codecs.set(type, (codec = { encode, store: checked(checkFor(type), store), decode, select }));
    }
    return codec;
  };
}
