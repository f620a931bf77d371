import { ModelError } from '../errors/index.js';
import { formatDecimal } from '../model/decimal.js';
import type { Property } from '../model/metadata.js';
import type { ValueKind, ValueType } from '../model/value-type.js';
import { columnNormalizer, plainToValue } from '../model/values.js';
import type { Dialect } from '../sql/dialect.js';

/** Gives numbers from 0 up to 1, as `Math.random` does. */
export type Random = () => number;

/** Mulberry32. */
export function seededRandom(seed: number): Random {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

interface Draw {
  readonly type: ValueType;
  readonly name: string;
  /** Counts the rows of the table from 1. */
  readonly row: number;
  /** From 1 to 100, or the row's number where values must differ. */
  readonly pick: number;
  readonly isUnique: boolean;
  readonly random: Random;
}

/** Keys that a factory chooses start here, clear of those that a seed lists. */
const FIRST_KEY = 10_000;
const A_YEAR = 2000;

const day = (offset: number): Date => new Date(Date.UTC(2024, 0, offset));
const integers = ({ pick, isUnique }: Draw): number[] => [
  ...(isUnique ? [FIRST_KEY + pick] : []),
  pick,
  A_YEAR + pick,
  pick % 2,
];

/** Plain values, the best first. A column's SQL type may refuse some of them. */
const CANDIDATES: Readonly<Record<ValueKind, (draw: Draw) => unknown[]>> = {
  int: integers,
  bigint: draw => integers(draw).map(BigInt),
  float: ({ pick }) => [pick / 4],
  decimal: ({ pick, type: { scale = 0 } }) => [
    String(pick),
    ...[pick, pick % 10].map(units => formatDecimal({ units: BigInt(units), scale })),
  ],
  boolean: ({ pick }) => [pick % 2 === 0],
  string: ({ name, row }) => [`${name} ${row}`, row.toString(36), row.toString(36).slice(-1), ''],
  uuid: ({ random }) => [
    'xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx'.replace(/x/g, () => Math.floor(random() * 16).toString(16)),
  ],
  timestamp: ({ pick }) => [day(pick)],
  date: ({ pick }) => [day(pick).toISOString().slice(0, 10)],
  time: ({ pick }) => [new Date(pick * 1000).toISOString().slice(11, 19)],
  bytes: ({ row, type: { length = 4 } }) => [
    Uint8Array.from({ length: Math.min(length, 256) }, (_, at) => (at < 4 ? row >> (8 * at) : 0)),
  ],
  json: () => [{}],
  enum: ({ pick, type: { values } }) => [values![(pick - 1) % values!.length]],
  array: () => [[]],
  native: () => [],
};

/** A value for the property that its column can hold. */
export function sampleValue(
  property: Property,
  dialect: Dialect,
  source: Pick<Draw, 'row' | 'isUnique' | 'random'>,
): unknown {
  const { type } = property;
  const pick = source.isUnique ? source.row : 1 + Math.floor(source.random() * 100);
  let cause: unknown;
  for (const plain of CANDIDATES[type.kind]({ ...source, type, pick, name: property.path.at(-1)! })) {
    try {
      const value = plainToValue(type)?.(plain) ?? plain;
      const checked = columnNormalizer(type)(value);
      dialect.codec(type).store?.(checked);
      return value;
    } catch (error) {
      // The user's converter may throw anything at a value that it does not expect.
      cause = error;
    }
  }
  throw new ModelError(
    `A factory cannot make up a value for ${property.label}. Pass one, or give it in the factories' defaults.`,
    { cause },
  );
}
