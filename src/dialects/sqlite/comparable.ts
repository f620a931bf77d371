import type { ValueType } from '../../model/value-type.js';
import { joined, type Sql } from '../../sql/tree.js';
import { holdsDecimalAsText } from './column-types.js';

/** Stands for the value in the patterns below. */
const VALUE = '\0';

/** A column can spell a date as text in several ways, or as a number. All of them give the same Julian day. */
function julianDayPattern({ storedAs }: ValueType): string {
  const milliseconds = `julianday(${VALUE} / 1000.0, 'unixepoch')`;
  switch (storedAs) {
    case 'julian-day':
      return `julianday(${VALUE})`;
    case 'unix-seconds':
      return `coalesce(julianday(${VALUE}, 'unixepoch'), julianday(${VALUE}))`;
    case 'unix-milliseconds':
      return `iif(typeof(${VALUE}) = 'text', julianday(${VALUE}), ${milliseconds})`;
    default:
      return `coalesce(julianday(${VALUE}, 'auto'), ${milliseconds})`;
  }
}

/** Uses built-in functions only, so that an index can be on it and any program can keep that index. */
function comparablePattern(type: ValueType): string | undefined {
  switch (type.kind) {
    case 'timestamp':
      return julianDayPattern(type);
    case 'date':
      return `date(${julianDayPattern(type)})`;
    case 'time':
      return `substr(${VALUE} || substr('00:00:00.000000', length(${VALUE}) + 1), 1, 15)`;
    case 'decimal':
      // A double that another program computed may be off in its last bits.
      return holdsDecimalAsText(type) || type.scale === undefined
        ? undefined
        : `round(${VALUE}, ${type.scale})`;
    default:
      return undefined;
  }
}

function filled(pattern: string, value: Sql): Sql {
  return joined(
    pattern.split(VALUE).flatMap((piece, index) => (index === 0 ? [piece] : [value, piece])),
    '',
  );
}

/** The form in which two stored values of one type are equal exactly when they stand for the same value. */
export function comparable(value: Sql, type: ValueType): Sql {
  const pattern = comparablePattern(type);
  return pattern === undefined ? joined([value]) : filled(pattern, value);
}

/** What an index on the column must be on, for queries to use it. */
export function indexedForm(quotedColumn: string, type: ValueType): string {
  return (comparablePattern(type) ?? VALUE).split(VALUE).join(quotedColumn);
}
