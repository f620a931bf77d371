import { DOUBLE_DIGITS } from '../../../model/decimal.js';
import type { StoredForm } from '../../../model/value-type.js';
import type { ColumnType } from '../../../schema/description.js';
import { holdsDecimalAsText } from '../column-types.js';
import type { StoredValues } from './introspect-stored-values.js';
import type { DeclaredColumn } from './introspect.js';

/** The kind and facets that can read every stored value, and why the declared ones could not. */
export interface Fit {
  readonly type: ColumnType;
  readonly problem?: string | undefined;
}

/** An amount that happens to be stored as 9.8 can still be 9.85 tomorrow. */
const LEAST_INFERRED_SCALE = 2;

const FORMS_OF_DEFAULTS: readonly (readonly [RegExp, StoredForm])[] = [
  [/^(?:current_timestamp$|datetime\()/i, 'YYYY-MM-DD HH:MM:SS'],
  [/^(?:unixepoch\(\)|strftime\('%s', ?'now'\))$/i, 'unix-seconds'],
  [/^julianday\(/i, 'julian-day'],
];

export function fitValues(column: DeclaredColumn, values: StoredValues): Fit {
  const { type } = column;
  const isWideInteger = type.kind === 'int' && values.classes.size === 1 && values.classes.has('integer');
  if (type.kind === 'native' || isWideInteger) return { type: typeOfValues(values) };
  if (values.misfits > 0) {
    const fitting = typeOfValues(values);
    const count = `${values.misfits} of its ${values.count} values`;
    return {
      type: fitting,
      problem: `${count} cannot be read as ${type.kind}, so it is mapped as ${fitting.kind}`,
    };
  }
  if (type.kind === 'decimal') return fitDecimal(type, values);
  if (type.kind === 'timestamp' || type.kind === 'date') return fitDate(column, values);
  if (type.kind === 'string' && values.longestText > (type.length ?? Infinity)) {
    return {
      type: { kind: 'string' },
      problem: `it holds text of ${values.longestText} characters, so it is mapped with no limit`,
    };
  }
  return { type };
}

function typeOfValues({ classes, widestInteger }: StoredValues): ColumnType {
  switch ([...classes].sort().join()) {
    case 'integer':
      return { kind: widestInteger === 64 ? 'bigint' : 'int' };
    case 'real':
    case 'integer,real':
      return { kind: widestInteger === 64 ? 'native' : 'float' };
    case 'text':
      return { kind: 'string' };
    case 'blob':
      return { kind: 'bytes' };
    default:
      return { kind: 'native' };
  }
}

function fitDecimal(type: ColumnType, values: StoredValues): Fit {
  const { precision, scale = 0 } = type;
  if (precision === undefined) {
    if (values.hasInexactReal) return { type: { kind: 'float' } };
    const seen = Math.max(values.scale, LEAST_INFERRED_SCALE);
    const isLimited =
      values.scale > 0 && !holdsDecimalAsText(type) && values.wholeDigits + seen <= DOUBLE_DIGITS;
    return { type: isLimited ? { kind: 'decimal', precision: DOUBLE_DIGITS, scale: seen } : type };
  }
  if (values.scale <= scale && values.wholeDigits <= precision - scale) return { type };

  const [whole, fraction] = [Math.max(precision - scale, values.wholeDigits), Math.max(scale, values.scale)];
  const wider: ColumnType = values.hasInexactReal
    ? { kind: 'float' }
    : { kind: 'decimal', precision: whole + fraction, scale: fraction };
  const name = values.hasInexactReal ? 'float' : `decimal(${wider.precision}, ${fraction})`;
  return { type: wider, problem: `it holds numbers with more digits, so it is mapped as ${name}` };
}

function fitDate({ type, defaultSql }: DeclaredColumn, values: StoredValues): Fit {
  const kind = values.hasTimeOfDay ? 'timestamp' : type.kind;
  const forms = [...values.dateForms].sort((a, b) => b[1] - a[1]).map(([form]) => form);
  const usable = forms.filter(form => form !== 'YYYY-MM-DD' || !values.hasTimeOfDay);
  const form =
    finestLike(usable) ?? FORMS_OF_DEFAULTS.find(([pattern]) => pattern.test(defaultSql ?? ''))?.[1];
  const usual: StoredForm = kind === 'date' ? 'YYYY-MM-DD' : 'YYYY-MM-DDTHH:MM:SS.SSSZ';
  const problems = [
    kind !== type.kind && 'it holds times of day, so it is mapped as timestamp',
    forms.length > 1 &&
      `its dates are spelled in ${forms.length} ways; all are read, and new ones are written as ${form}`,
  ].filter(Boolean);
  return {
    type: { kind, storedAs: form === usual ? undefined : form },
    problem: problems.join(', and ') || undefined,
  };
}

/** The commonest form, or a longer one that starts like it: some writers leave out a fraction that is zero. */
function finestLike(forms: readonly StoredForm[]): StoredForm | undefined {
  const start = forms[0]?.replace(/Z$/, '');
  return forms.filter(form => form.startsWith(start)).sort((a, b) => b.length - a.length)[0];
}
