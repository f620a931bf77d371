import { ValidationError } from '../../errors/index.js';
import { operandNormalizer } from '../../model/values.js';
import type { Dialect } from '../../sql/dialect.js';
import type { StoredRow } from '../../sql/session.js';
import type { CursorLayout } from '../plan/statements.js';

const FORMAT_VERSION = 1;
const MAX_LENGTH = 65_536;
const TIMESTAMP_TEXT =
  /^\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)? ?(?:Z|[+-](?:0\d|1[0-5])(?::?[0-5]\d){0,2})?)?$/;

/** FNV-1a. It only has to tell one order from another; a cursor is not a secret and grants nothing. */
function fingerprint(text: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++)
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash >>> 0;
}

/** The row's place in the order. The values stay as stored, so that a timestamp keeps digits that a Date lacks. */
export function positionOf(row: StoredRow, { columns }: CursorLayout): unknown[] {
  return columns.map(({ index }) => row[index]);
}

function toJson(stored: unknown): unknown {
  if (typeof stored === 'bigint') return { integer: String(stored) };
  return stored instanceof Uint8Array ? { bytes: Buffer.from(stored).toString('base64url') } : stored;
}

export function samePosition(a: StoredRow, b: StoredRow, { columns }: CursorLayout): boolean {
  return columns.every(({ index }) => JSON.stringify(toJson(a[index])) === JSON.stringify(toJson(b[index])));
}

function fromJson(item: unknown): unknown {
  if (typeof item !== 'object' || item === null) return item;
  const { integer, bytes } = item as Record<string, string | undefined>;
  return integer === undefined ? Buffer.from(bytes!, 'base64url') : BigInt.asIntN(64, BigInt(integer));
}

export function encodeCursor(position: readonly unknown[], layout: CursorLayout): string {
  const content = [FORMAT_VERSION, fingerprint(layout.order), ...position.map(toJson)];
  return Buffer.from(JSON.stringify(content)).toString('base64url');
}

/** Throws for anything that is not a stored value of the column. */
function checkedValue(
  stored: unknown,
  { type, nullable }: CursorLayout['columns'][number],
  dialect: Dialect,
): unknown {
  if (stored === null && nullable) return null;
  if (stored === null) throw new TypeError('The sort key is never null.');
  const { decode, encode } = dialect.codec(type);
  const plain = decode ? decode(stored) : stored;
  operandNormalizer({ ...type, converter: undefined })(plain);
  if (type.kind === 'bigint' && BigInt.asIntN(65, plain as bigint) !== plain)
    throw new RangeError('The integer is too large.');
  if (type.kind === 'timestamp' && (typeof stored !== 'string' || TIMESTAMP_TEXT.test(stored))) return stored;
  return encode ? encode(plain) : plain;
}

/** A cursor comes from outside, so each of its values is checked before any reaches SQL. */
export function decodeCursor(
  cursor: unknown,
  field: string,
  layout: CursorLayout,
  dialect: Dialect,
): unknown[] {
  const refusal = (message: string): ValidationError => new ValidationError([{ path: field, message }]);
  let content: unknown;
  try {
    content =
      typeof cursor === 'string' &&
      cursor.length <= MAX_LENGTH &&
      JSON.parse(Buffer.from(cursor, 'base64url').toString());
  } catch {
    // Refused below, with everything else that is not a cursor.
  }
  const [version, order, ...position]: unknown[] = Array.isArray(content) ? content : [];
  if (typeof version === 'number' && version > FORMAT_VERSION)
    throw refusal('is a cursor of a newer Mortise; start again from the first page');
  if (version !== FORMAT_VERSION) throw refusal('is not a cursor that cursorPage() gave');
  if (order !== fingerprint(layout.order) || position.length !== layout.columns.length) {
    throw refusal('is a cursor of a query with another order; start again from the first page');
  }
  try {
    return position.map((item, index) => checkedValue(fromJson(item), layout.columns[index], dialect));
  } catch {
    throw refusal('is a cursor that has been changed');
  }
}
