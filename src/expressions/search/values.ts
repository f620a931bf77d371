import { trimZeros, tryParseDecimal, wholeDigits } from '../../model/decimal.js';
import type { ValueType } from '../../model/value-type.js';
import { operandNormalizer, plainToValue, ValueProblem } from '../../model/values.js';
import { MAX_TEXT_LENGTH } from './request.js';

const INSTANT = /^(\d{4}-\d\d-\d\d)(?:T(?:[01]\d|2[0-3]):\d\d(?::\d\d(?:\.\d{1,9})?)?(?:Z|[+-]\d\d:\d\d))?$/;
/** What every database can compare. */
const MAX_WHOLE_DIGITS = 35;
const MAX_FRACTION_DIGITS = 30;

function fail(problem: string): never {
  throw new ValueProblem(problem);
}

function instantOf(text: string): Date {
  const day =
    INSTANT.exec(text)?.[1] ?? fail("must be a date, or a time with its zone such as '2026-01-31T13:05:00Z'");
  operandNormalizer({ kind: 'date' })(day);
  return new Date(text);
}

function decimalOf(value: unknown): unknown {
  const parsed =
    typeof value === 'string' || typeof value === 'number' ? tryParseDecimal(String(value)) : undefined;
  const isTooLong =
    parsed && (wholeDigits(parsed) > MAX_WHOLE_DIGITS || trimZeros(parsed).scale > MAX_FRACTION_DIGITS);
  return isTooLong ? fail('has too many digits') : value;
}

function fromText(text: string, { kind }: ValueType): unknown {
  switch (kind) {
    case 'int':
      return /^[+-]?\d+$/.test(text) ? Number(text) : text;
    case 'float':
      return tryParseDecimal(text) ? Number(text) : text;
    case 'bigint':
      return /^[+-]?\d{1,19}$/.test(text) ? BigInt(text) : fail('must be an integer');
    case 'boolean':
      return text === 'true' ? true : text === 'false' ? false : text;
    case 'timestamp':
      return instantOf(text);
    default:
      return text;
  }
}

/**
 * A request's value, which is spelled as the column holds it, as the property's value.
 * Throws a `ValueProblem` if it is not one.
 */
export function requestValue(given: unknown, type: ValueType): unknown {
  if (given === undefined) fail('is missing');
  if (given === null) return null;
  if (typeof given === 'string' && given.length > MAX_TEXT_LENGTH)
    fail(`must be at most ${MAX_TEXT_LENGTH} characters long`);
  if (typeof given === 'object' && !(given instanceof Date)) fail('must be a single value');
  if (type.kind === 'json')
    return typeof given === 'string'
      ? operandNormalizer({ kind: 'string' })(given)
      : operandNormalizer(type)(given);

  const isNumberAsText = type.kind === 'string' && typeof given === 'number';
  const value = typeof given === 'string' ? fromText(given, type) : isNumberAsText ? String(given) : given;
  const plain = operandNormalizer({ ...type, converter: undefined })(
    type.kind === 'decimal' ? decimalOf(value) : value,
  );
  try {
    return plainToValue(type)?.(plain) ?? plain;
  } catch {
    return fail('is not a value of this field');
  }
}
