import { DOUBLE_DIGITS, parseDecimal, trimZeros, wholeDigits } from '../../../model/decimal.js';
import type { StoredForm, ValueKind } from '../../../model/value-type.js';
import { INT32_LIMIT, operandNormalizer, ValueProblem } from '../../../model/values.js';
import type { ColumnType } from '../../../schema/description.js';
import { MILLISECONDS_PER_DAY } from '../../shared/date-text.js';
import { sqliteCodec } from '../codecs.js';
import { guessForm } from '../dates.js';

export type StorageClass = 'integer' | 'real' | 'text' | 'blob';

const DATE_SPELLING = /^\d{4}-\d\d-\d\d(?:([T ])\d\d:\d\d(:\d\d)?(\.\d+)?\s*(Z|[+-])?)?/;
/** What the values of one column have in common. */
export class StoredValues {
  readonly classes = new Set<StorageClass>();
  readonly dateForms = new Map<StoredForm, number>();
  count = 0;
  /** How many cannot be read as the declared kind. */
  misfits = 0;
  widestInteger: 32 | 53 | 64 = 32;
  longestText = 0;
  wholeDigits = 0;
  scale = 0;
  /** A double that no decimal of 15 digits stands for. */
  hasInexactReal = false;
  hasTimeOfDay = false;
  private readonly read: (stored: unknown) => unknown;

  constructor(private readonly kind: ValueKind) {
    // A date is read as an instant, to see whether it has a time of day.
    const type: ColumnType = { kind: kind === 'date' ? 'timestamp' : kind };
    const { decode = (stored: unknown) => stored } = sqliteCodec(type);
    const normalize = operandNormalizer(type);
    this.read = stored => (kind === 'json' ? decode(stored) : normalize(decode(stored)));
  }

  add(stored: unknown, storageClass: StorageClass): void {
    this.count++;
    this.classes.add(storageClass);
    if (storageClass === 'integer') this.measureInteger(stored as number | bigint);
    if (typeof stored === 'string' && stored.length > this.longestText) {
      this.longestText = Math.max(this.longestText, Array.from(stored).length);
    }
    try {
      this.measure(stored, this.read(stored));
    } catch (error) {
      if (!(error instanceof ValueProblem)) throw error;
      this.misfits++;
    }
  }

  private measureInteger(value: number | bigint): void {
    if (typeof value === 'bigint') this.widestInteger = 64;
    else if (this.widestInteger === 32 && (value >= INT32_LIMIT || value < -INT32_LIMIT))
      this.widestInteger = 53;
  }

  private measure(stored: unknown, plain: unknown): void {
    if (plain instanceof Date) {
      const form = typeof stored === 'number' ? guessForm(stored) : textForm(stored as string);
      this.dateForms.set(form, (this.dateForms.get(form) ?? 0) + 1);
      this.hasTimeOfDay ||= plain.getTime() % MILLISECONDS_PER_DAY !== 0;
    } else if (this.kind === 'decimal') {
      const value = trimZeros(parseDecimal(plain as string));
      this.wholeDigits = Math.max(this.wholeDigits, wholeDigits(value));
      this.scale = Math.max(this.scale, value.scale);
      this.hasInexactReal ||=
        typeof stored === 'number' && wholeDigits(value) + value.scale >= DOUBLE_DIGITS && value.scale > 0;
    } else if (this.kind === 'uuid' && stored !== plain) {
      // Filters send lower-case text, which would not find it.
      this.misfits++;
    }
  }
}

/** The nearest form that Mortise writes. */
function textForm(text: string): StoredForm {
  const [, separator, seconds, fraction, zone] = DATE_SPELLING.exec(text) ?? [];
  if (separator === undefined) return 'YYYY-MM-DD';
  const suffix = separator === 'T' && zone && seconds ? 'Z' : '';
  return `YYYY-MM-DD${separator}HH:MM${seconds ? ':SS' : ''}${fraction ? '.SSS' : ''}${suffix}` as StoredForm;
}
