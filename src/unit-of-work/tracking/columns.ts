import { DECIMAL_AS_NUMBER } from '../../model/column.js';
import type { Property } from '../../model/metadata.js';
import { columnNormalizer, operandNormalizer, plainToValue, type Normalizer } from '../../model/values.js';

/**
 * A row's values by property index, in their *kept* form: plain, but safe from later edits to the entity.
 * A timestamp is its number, and other objects are copies. `undefined` is a value that is not known.
 */
export type Snapshot = unknown[];

/** Moves one property's values between the entity and a snapshot. */
export class ColumnValues {
  readonly normalize: Normalizer;
  /** Whether the plain value is an object that can be edited in place. */
  readonly isMutable: boolean;
  readonly isTimestamp: boolean;
  /** Whether `===` against the snapshot settles that the value is unchanged. */
  readonly isSimple: boolean;
  private readonly fromPlain: ((plain: unknown) => unknown) | undefined;

  constructor(readonly property: Property) {
    const { type } = property;
    this.normalize = columnNormalizer(type);
    this.fromPlain = plainToValue(type);
    this.isTimestamp = type.kind === 'timestamp';
    this.isMutable = ['timestamp', 'bytes', 'json', 'array', 'native'].includes(type.kind);
    this.isSimple = !this.isMutable && !this.fromPlain;
  }

  keep(plain: unknown): unknown {
    if (!this.isMutable || plain == null) return plain;
    return this.isTimestamp ? (plain as Date).getTime() : copyValue(plain);
  }

  /** For passing on at once: the result may share objects with the snapshot. */
  plainOf(kept: unknown): unknown {
    return this.isTimestamp && kept != null ? new Date(kept as number) : kept;
  }

  valueOf(kept: unknown): unknown {
    if (this.isSimple || kept == null) return kept;
    const plain = this.isTimestamp ? new Date(kept as number) : copyValue(kept);
    return this.fromPlain ? this.fromPlain(plain) : plain;
  }

  /** Gives `undefined` for a value that is not of the column's kind, which a save then reports. */
  tryKeep(value: unknown): unknown {
    if (value == null) return value;
    try {
      return this.keep(this.normalize(value));
    } catch {
      // An existing row may hold more than the model's limits allow.
      try {
        return this.keep(operandNormalizer(this.property.type)(value));
      } catch {
        return undefined;
      }
    }
  }

  /** Whether writing `value` would leave the column as the snapshot has it. */
  holds(value: unknown, kept: unknown): boolean {
    if (value === kept && this.isSimple) return true;
    if (value == null || kept == null) return value === kept;
    if (!this.fromPlain) {
      if (this.isTimestamp) return value instanceof Date && value.getTime() === kept;
      return sameValue(value, kept) || sameValue(this.tryKeep(value), kept);
    }
    if (this.property.type.converter === DECIMAL_AS_NUMBER && value === Number(kept)) return true;
    const current = this.tryKeep(value);
    if (sameValue(current, kept)) return true;
    // A converter need not give back the very text it was given, as when it tidies or encrypts.
    const original = this.valueOf(kept);
    return original === value || (current !== undefined && sameValue(current, this.tryKeep(original)));
  }

  /** A key's value as this foreign key holds it, which may be an integer of another width. */
  adopt(kept: unknown): unknown {
    const { kind } = this.property.type;
    if (kind === 'int' && typeof kept === 'bigint') return Number(kept);
    return kind === 'bigint' && typeof kept === 'number' ? BigInt(kept) : kept;
  }
}

function copyValue(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(copyValue);
  if (value instanceof Date) return new Date(value.getTime());
  if (value instanceof Uint8Array) return Uint8Array.prototype.slice.call(value);
  // Spreading defines the keys, so `__proto__` stays an ordinary one.
  const copy: Record<string, unknown> = { ...value };
  for (const key of Object.keys(copy)) copy[key] = copyValue(copy[key]);
  const prototype: object | null = Object.getPrototypeOf(value);
  return prototype === Object.prototype ? copy : Object.setPrototypeOf(copy, prototype);
}

/** The depth is bounded by `kept`, which is never cyclic. */
export function sameValue(value: unknown, kept: unknown): boolean {
  if (value === kept) return true;
  if (typeof value !== 'object' || typeof kept !== 'object' || value === null || kept === null) {
    return Number.isNaN(value) && Number.isNaN(kept);
  }
  return sameObject(value, kept);
}

function sameObject(value: object, kept: object): boolean {
  if (kept instanceof Uint8Array) return value instanceof Uint8Array && Buffer.compare(value, kept) === 0;
  if (kept instanceof Date) return value instanceof Date && value.getTime() === kept.getTime();
  if (Array.isArray(kept)) {
    return (
      Array.isArray(value) &&
      value.length === kept.length &&
      kept.every((item, i) => sameValue(value[i], item))
    );
  }
  if (Object.prototype.toString.call(value) !== Object.prototype.toString.call(kept)) return false;
  const keys = Object.keys(kept);
  return (
    Object.keys(value).length === keys.length &&
    keys.every(key => Object.hasOwn(value, key) && sameValue(Reflect.get(value, key), Reflect.get(kept, key)))
  );
}
