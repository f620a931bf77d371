import { formatDecimal, trimZeros, tryParseDecimal } from '../../model/decimal.js';
import { ValueProblem } from '../../model/values.js';

/** Turns one value that is not null into another form, or throws a `ValueProblem`. */
export type Conversion = (value: unknown) => unknown;

const INTEGER_TEXT = /^(-?\d+)(?:\.0*)?$/;

export function fail(problem: string): never {
  throw new ValueProblem(problem);
}

export function decodeInt(stored: unknown): number {
  if (Number.isSafeInteger(stored)) return stored as number;
  const value = Number(Number.isInteger(stored) ? stored : decodeBigint(stored));
  return Number.isSafeInteger(value) ? value : fail('is past 2^53; map it with t.bigint()');
}

export function decodeBigint(stored: unknown): bigint {
  if (typeof stored === 'bigint') return stored;
  if (Number.isSafeInteger(stored)) return BigInt(stored as number);
  const digits = typeof stored === 'string' ? INTEGER_TEXT.exec(stored)?.[1] : undefined;
  return digits === undefined ? fail('is not an exact integer') : BigInt(digits);
}

/** For values of unknown type: a number where that is exact. */
export function narrowInteger(stored: unknown): number | bigint {
  const value = Number(stored);
  return Number.isSafeInteger(value) ? value : BigInt(stored as string | bigint);
}

export function decodeFloat(stored: unknown): number {
  const convertible = typeof stored === 'bigint' || (typeof stored === 'string' && stored.trim() !== '');
  const value = convertible ? Number(stored) : stored;
  return Number.isFinite(value) ? (value as number) + 0 : fail('is not a finite number');
}

/** Spells a decimal at `scale`, or without trailing zeros when there is none. */
export function decimalDecoder(scale: number | undefined): (stored: unknown) => string {
  const fraction = scale === undefined ? '(?:\\.\\d*[1-9])?' : scale === 0 ? '' : `\\.\\d{${scale}}`;
  const plain = new RegExp(`^(?:-(?=[0.]*[1-9]))?(?:0|[1-9]\\d*)${fraction}$`);
  return stored => {
    if (typeof stored === 'string' && plain.test(stored)) return stored;
    const parsed = typeof stored === 'object' ? undefined : tryParseDecimal(String(stored));
    return parsed ? formatDecimal(trimZeros(parsed), scale) : fail('is not a decimal number');
  };
}

export function decodeBoolean(stored: unknown): boolean {
  if (typeof stored === 'boolean') return stored;
  if (stored === 1 || stored === '1') return true;
  if (stored === 0 || stored === '0') return false;
  return fail('is not a boolean (0 or 1); map it with t.int() or t.string()');
}

/** Drivers give Buffers, which may share their memory with other data and print differently. */
export function decodeBytes(stored: unknown): Uint8Array {
  if (!(stored instanceof Uint8Array)) return fail('is not binary data');
  const ownsMemory = stored.byteLength === stored.buffer.byteLength;
  return ownsMemory ? new Uint8Array(stored.buffer) : new Uint8Array(stored);
}

export function decodeJson(stored: unknown): unknown {
  // A column of numeric affinity, or a JSON path, gives a number as it is.
  if (typeof stored === 'number' || typeof stored === 'boolean') return stored;
  try {
    return JSON.parse(stored instanceof Uint8Array ? toBuffer(stored).toString() : (stored as string));
  } catch {
    return fail('is not valid JSON');
  }
}

export function encodeJson(plain: unknown): string {
  return JSON.stringify(plain);
}

export function toBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function decodeUuid(stored: unknown): string {
  if (typeof stored === 'string') return stored.toLowerCase();
  if (!(stored instanceof Uint8Array) || stored.length !== 16) return fail('is not a UUID');
  const digits = toBuffer(stored).toString('hex');
  return digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** For a column that holds a UUID as 16 bytes. */
export function uuidToBytes(plain: unknown): Buffer {
  return Buffer.from((plain as string).replaceAll('-', ''), 'hex');
}

export function enumDecoder(values: readonly string[]): Conversion {
  const members = new Set<unknown>(values);
  return stored => (members.has(stored) ? stored : fail(`is not one of ${values.join(', ')}`));
}
