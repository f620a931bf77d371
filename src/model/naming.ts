import { camelCase, pascalCase, snakeCase } from 'change-case';
import { ModelError } from '../errors/index.js';
import { singular } from './plurals.js';

export type NameCase = 'preserve' | 'snake_case' | 'camelCase' | 'PascalCase';

export interface NamingOptions {
  /** Defaults to `preserve`. */
  readonly case?: NameCase;
  /** `singular` gives the set `invoiceLines` the table `invoice_line`. */
  readonly tables?: 'plural' | 'singular';
  /** The column of a key called `id`: `{entity}Id` gives the set `albums` the column `album_id`. */
  readonly keyColumn?: string;
  /** Names to use as they are, by set name, property name or `set.property`. */
  readonly exceptions?: Readonly<Record<string, string>>;
}

const KEEP_UNDERSCORES = { prefixCharacters: '_', suffixCharacters: '_' };
const CASES: Record<NameCase, (name: string) => string> = {
  preserve: name => name,
  snake_case: name => snakeCase(name, KEEP_UNDERSCORES),
  camelCase: name => camelCase(name, { ...KEEP_UNDERSCORES, mergeAmbiguousCharacters: true }),
  PascalCase: name => pascalCase(name, { ...KEEP_UNDERSCORES, mergeAmbiguousCharacters: true }),
};

/** Turns set and property names into table and column names. Class names play no part. */
export class Naming {
  private readonly options: NamingOptions;
  private readonly exceptions: ReadonlyMap<string, string>;
  private readonly recased = new Map<string, string>();

  constructor(options: NameCase | NamingOptions = {}) {
    this.options = typeof options === 'string' ? { case: options } : options;
    this.exceptions = new Map(Object.entries(this.options.exceptions ?? {}));
    const { case: nameCase = 'preserve' } = this.options;
    if (!Object.hasOwn(CASES, nameCase)) {
      throw new ModelError(
        `naming: "${nameCase}" is not a case. Use one of ${Object.keys(CASES).join(', ')}.`,
      );
    }
  }

  table(set: string): string {
    return this.exceptions.get(set) ?? this.recase(this.options.tables === 'singular' ? singular(set) : set);
  }

  column(set: string, property: string): string {
    const { exceptions } = this;
    const exception =
      exceptions.size > 0 ? (exceptions.get(`${set}.${property}`) ?? exceptions.get(property)) : undefined;
    if (exception !== undefined) return exception;
    const { keyColumn } = this.options;
    const isPatternedKey = property === 'id' && keyColumn !== undefined;
    return this.recase(isPatternedKey ? keyColumn.replace('{entity}', () => singular(set)) : property);
  }

  /** The column of a property of an owned object, from the prefixes of the objects around it. */
  ownedColumn(set: string, path: string, prefixes: readonly string[], property: string): string {
    const name = [...prefixes, property].map(part => this.exceptions.get(part) ?? this.recase(part));
    return this.exceptions.get(`${set}.${path}`) ?? name.join('_');
  }

  recase(name: string): string {
    let result = this.recased.get(name);
    if (result === undefined) this.recased.set(name, (result = CASES[this.options.case ?? 'preserve'](name)));
    return result;
  }
}

/** `artist` and `id` give `artistId`. */
export function joinWords(first: string, second: string): string {
  return first + second.charAt(0).toUpperCase() + second.slice(1);
}
