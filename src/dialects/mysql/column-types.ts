import { UnsupportedError } from '../../errors/index.js';
import type { ValueType } from '../../model/value-type.js';
import { chosenTypeOn, missingNativeType, type StoreType } from '../shared/store-type.js';
import { binaryCollation, type MysqlServer } from './server.js';

export const MAX_PRECISION = 65;
export const MAX_SCALE = 30;
/** Three such columns fit in one index. */
const INDEXED_LENGTH = 255;
/** All VARCHAR columns of a row share 65,535 bytes, at four bytes a character, so longer ones are TEXT. */
const MAX_INLINE_LENGTH = 4000;

export interface ColumnUse {
  /** The column is part of a key or an index, which takes no TEXT or BLOB. */
  readonly indexed?: boolean | undefined;
}

export function chosenType(type: ValueType): StoreType | undefined {
  return chosenTypeOn('mysql', type);
}

function decimalType({ precision, scale = 0 }: ValueType): string {
  if (precision === undefined) return `DECIMAL(${MAX_PRECISION},${MAX_SCALE})`;
  if (precision <= MAX_PRECISION && scale <= MAX_SCALE) return `DECIMAL(${precision},${scale})`;
  throw new UnsupportedError(
    `MySQL's decimals have at most ${MAX_PRECISION} digits, ${MAX_SCALE} after the point, so it cannot hold decimal(${precision}, ${scale}).`,
  );
}

function sized(inline: string, large: string, type: ValueType, { indexed }: ColumnUse): string {
  const length = type.length ?? (indexed ? INDEXED_LENGTH : Infinity);
  return length <= MAX_INLINE_LENGTH ? `${inline}(${length})` : large;
}

export function columnType(type: ValueType, use: ColumnUse = {}): string {
  const chosen = chosenType(type);
  if (chosen) return chosen.text;
  switch (type.kind) {
    case 'int':
      return 'INT';
    case 'bigint':
      return 'BIGINT';
    case 'float':
      return 'DOUBLE';
    case 'decimal':
      return decimalType(type);
    case 'boolean':
      return 'TINYINT(1)';
    case 'string':
      return sized('VARCHAR', 'LONGTEXT', type, use);
    case 'enum':
      // A fixed length lets members come and go without changing the column.
      return `VARCHAR(${type.values!.reduce((longest, value) => Math.max(longest, value.length), INDEXED_LENGTH)})`;
    case 'uuid':
      return 'CHAR(36)';
    case 'timestamp':
      return 'DATETIME(3)';
    case 'date':
      return 'DATE';
    case 'time':
      return 'TIME(6)';
    case 'bytes':
      return sized('VARBINARY', 'LONGBLOB', type, use);
    case 'json':
    case 'array':
      return 'JSON';
    case 'native':
      return missingNativeType('mysql');
  }
}

/** What follows the type of a text column, so that it compares by code point. */
export function collation(type: ValueType, server: MysqlServer): string {
  const text = chosenType(type)?.text;
  const isText =
    text === undefined
      ? type.kind === 'string' || type.kind === 'enum' || type.kind === 'uuid'
      : /^\s*(?:(?:var)?char|(?:tiny|medium|long)?text|enum|set)\b/i.test(text) &&
        !/\s(?:collate|character set|charset|binary)\b[^']*$/i.test(text);
  return isText ? ` CHARACTER SET utf8mb4 COLLATE ${binaryCollation(server)}` : '';
}
