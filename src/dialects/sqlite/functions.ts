import type { Database } from 'better-sqlite3';
import { ValidationError } from '../../errors/index.js';
import { converted } from '../../expressions/evaluate/compare.js';
import { OPERATIONS } from '../../expressions/evaluate/operations.js';
import { isLike, lowerCase, upperCase } from '../../expressions/evaluate/text.js';
import type { Operation } from '../../expressions/node.js';
import { derivedType } from '../../expressions/nodes/derived-types.js';
import {
  addDecimals,
  formatDecimal,
  parseDecimal,
  subtractDecimals,
  trimZeros,
  type ScaledInteger,
} from '../../model/decimal.js';
import type { Property } from '../../model/metadata.js';
import type { ValueType } from '../../model/value-type.js';
import { columnNormalizer, ValueProblem } from '../../model/values.js';
import { exactUnits, sqliteCodec } from './codecs.js';

/** Added to a decimal's exponent, so that it always has four digits. */
const EXPONENT_BIAS = 5000;

function decimalType(scale: unknown): ValueType {
  return derivedType('decimal', scale === null ? undefined : Number(scale));
}

function complement(digits: string): string {
  return digits.replace(/\d/g, digit => String(9 - Number(digit)));
}

/** Text that sorts as the number does: a sign, the exponent and the digits, all inverted when negative. */
function decimalKey(decimal: string): string {
  const { units, scale } = trimZeros(parseDecimal(decimal));
  if (units === 0n) return 'O';
  const digits = String(units < 0n ? -units : units);
  const magnitude = String(digits.length - scale + EXPONENT_BIAS) + digits.replace(/0+$/, '');
  return units > 0n ? `P${magnitude}` : `N${complement(magnitude)}~`;
}

function decimalOfKey(key: string, scale: number | undefined): string {
  const magnitude = key[0] === 'N' ? complement(key.slice(1, -1)) : key.slice(1);
  const exponent = Number(magnitude.slice(0, 4)) - EXPONENT_BIAS;
  const text = key === 'O' ? '0' : `${key[0] === 'N' ? '-' : ''}0.${magnitude.slice(4)}e${exponent}`;
  return formatDecimal(parseDecimal(text), scale);
}

interface StoreTarget {
  readonly set: string;
  readonly path: string;
  readonly from: ValueType;
  readonly to: ValueType;
}

/** Tells `mortise_store` where a value of type `from` is going. */
export function storeTarget(from: ValueType, { declaredBy, name, type }: Property): string {
  const target: StoreTarget = { set: declaredBy.name, path: name, from, to: type };
  return JSON.stringify(target, (key, value: unknown) => (key === 'converter' ? undefined : value));
}

const MAX_KNOWN_TARGETS = 500;
const knownTargets = new Map<string, StoreTarget>();

/** SQLite would keep any value in any column, so the checks of a save run here for a computed one. */
function store(stored: unknown, description: string): unknown {
  if (knownTargets.size >= MAX_KNOWN_TARGETS) knownTargets.clear();
  if (!knownTargets.has(description)) knownTargets.set(description, JSON.parse(description) as StoreTarget);
  const { set, path, from, to } = knownTargets.get(description)!;
  try {
    const narrowed =
      typeof stored === 'bigint' && Number.isSafeInteger(Number(stored)) ? Number(stored) : stored;
    const given = sqliteCodec(from).decode?.(narrowed) ?? narrowed;
    const fitted =
      to.kind === 'int'
        ? Number(given)
        : converted(to.kind === 'bigint' ? BigInt(given as string) : given, to);
    const plain = columnNormalizer(to)(fitted);
    return sqliteCodec(to).store?.(plain) ?? plain;
  } catch (error) {
    throw error instanceof ValueProblem
      ? new ValidationError([{ set, path, message: error.message }])
      : error;
  }
}

interface RunningSum {
  readonly total: ScaledInteger;
  readonly count: number;
}

function addTo(combine: typeof addDecimals, change: number): (sum: RunningSum, value: unknown) => RunningSum {
  return (sum, value) =>
    value === null
      ? sum
      : { total: combine(sum.total, parseDecimal(String(value))), count: sum.count + change };
}

/** A sum of decimals that are held as doubles, in units of their scale. */
class UnitsSum {
  private scale = 0;
  private unit = 1;
  private count = 0;
  /** The total is the two together. Nearly every row touches only the number, which is far cheaper. */
  private small = 0;
  private large = 0n;

  add(sign: 1 | -1, scale: bigint, stored: unknown): this {
    if (stored === null) return this;
    if (this.count === 0) this.unit = 10 ** (this.scale = Number(scale));
    this.count += sign;
    const units =
      typeof stored === 'number' || typeof stored === 'bigint'
        ? exactUnits(Number(stored), this.unit)
        : undefined;
    if (units !== undefined && Number.isSafeInteger(this.small + sign * units)) {
      this.small += sign * units;
    } else {
      const exact = parseDecimal(sqliteCodec(decimalType(scale)).decode!(stored) as string);
      this.large += BigInt(sign) * exact.units + BigInt(this.small);
      this.small = 0;
    }
    return this;
  }

  result(): string | null {
    const { scale } = this;
    return this.count === 0 ? null : formatDecimal({ units: this.large + BigInt(this.small), scale }, scale);
  }
}

/** SQLite has no exact decimals, no case beyond ASCII and no case-sensitive LIKE. These give it all three. */
export function registerFunctions(database: Database): void {
  const define = (
    name: string,
    implementation: (...args: never[]) => unknown,
    nullableArguments: number = 0,
  ): void => {
    database.function(
      `mortise_${name}`,
      { deterministic: true, varargs: true, safeIntegers: true },
      (...args: unknown[]) =>
        args.includes(null, nullableArguments) ? null : implementation(...(args as never[])),
    );
  };

  define('lower', (text: unknown) => lowerCase(String(text)));
  define('upper', (text: unknown) => upperCase(String(text)));
  define('like', (text: unknown, pattern: unknown) => Number(isLike(String(text), String(pattern))));
  define('store', store);
  define('decimal_key', decimalKey);
  // These take the result's scale first, which is null where it varies.
  define('decimal', (scale: unknown, stored: unknown) => sqliteCodec(decimalType(scale)).decode!(stored), 1);
  define('decimal_of_key', (scale: unknown, key: string) => decimalOfKey(key, decimalType(scale).scale), 1);
  define(
    'decimal_compute',
    (scale: unknown, operation: Operation, ...operands: unknown[]) =>
      OPERATIONS[operation](
        operation === 'round' ? [operands[0], Number(operands[1])] : operands,
        decimalType(scale),
      ),
    1,
  );
  database.aggregate<UnitsSum>('mortise_units_sum', {
    deterministic: true,
    safeIntegers: true,
    varargs: true,
    start: () => new UnitsSum(),
    step: (sum, ...[scale, stored]: unknown[]) => sum.add(1, scale as bigint, stored),
    inverse: (sum, ...[scale, stored]: unknown[]) => sum.add(-1, scale as bigint, stored),
    result: sum => sum.result(),
  });
  database.aggregate<RunningSum>('mortise_decimal_sum', {
    deterministic: true,
    safeIntegers: true,
    start: { total: { units: 0n, scale: 0 }, count: 0 },
    step: addTo(addDecimals, 1),
    inverse: addTo(subtractDecimals, -1),
    result: ({ total, count }) => (count === 0 ? null : formatDecimal(total, total.scale)),
  });
}
