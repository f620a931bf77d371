import type { ColumnDescription, ColumnType, DefaultDescription } from '../../../schema/description.js';
import { readDefault, type DefaultReader } from '../../shared/schema/introspect-values.js';
import { mssqlCodec } from '../codecs.js';
import { isRowversion } from '../column-types.js';
import { WESTERN_COLLATION } from '../store-checks.js';
import type { ColumnRow, Relation } from './introspect-catalog.js';
import { readColumnType } from './introspect-types.js';
import { normalForm, withoutConversion } from './normal-form.js';
import { COMMENT } from './properties.js';
import { sql } from './table-sql.js';

const DEFAULTS: DefaultReader = {
  lexicon: sql.vocabulary.lexicon,
  codec: mssqlCodec,
  isNow: (text, { kind }) =>
    ['timestamp', 'date', 'time'].includes(kind) &&
    normalForm(withoutConversion(text)) === 'sysutcdatetime()',
};

function declaredType({ type, length, precision, scale }: ColumnRow): string {
  if (/^(?:n?(?:var)?char|(?:var)?binary)$/.test(type))
    return `${type}(${length < 0 ? 'max' : type.startsWith('n') ? length / 2 : length})`;
  if (type === 'decimal' || type === 'numeric') return `${type}(${precision},${scale})`;
  return /^(?:datetime2|datetimeoffset|time)$/.test(type) ? `${type}(${scale})` : type;
}

/** What a varchar can hold depends on its collation, so one of another code page is part of the type. */
function typeOf(row: ColumnRow): ColumnType {
  const type = readColumnType(declaredType(row));
  const isForeign =
    /^(?:(?:var)?char|text)$/.test(row.type) && row.collation && !WESTERN_COLLATION.test(row.collation);
  return isForeign ? { ...type, storeType: `${type.storeType as string} COLLATE ${row.collation}` } : type;
}

function defaultOf({ default: text }: ColumnRow, type: ColumnType): DefaultDescription | undefined {
  if (text === null) return undefined;
  // EF Core writes `false` as CAST(0 AS bit).
  const found = readDefault(withoutConversion(text), type, DEFAULTS);
  return found?.kind === 'sql' ? { kind: 'sql', sql: text } : found;
}

export function commentOf({ properties }: Relation, column: number): string | undefined {
  return properties.find(row => row.column === column && row.name === COMMENT)?.text;
}

export function describeColumn(row: ColumnRow, relation: Relation): ColumnDescription {
  const type = typeOf(row);
  const isVersion = isRowversion(type) && !relation.isView;
  return {
    name: row.name,
    type,
    nullable: row.nullable && !isVersion,
    identity: row.identity || undefined,
    default: defaultOf(row, type),
    computed:
      row.computed === null
        ? undefined
        : { sql: withoutConversion(row.computed), stored: row.persisted === true },
    rowVersion: isVersion || undefined,
    comment: commentOf(relation, row.id),
  };
}
