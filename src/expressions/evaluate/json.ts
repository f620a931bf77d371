import { ModelError, QueryError } from '../../errors/index.js';
import { compareDecimals, tryParseDecimal } from '../../model/decimal.js';
import type { ValueType } from '../../model/value-type.js';
import { UNMAPPED, type Node } from '../node.js';
import { typeOfValue } from '../nodes/operands.js';
import { compareText } from './compare.js';

const NEEDS_MAPPING = 'Import the module that calls defineModel, so that the class has a mapping.';

export function readJsonMember(holder: unknown, key: string, node: Node): unknown {
  if (typeof holder !== 'object' || holder === null) return null;
  if (node.type !== UNMAPPED) {
    const isPresent = Object.hasOwn(holder, key) && (node.detail === true || !Array.isArray(holder));
    return isPresent ? ((holder as Record<string, unknown>)[key] ?? null) : null;
  }
  const value = (holder as Record<string, unknown>)[key];
  if (value === undefined)
    throw new QueryError(`"${key}" is undefined on the object: it is not loaded or not set.`);
  return value;
}

/** JSON of another type is null. A property of an unmapped class is read as the type it has. */
export function readJsonAs(value: unknown, node: Node): unknown {
  const { kind } = node.type as ValueType;
  const own = typeOfValue(value)?.kind;
  if (own === kind || (own === 'int' && kind === 'float')) return value;
  if (value === null || node.args[0].type !== UNMAPPED) return null;
  throw new ModelError(`A property that holds ${own ?? 'an object'} is used as ${kind}. ${NEEDS_MAPPING}`);
}

/** Without a mapping, `'10.00'` may be a decimal or text. Where that changes the answer, there is none. */
export function refuseAmbiguousText(
  a: unknown,
  b: unknown,
  operands: readonly Node[],
  holds: (order: number) => boolean,
): void {
  if (typeof a !== 'string' || typeof b !== 'string') return;
  if (!operands.some(node => node.op === 'jsonAs' && node.args[0].type === UNMAPPED)) return;
  const [first, second] = [tryParseDecimal(a), tryParseDecimal(b)];
  if (first && second && holds(compareDecimals(first, second)) !== holds(compareText(a, b))) {
    throw new ModelError(
      `A property may be a decimal or text, and the answer depends on which. ${NEEDS_MAPPING}`,
    );
  }
}
