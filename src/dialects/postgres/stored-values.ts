import { instantOrText } from '../shared/date-text.js';
import { decodeBytes, decodeJson, narrowInteger, type Conversion } from '../shared/decoders.js';
import { mapElements } from '../shared/json-elements.js';
import { parseArrayLiteral } from './array-literal.js';

export const OID = {
  bool: 16,
  bytea: 17,
  name: 19,
  int8: 20,
  int2: 21,
  int4: 23,
  text: 25,
  oid: 26,
  json: 114,
  float4: 700,
  float8: 701,
  unknown: 705,
  bpchar: 1042,
  varchar: 1043,
  date: 1082,
  time: 1083,
  timestamp: 1114,
  timestamptz: 1184,
  numeric: 1700,
  uuid: 2950,
  jsonb: 3802,
} as const;

export type TextParser = (text: string) => unknown;

export function parseBoolean(text: string): boolean {
  return text === 't';
}

/** Reads both settings of `bytea_output`. */
export function parseBytea(text: string): Buffer {
  if (text.startsWith('\\x')) return Buffer.from(text.slice(2), 'hex');
  const unescaped = text.replace(/\\(\d{3}|\\)/g, (_, code: string) =>
    code === '\\' ? code : String.fromCharCode(parseInt(code, 8)),
  );
  return Buffer.from(unescaped, 'latin1');
}

/** The only types that drivers parse. All else stays text, in which no digit is lost. */
export const STORED_PARSERS: ReadonlyMap<number, TextParser> = new Map<number, TextParser>([
  [OID.bool, parseBoolean],
  [OID.bytea, parseBytea],
  [OID.int2, Number],
  [OID.int4, Number],
  [OID.oid, Number],
  [OID.float4, Number],
  [OID.float8, Number],
]);

const SCALAR_DECODERS = new Map<number, Conversion>([
  [OID.int8, narrowInteger],
  [OID.bytea, decodeBytes],
  [OID.json, decodeJson],
  [OID.jsonb, decodeJson],
  [OID.timestamp, instantOrText],
  [OID.timestamptz, instantOrText],
]);

const ELEMENT_OF_ARRAY = new Map<number, number>([
  [199, OID.json],
  [1000, OID.bool],
  [1001, OID.bytea],
  [1003, OID.name],
  [1005, OID.int2],
  [1007, OID.int4],
  [1009, OID.text],
  [1014, OID.bpchar],
  [1015, OID.varchar],
  [1016, OID.int8],
  [1021, OID.float4],
  [1022, OID.float8],
  [1028, OID.oid],
  [1115, OID.timestamp],
  [1182, OID.date],
  [1183, OID.time],
  [1185, OID.timestamptz],
  [1231, OID.numeric],
  [2951, OID.uuid],
  [3807, OID.jsonb],
]);

/** How a column of a user's own SQL is read. Arrays of several dimensions or of other types stay text. */
export function rawDecoder(oid: number): Conversion | undefined {
  const element = ELEMENT_OF_ARRAY.get(oid);
  if (element === undefined) return SCALAR_DECODERS.get(oid);
  const parse = STORED_PARSERS.get(element) as Conversion | undefined;
  const decode = SCALAR_DECODERS.get(element);
  return stored =>
    /^[^{]*\{\{/.test(stored as string)
      ? stored
      : mapElements(mapElements(parseArrayLiteral(stored as string), parse), decode);
}
