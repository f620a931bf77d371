import type { ValueKind } from '../../../model/value-type.js';
import type { ColumnType } from '../../../schema/description.js';
import { decimalOf, withStoreType } from '../../shared/schema/introspect-tables.js';
import { parseStoreType } from '../../shared/store-type.js';
import { columnType, withoutCollation } from '../column-types.js';

const TYPES_BY_KIND: Partial<Record<ValueKind, readonly string[]>> = {
  int: ['tinyint', 'smallint', 'int', 'rowversion'],
  bigint: ['bigint'],
  float: ['float', 'real'],
  decimal: ['decimal', 'money', 'smallmoney'],
  boolean: ['bit'],
  string: ['nvarchar', 'varchar', 'nchar', 'char', 'ntext', 'text', 'xml'],
  uuid: ['uniqueidentifier'],
  timestamp: ['datetime2', 'datetime', 'smalldatetime', 'datetimeoffset'],
  date: ['date'],
  time: ['time'],
  bytes: ['varbinary', 'binary', 'image'],
  json: ['json'],
};

const MONEY_DIGITS = new Map([
  ['money', [19, 4]],
  ['smallmoney', [10, 4]],
]);

const SYNONYMS: readonly (readonly [RegExp, string])[] = [
  [/^integer$/, 'int'],
  [/^(?:numeric|dec)\b/, 'decimal'],
  [/^decimal$/, 'decimal(18)'],
  [/^(decimal\(\d+)\)$/, '$1,0)'],
  [/^(?:double precision|float\((?:2[5-9]|[3-5]\d)\))$/, 'float'],
  [/^float\(\d+\)$/, 'real'],
  [/^timestamp$/, 'rowversion'],
  [/^character varying\b/, 'varchar'],
  [/^character\b/, 'char'],
  [/^(datetime2|datetimeoffset|time)$/, '$1(7)'],
  [/^(n?(?:var)?char|(?:var)?binary)$/, '$1(1)'],
];

/** One spelling for each SQL type, without its collation. */
export function usualSpelling(sqlType: string): string {
  const tidy = withoutCollation(sqlType)
    .trim()
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/ (?=[(),])|(?<=[(,]) /g, '');
  return SYNONYMS.reduce((text, [pattern, synonym]) => text.replace(pattern, synonym), tidy);
}

function kindAndFacets(sqlType: string): ColumnType {
  const { name, arguments: limits } = parseStoreType(sqlType);
  const [kind = 'native'] = Object.entries(TYPES_BY_KIND).find(([, names]) => names.includes(name)) ?? [];
  if (kind === 'decimal') return decimalOf(MONEY_DIGITS.get(name) ?? limits);
  const hasLength = (kind === 'string' || kind === 'bytes') && limits.length > 0;
  return { kind: kind as ValueKind, ...(hasLength && { length: limits[0] }) };
}

/** The type of a column that was declared with `sqlType`. */
export function readColumnType(sqlType: string): ColumnType {
  const usual = usualSpelling(sqlType);
  return withStoreType(kindAndFacets(usual), usual, columnType);
}
