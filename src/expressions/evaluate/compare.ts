import { compareDecimals, formatDecimal, parseDecimal } from '../../model/decimal.js';
import type { ValueType } from '../../model/value-type.js';

/** Turns a plain value into the plain form of a type that can hold it. */
export function converted(plain: unknown, to: ValueType): unknown {
  if (plain === null) return null;
  switch (to.kind) {
    case 'float':
      return Number(plain);
    case 'bigint':
      return BigInt(plain as number);
    case 'decimal':
      return formatDecimal(parseDecimal(String(plain)), to.scale);
    case 'string':
      return String(plain);
    default:
      return plain;
  }
}

/** By code point, as the binary collations do. JavaScript's own order puts emoji before U+E000. */
export function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let index = 0; index < shared; index++) {
    if (a.charCodeAt(index) !== b.charCodeAt(index)) return a.codePointAt(index)! - b.codePointAt(index)!;
  }
  return a.length - b.length;
}

function compareBytes(a: Uint8Array, b: Uint8Array): number {
  const index = a.findIndex((byte, position) => byte !== b[position]);
  return index < 0 || index >= b.length ? a.length - b.length : a[index] - b[index];
}

/** Orders two plain values that are not null, as values of `type`. */
export function comparePlain(a: unknown, b: unknown, type: ValueType): number {
  if (type.kind === 'decimal') return compareDecimals(parseDecimal(String(a)), parseDecimal(String(b)));
  if (type.kind === 'bytes') return compareBytes(a as Uint8Array, b as Uint8Array);
  if (type.kind === 'float') return Math.sign(Number(a) - Number(b));
  if (type.kind === 'json' || type.kind === 'array') return compareText(spelled(a), spelled(b));
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  return (a as number) < (b as number) ? -1 : (a as number) > (b as number) ? 1 : 0;
}

function spelled(value: unknown): string {
  return JSON.stringify(value, (_key, item: unknown) => (typeof item === 'bigint' ? String(item) : item));
}
