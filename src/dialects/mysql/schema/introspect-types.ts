import type { ValueKind } from '../../../model/value-type.js';
import type { ColumnType } from '../../../schema/description.js';
import { decimalOf, withStoreType } from '../../shared/schema/introspect-tables.js';
import { parseTerms } from '../../shared/schema/introspect-tokens.js';
import { readStrings } from '../../shared/schema/introspect-values.js';
import { parseStoreType } from '../../shared/store-type.js';
import { columnType, MAX_PRECISION, MAX_SCALE, type ColumnUse } from '../column-types.js';

export const LEXICON = { backslashEscapes: true };

const KINDS: readonly (readonly [RegExp, ValueKind])[] = [
  [/^(?:tinyint|bit)\(1\)/, 'boolean'],
  [/^(?:bigint|bit\((?:5[4-9]|6\d)\))/, 'bigint'],
  [/^(?:(?:tiny|small|medium)?int|year|bit)\b/, 'int'],
  [/^(?:float|double)\b/, 'float'],
  [/^decimal\b/, 'decimal'],
  [/^(?:(?:var)?char|(?:tiny|medium|long)?text|inet[46])\b/, 'string'],
  [/^(?:(?:var)?binary|(?:tiny|medium|long)?blob)\b/, 'bytes'],
  [/^(?:datetime|timestamp)\b/, 'timestamp'],
  [/^date$/, 'date'],
  [/^time\b/, 'time'],
  [/^json$/, 'json'],
  [/^uuid$/, 'uuid'],
];

/** Each gives the spelling that the server would. An integer's display width means nothing, except in tinyint(1). */
const SYNONYMS: readonly (readonly [RegExp, string])[] = [
  [/^integer\b/, 'int'],
  [/^bool(?:ean)?$/, 'tinyint(1)'],
  [/^(?!tinyint\(1\))(\w*int|year)\(\d+\)(?!.*zerofill)/, '$1'],
  [/^(?:numeric|dec|fixed)\b/, 'decimal'],
  [/^decimal(?!\()/, 'decimal(10)'],
  [/^(decimal\(\d+)\)/, '$1,0)'],
  [/^(?:real|double precision)\b/, 'double'],
  [/^(?:nvarchar|character varying)\b/, 'varchar'],
  [/^(?:nchar|character)\b/, 'char'],
  [/^(char|binary|bit)$/, '$1(1)'],
  [/^(datetime|timestamp|time)\(0\)$/, '$1'],
];

/** The type of a column that was declared with `sqlType`. */
export function readColumnType(sqlType: string, use: ColumnUse = {}): ColumnType {
  const [head, list] = parseTerms(sqlType, LEXICON);
  const name = head?.text.toLowerCase();
  if (name === 'enum' || name === 'set') {
    const storeType = `${name}(${list.items.map(item => sqlType.slice(item.start, item.end)).join('')})`;
    return name === 'set'
      ? { kind: 'string', storeType }
      : { kind: 'enum', values: readStrings(list.items)!, storeType };
  }

  const tidy = sqlType
    .toLowerCase()
    .replace(/\s(?:collate|character set|charset)\s.*$|\/\*.*?\*\//gs, '')
    .replace(/\s+/g, ' ')
    .replace(/ (?=[(),])|(?<=[(,]) /g, '')
    .trim();
  const usual = SYNONYMS.reduce((text, [pattern, synonym]) => text.replace(pattern, synonym), tidy);
  const type = typeOf(usual);
  // MariaDB has finer decimals than MySQL, and Mortise makes only those that both have.
  if (type.scale! > MAX_SCALE || type.precision! > MAX_PRECISION) return { ...type, storeType: usual };
  return withStoreType(type, usual, other => columnType(other, use));
}

function typeOf(sqlType: string): ColumnType {
  const kind = KINDS.find(([pattern]) => pattern.test(sqlType))?.[1] ?? 'native';
  const limits = parseStoreType(sqlType).arguments;
  if (kind === 'decimal') return decimalOf(limits);
  return (kind === 'string' || kind === 'bytes') && limits[0] > 0 ? { kind, length: limits[0] } : { kind };
}
