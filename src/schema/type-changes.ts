import { isNumeric, isText, type ValueKind } from '../model/value-type.js';
import type { ColumnType } from './description.js';

const INT_DIGITS = 10;
const BIGINT_DIGITS = 19;
const UUID_LENGTH = 36;

/** Pairs of kinds that every database converts alike, besides numbers among themselves. */
const CONVERSIONS: Partial<Record<ValueKind, readonly ValueKind[]>> = {
  int: ['boolean', 'string'],
  bigint: ['boolean', 'string'],
  decimal: ['string'],
  boolean: ['int', 'bigint'],
  string: ['enum', 'uuid', 'int', 'bigint'],
  enum: ['string'],
  uuid: ['string'],
  date: ['timestamp'],
  timestamp: ['date'],
};

/** Whether a migration can carry values over without being told how. It still refuses each that would change. */
export function isConvertible(from: ColumnType, to: ColumnType): boolean {
  if (from.kind === 'native' || to.kind === 'native') return true;
  if (from.element && to.element) {
    const isSameSort = from.element.kind === to.element.kind || (isText(from.element) && isText(to.element));
    return isSameSort && from.element.scale === to.element.scale && isWidening(from, to);
  }
  if (from.kind === to.kind || (isNumeric(from) && isNumeric(to))) return true;
  return CONVERSIONS[from.kind]?.includes(to.kind) ?? false;
}

/** Whether every value of one type is a value of the other, going by kinds and facets, and not by SQL types. */
export function isWidening(from: ColumnType, to: ColumnType): boolean {
  switch (to.kind) {
    case 'int':
      return from.kind === 'int' || from.kind === 'boolean';
    case 'bigint':
      return from.kind === 'int' || from.kind === 'bigint' || from.kind === 'boolean';
    case 'float':
      return from.kind === 'int' || from.kind === 'float';
    case 'decimal':
      return holdsDigitsOf(from, to);
    case 'string':
      return (isText(from) || from.kind === 'uuid') && longest(from) <= longest(to);
    case 'bytes':
      return from.kind === 'bytes' && longest(from) <= longest(to);
    case 'enum':
      return from.values?.every(value => to.values!.includes(value)) ?? false;
    case 'timestamp':
      return from.kind === 'timestamp' || from.kind === 'date';
    case 'array':
      return (
        !!from.element &&
        isWidening(from.element, to.element!) &&
        (!from.nullableElements || !!to.nullableElements)
      );
    default:
      return from.kind === to.kind;
  }
}

function longest(type: ColumnType): number {
  if (type.values) return Math.max(...type.values.map(value => value.length));
  return type.kind === 'uuid' ? UUID_LENGTH : (type.length ?? Infinity);
}

function holdsDigitsOf(from: ColumnType, to: ColumnType): boolean {
  if (from.kind !== 'int' && from.kind !== 'bigint' && from.kind !== 'decimal') return false;
  if (to.precision === undefined) return true;
  const {
    scale = 0,
    precision = from.kind === 'int' ? INT_DIGITS : from.kind === 'bigint' ? BIGINT_DIGITS : Infinity,
  } = from;
  return scale <= (to.scale ?? 0) && precision - scale <= to.precision - (to.scale ?? 0);
}

/** For messages: `string(120)`. */
export function typeLabel(type: ColumnType): string {
  if (type.element) return `array(${typeLabel(type.element)})`;
  const facets =
    type.values ?? [type.length, type.precision, type.scale].filter(facet => facet !== undefined);
  const label = facets.length > 0 ? `${type.kind}(${facets.join(', ')})` : type.kind;
  if (type.storeType === undefined) return label;
  return `${label} as ${typeof type.storeType === 'string' ? type.storeType : Object.values(type.storeType).join(' or ')}`;
}
