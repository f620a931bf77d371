import { ValidationError, type ValidationIssue } from '../../errors/index.js';

export type SearchOperator =
  | 'eq'
  | 'ne'
  | 'gt'
  | 'gte'
  | 'lt'
  | 'lte'
  | 'between'
  | 'in'
  | 'notIn'
  | 'isNull'
  | 'isNotNull'
  | 'contains'
  | 'startsWith'
  | 'endsWith';

const SEARCH_OPERATORS: readonly SearchOperator[] = [
  ...(['eq', 'ne', 'gt', 'gte', 'lt', 'lte', 'between', 'in', 'notIn'] as const),
  ...(['isNull', 'isNotNull', 'contains', 'startsWith', 'endsWith'] as const),
];

/** It takes `unknown`, as a parsed body is, while an editor still offers the fields of a request. */
export type UncheckedRequest = SearchRequest | {} | null | undefined;

export type SearchFilter =
  | {
      readonly field: string;
      readonly op: SearchOperator;
      readonly value?: unknown;
      readonly ignoreCase?: boolean;
    }
  | { readonly and: readonly SearchFilter[] }
  | { readonly or: readonly SearchFilter[] }
  | { readonly not: SearchFilter };

/** A field, with a `-` before it for descending, or the same as an object. */
export type SearchSort = string | { readonly field: string; readonly direction?: 'asc' | 'desc' };

/** What a client sends. Nothing in it is trusted, and numbers may come as text. */
export interface SearchRequest {
  /** All of them must hold. */
  readonly filters?: readonly SearchFilter[] | undefined;
  /** Each word must be in one of the `textIn` fields, in any case. */
  readonly text?: string | undefined;
  readonly sort?: SearchSort | readonly SearchSort[] | undefined;
  readonly page?: number | string | undefined;
  readonly size?: number | string | undefined;
}

export interface SearchLimits {
  readonly allow: ReadonlySet<string>;
  readonly maxSize: number;
  readonly maxFilters: number;
  readonly maxDepth: number;
}

export interface FieldFilter {
  readonly kind: 'field';
  /** Where the filter is in the request. */
  readonly path: string;
  readonly field: string;
  readonly op: SearchOperator;
  readonly value: unknown;
  readonly ignoreCase: boolean;
}

export type CheckedFilter =
  FieldFilter | { readonly kind: 'and' | 'or' | 'not'; readonly filters: readonly CheckedFilter[] };

export interface CheckedRequest {
  readonly filters: readonly CheckedFilter[];
  readonly words: readonly string[];
  readonly sort: readonly { readonly path: string; readonly field: string; readonly descending: boolean }[];
  readonly page: number;
  readonly size: number;
}

const DEFAULT_SIZE = 20;
const MAX_PAGE = 1_000_000_000;
const MAX_SORT_FIELDS = 5;
const MAX_WORDS = 10;
export const MAX_TEXT_LENGTH = 1000;
const MAX_SHOWN_NAME = 60;

export function refuse(path: string, message: string): never {
  const issue: ValidationIssue = { path, message };
  throw new ValidationError([issue]);
}

function shown(name: unknown): string {
  return typeof name === 'string' ? JSON.stringify(name.slice(0, MAX_SHOWN_NAME)) : 'this';
}

/** A misspelt key would otherwise drop a condition without a word. */
function fieldsOf(value: unknown, path: string, known: readonly string[]): Record<string, unknown> {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) refuse(path, 'must be an object');
  const unknown = Object.keys(value).find(key => !known.includes(key));
  if (unknown !== undefined)
    refuse(path, `has the unknown key ${shown(unknown)}; it takes ${known.join(', ')}`);
  return value as Record<string, unknown>;
}

function wholeNumber(value: unknown, path: string, fallback: number, most: number): number {
  if (value == null) return fallback;
  const number = typeof value === 'string' && /^\d{1,15}$/.test(value) ? Number(value) : value;
  if (!Number.isInteger(number) || (number as number) < 1 || (number as number) > most) {
    refuse(path, `must be a whole number from 1 to ${most}`);
  }
  return number as number;
}

class RequestReader {
  private filterCount = 0;

  constructor(private readonly limits: SearchLimits) {}

  field(name: unknown, path: string): string {
    if (typeof name === 'string' && this.limits.allow.has(name)) return name;
    return refuse(
      path,
      `${shown(name)} is not a field that can be searched; use one of ${[...this.limits.allow].join(', ')}`,
    );
  }

  filters(list: unknown, path: string, depth: number): CheckedFilter[] {
    if (!Array.isArray(list)) refuse(path, 'must be an array');
    return Array.from(list as unknown[], (item, index) => this.filter(item, `${path}[${index}]`, depth));
  }

  private filter(value: unknown, path: string, depth: number): CheckedFilter {
    const { maxFilters, maxDepth } = this.limits;
    if (++this.filterCount > maxFilters) refuse('filters', `must not be more than ${maxFilters}`);
    const kind = (['and', 'or', 'not'] as const).find(key => Object.hasOwn(Object(value), key));
    if (kind) {
      if (depth >= maxDepth) refuse(path, `must not be nested more than ${maxDepth} deep`);
      const inner = fieldsOf(value, path, [kind])[kind];
      const at = `${path}.${kind}`;
      return {
        kind,
        filters: kind === 'not' ? [this.filter(inner, at, depth + 1)] : this.filters(inner, at, depth + 1),
      };
    }

    const {
      field,
      op,
      value: operand,
      ignoreCase = false,
    } = fieldsOf(value, path, ['field', 'op', 'value', 'ignoreCase']);
    const checked = this.field(field, `${path}.field`);
    if (!SEARCH_OPERATORS.includes(op as SearchOperator))
      refuse(`${path}.op`, `for ${checked} must be one of ${SEARCH_OPERATORS.join(', ')}`);
    if (![true, false, 'true', 'false'].includes(ignoreCase as string))
      refuse(`${path}.ignoreCase`, 'must be true or false');
    return {
      kind: 'field',
      path,
      field: checked,
      op: op as SearchOperator,
      value: operand,
      ignoreCase: String(ignoreCase) === 'true',
    };
  }

  sort(given: unknown): CheckedRequest['sort'] {
    const list =
      typeof given === 'string'
        ? given.split(',', MAX_SORT_FIELDS + 1).filter(Boolean)
        : Array.isArray(given)
          ? given
          : [given];
    if (list.length > MAX_SORT_FIELDS) refuse('sort', `must not have more than ${MAX_SORT_FIELDS} fields`);
    return Array.from(list as unknown[], (item, index) => {
      const path = `sort[${index}]`;
      if (typeof item === 'string') {
        const name = item.trim();
        return { path, field: this.field(name.replace(/^-/, ''), path), descending: name.startsWith('-') };
      }
      const { field, direction = 'asc' } = fieldsOf(item, path, ['field', 'direction']);
      if (direction !== 'asc' && direction !== 'desc') refuse(`${path}.direction`, 'must be asc or desc');
      return { path, field: this.field(field, `${path}.field`), descending: direction === 'desc' };
    });
  }
}

function wordsOf(text: unknown): string[] {
  if (typeof text !== 'string' || text.length > MAX_TEXT_LENGTH)
    refuse('text', `must be a string of at most ${MAX_TEXT_LENGTH} characters`);
  const words = text.split(/\s+/).filter(Boolean);
  return words.length <= MAX_WORDS ? words : refuse('text', `must not have more than ${MAX_WORDS} words`);
}

/** Checks all that can be checked without the model. */
export function checkRequest(request: unknown, limits: SearchLimits): CheckedRequest {
  const { filters, text, sort, page, size } = fieldsOf(request ?? {}, 'request', [
    'filters',
    'text',
    'sort',
    'page',
    'size',
  ]);
  const reader = new RequestReader(limits);
  return {
    filters: reader.filters(filters ?? [], 'filters', 0),
    words: wordsOf(text ?? ''),
    sort: reader.sort(sort ?? []),
    page: wholeNumber(page, 'page', 1, MAX_PAGE),
    size: wholeNumber(size, 'size', Math.min(DEFAULT_SIZE, limits.maxSize), limits.maxSize),
  };
}
