// MariaDB's information schema lists expressions and defaults as SQL. That of Oracle's MySQL has to be read back into it.
import { isUtf8 } from 'node:buffer';
import type { ColumnRow, Relation } from './introspect-catalog.js';

/** A literal in another character set keeps its own bytes, so only what reads as UTF-8 is taken for it. */
const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

const ESCAPED: Readonly<Record<string, string>> = {
  n: '\n',
  r: '\r',
  0: '\0',
  Z: '\x1a',
  '\\': '\\',
  "'": "'",
};
const ESCAPES = new Map(Object.entries(ESCAPED).map(([letter, character]) => [character, `\\${letter}`]));

/** MySQL lists an expression with one more level of escapes than it has, and each byte as a character. */
export function asListed(sql: string): string {
  return Buffer.from([...sql].map(character => ESCAPES.get(character) ?? character).join('')).toString(
    'latin1',
  );
}

function fromListed(listed: string): string {
  return listed
    .replace(/\\(.)/g, (escape, letter: string) => ESCAPED[letter] ?? escape)
    .replace(UTF8_SEQUENCE, sequence => {
      const bytes = Buffer.from(sequence, 'latin1');
      return isUtf8(bytes) ? bytes.toString() : sequence;
    });
}

/** It lists a constant without its quotes, and marks an expression. */
function defaultSql({ default: listed, extra, type }: ColumnRow): string | null {
  if (listed === null) return null;
  if (extra.includes('DEFAULT_GENERATED')) return fromListed(listed);
  const isLiteral = /^(?:bit|(?:var)?binary)\b/.test(type) && listed !== '';
  return isLiteral ? listed : `'${listed.replace(/['\\]/g, '$&$&')}'`;
}

export function withListedAsSql(relation: Relation): Relation {
  return {
    ...relation,
    columns: relation.columns.map(column => ({
      ...column,
      default: defaultSql(column),
      expression: column.expression && fromListed(column.expression),
    })),
    indexParts: relation.indexParts.map(part => ({
      ...part,
      expression: part.expression && fromListed(part.expression),
    })),
    checks: relation.checks.map(check => ({ ...check, sql: fromListed(check.sql) })),
  };
}
