import { UnsupportedError } from '../../errors/index.js';
import { forDatabase, type DatabaseKind } from '../../model/per-database.js';
import type { ValueType } from '../../model/value-type.js';

/** A SQL type as a user or a catalog spells it, taken apart. */
export interface StoreType {
  readonly text: string;
  /** In lower case, without arguments, sign, collation or array brackets: `timestamp with time zone`. */
  readonly name: string;
  /** The numbers in its brackets. */
  readonly arguments: readonly number[];
  readonly unsigned: boolean;
  readonly isArray: boolean;
}

const TRAILING_CLAUSES = /\s(?:collate|character set|charset)\s.*$/s;
const ARRAY_MARK = /(?:\s*\[\d*\])+$|\sarray$/;
const SIGN = /\s(?:unsigned|signed|zerofill)\b/g;

export function parseStoreType(text: string): StoreType {
  const lower = text.trim().toLowerCase().replace(TRAILING_CLAUSES, '');
  const numbers = /\(([\d\s,-]+)\)/.exec(lower)?.[1];
  const words = lower.replace(ARRAY_MARK, '').replace(/\(.*\)/s, ' ');
  return {
    text,
    name: words.replace(SIGN, '').replace(/\s+/g, ' ').trim(),
    arguments: numbers?.split(',').map(Number) ?? [],
    unsigned: /\s(?:unsigned|zerofill)\b/.test(words),
    isArray: ARRAY_MARK.test(lower),
  };
}

/** The SQL type that the user chose for one database, if any. */
export function chosenTypeOn(database: DatabaseKind, type: ValueType): StoreType | undefined {
  const text = forDatabase(type.storeType, database);
  return text === undefined ? undefined : parseStoreType(text);
}

/** A native column has no SQL type but the one that the user chose. */
export function missingNativeType(database: DatabaseKind): never {
  throw new UnsupportedError(
    `A native column has no SQL type for ${database}. Give it one, as in t.native({ ${database}: '...' }).`,
  );
}
