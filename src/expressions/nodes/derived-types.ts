import { QueryError } from '../../errors/index.js';
import { BIGINT_AS_NUMBER, DECIMAL_AS_NUMBER } from '../../model/column.js';
import { formatDecimal, parseDecimal } from '../../model/decimal.js';
import {
  describeType,
  isNumeric,
  isText,
  type Converter,
  type ValueKind,
  type ValueType,
} from '../../model/value-type.js';
import { UNTYPED, type Arithmetic } from '../node.js';

/** The digits that a decimal quotient or average has beyond those of its dividend. */
const QUOTIENT_DIGITS = 6;
/** The scale of a quotient whose dividend has none. */
const UNLIMITED_QUOTIENT_SCALE = 20;

/** A float times a decimal is computed as a float, but the compiler has promised a `Decimal`. */
const FLOAT_AS_DECIMAL: Converter = {
  toStore: Number,
  fromStore: stored => formatDecimal(parseDecimal(String(stored))),
};
const BUILT_IN = new Set<Converter | undefined>([
  undefined,
  BIGINT_AS_NUMBER,
  DECIMAL_AS_NUMBER,
  FLOAT_AS_DECIMAL,
]);

const NO_CONVERTER = {};
const interned = new WeakMap<object, Map<string, ValueType>>();

/** The type of a computed value. Equal types are one object, because plans and codecs are kept by identity. */
export function derivedType(kind: ValueKind, scale?: number, converter?: Converter): ValueType {
  let types = interned.get(converter ?? NO_CONVERTER);
  if (!types) interned.set(converter ?? NO_CONVERTER, (types = new Map()));
  const key = scale === undefined ? kind : kind + scale;
  let type = types.get(key);
  if (!type) types.set(key, (type = { kind, scale, converter }));
  return type;
}

/** The type without its column's limits and storage. */
export function withoutStorage(type: ValueType): ValueType {
  if (type.kind === 'array' || type.kind === 'native') return type;
  return derivedType(type.kind === 'enum' ? 'string' : type.kind, type.scale, type.converter);
}

/** Whether a user's converter stands between the property and the column. */
export function isConverted(type: ValueType): boolean {
  return !BUILT_IN.has(type.converter);
}

export function isInteger({ kind }: ValueType): boolean {
  return kind === 'int' || kind === 'bigint';
}

function scaleOf(type: ValueType): number | undefined {
  return isInteger(type) ? 0 : type.scale;
}

function combinedScale(
  a: ValueType,
  b: ValueType,
  combine: (a: number, b: number) => number,
): number | undefined {
  const [first, second] = [scaleOf(a), scaleOf(b)];
  return first === undefined || second === undefined ? undefined : combine(first, second);
}

/** Gives the result the converter under which it has the type that the compiler gave it. */
function numericResult(
  kind: ValueKind,
  scale: number | undefined,
  operands: readonly ValueType[],
): ValueType {
  const converted = operands.find(isConverted);
  if (converted) {
    if (converted.kind !== 'decimal' || kind !== 'decimal') {
      throw new QueryError(
        'A converted column can be computed with only when it and the result are decimals.',
      );
    }
    return derivedType(kind, scale, converted.converter);
  }
  const isDecimalText = operands.some(t =>
    t.kind === 'decimal' ? !t.converter : t.converter === FLOAT_AS_DECIMAL,
  );
  if (kind === 'float') return derivedType(kind, undefined, isDecimalText ? FLOAT_AS_DECIMAL : undefined);
  if (kind === 'decimal') return derivedType(kind, scale, isDecimalText ? undefined : DECIMAL_AS_NUMBER);
  const asNumber = kind === 'bigint' && !operands.some(type => type.kind === 'bigint' && !type.converter);
  return derivedType(kind, undefined, asNumber ? BIGINT_AS_NUMBER : undefined);
}

function widerKind(a: ValueType, b: ValueType): ValueKind {
  return (['float', 'decimal', 'bigint'] as const).find(kind => a.kind === kind || b.kind === kind) ?? 'int';
}

export function arithmeticType(op: Arithmetic, a: ValueType, b: ValueType): ValueType {
  const wider = widerKind(a, b);
  if (op === 'mod' && wider === 'float')
    throw new QueryError('mod() takes integers and decimals, not floats.');
  if (op !== 'div' && wider === 'float' && [a, b].some(type => type.kind === 'bigint' && !type.converter)) {
    throw new QueryError('A bigint cannot be computed with a fraction. Call toNumber() on it first.');
  }
  if (op === 'div') {
    const scale = scaleOf(a) === undefined ? UNLIMITED_QUOTIENT_SCALE : scaleOf(a)! + QUOTIENT_DIGITS;
    return numericResult(wider === 'decimal' ? wider : 'float', scale, [a, b]);
  }
  return numericResult(wider, combinedScale(a, b, op === 'times' ? (x, y) => x + y : Math.max), [a, b]);
}

export function sumType(type: ValueType): ValueType {
  return numericResult(type.kind, type.scale, [type]);
}

/** The type as which two values are compared, or undefined when they cannot be. It ignores converters. */
export function comparisonType(a: ValueType, b: ValueType): ValueType | undefined {
  if (a === b) return a;
  if (a === UNTYPED || b === UNTYPED) return a === UNTYPED ? b : a;
  if (isNumeric(a) && isNumeric(b)) {
    const kind = widerKind(a, b);
    return derivedType(kind, kind === 'decimal' ? combinedScale(a, b, Math.max) : undefined);
  }
  if (isText(a) && isText(b)) return derivedType('string');
  if (a.kind !== b.kind) return undefined;
  if (a.element)
    return a.element.kind === b.element!.kind && a.element.scale === b.element!.scale ? a : undefined;
  return a.kind === 'native' ? a : derivedType(a.kind);
}

/** The type of a result that is sometimes one value and sometimes the other. */
export function alternativeType(a: ValueType, b: ValueType, place: string): ValueType {
  const common = comparisonType(a, b);
  if (!common) throw new QueryError(`${place} mixes ${describeType(a)} with ${describeType(b)}.`);
  if (a === b || a === UNTYPED || b === UNTYPED) return common;
  if (isNumeric(common) && !isConverted(a) && !isConverted(b))
    return numericResult(common.kind, common.scale, [a, b]);
  if (a.converter !== b.converter && !(a.kind === 'decimal' && b.kind === 'decimal')) {
    throw new QueryError(`${place} mixes values that have different converters.`);
  }
  if (common.kind === 'array' || common.kind === 'native') return common;
  return derivedType(common.kind, common.scale, isConverted(a) ? a.converter : b.converter);
}
