import type { ValueType } from '../model/value-type.js';

/** A plain value as a description holds it. */
export function constantToJson(type: ValueType, plain: unknown): unknown {
  if (plain === null) return null;
  if (type.element) return (plain as unknown[]).map(item => constantToJson(type.element!, item));
  if (typeof plain === 'bigint') return String(plain);
  if (plain instanceof Date) return plain.toISOString();
  if (plain instanceof Uint8Array)
    return Array.from(plain, byte => byte.toString(16).padStart(2, '0')).join('');
  return JSON.parse(JSON.stringify(plain));
}

/** The plain value again. What is not of the type is given back as it is, for the type's own check to refuse. */
export function constantFromJson(type: ValueType, json: unknown): unknown {
  if (type.element && Array.isArray(json)) return json.map(item => constantFromJson(type.element!, item));
  if (typeof json !== 'string') return json;
  if (type.kind === 'bigint' && /^-?\d+$/.test(json)) return BigInt(json);
  if (type.kind === 'timestamp' && /(?:Z|[+-]\d\d:\d\d)$/.test(json)) return new Date(json);
  if (type.kind === 'bytes' && /^(?:[\da-f]{2})*$/i.test(json)) {
    return Uint8Array.from(json.match(/../g) ?? [], pair => parseInt(pair, 16));
  }
  return json;
}
