import { UnsupportedError } from '../../errors/index.js';
import type { TextTest } from '../../expressions/node.js';
import type { Property } from '../../model/metadata.js';
import type { FullTextSearch, Operand } from '../../sql/query-syntax.js';
import { joined, parameter, text, type Sql } from '../../sql/tree.js';
import { ANY_TEXT, cast, collated } from './query-values.js';

// T-SQL's LIKE has classes in square brackets, and a class of one is how it takes a character literally.

const MOST_WORDS = 8;

const WILDCARDS = ['[', '%', '_'];

function literally(part: string): string {
  return part.replace(/[[%_]/g, '[$&]');
}

function replaced(value: Sql, pairs: readonly (readonly string[])[]): Sql {
  return pairs.reduce((inner, [from, to]) => text`REPLACE(${inner}, ${from}, ${to})`, collated(value));
}

/** Mortise's pattern, in which a backslash escapes and a bracket is a bracket. */
function likePattern({ sql, read }: Operand): Sql {
  if (read) {
    return parameter(values =>
      (read(values) as string).replace(/\\(.)|\[/gsu, (found, escaped?: string) =>
        literally(escaped ?? found),
      ),
    );
  }
  return replaced(sql, [
    ["N'\\\\'", 'NCHAR(1)'],
    ["N'['", "N'[[]'"],
    ["N'\\%'", "N'[%]'"],
    ["N'\\_'", "N'[_]'"],
    ["N'\\'", "N''"],
    ['NCHAR(1)', "N'\\'"],
  ]);
}

function partPattern(test: TextTest, { sql, read }: Operand): Sql {
  const [before, after] = [test === 'startsWith' ? '' : '%', test === 'endsWith' ? '' : '%'];
  if (read) return parameter(values => before + literally(read(values) as string) + after);
  const part = replaced(
    sql,
    WILDCARDS.map(wildcard => [`N'${wildcard}'`, `N'${literally(wildcard)}'`]),
  );
  return text`N'${before}' + ${part} + N'${after}'`;
}

/** LIKE can pass over spaces at the end of its subject, so where the end matters, both sides get another. */
export function textTest(test: TextTest, { sql }: Operand, other: Operand): Sql {
  const pattern = collated(test === 'like' ? likePattern(other) : partPattern(test, other));
  const matches = text`${sql} LIKE ${pattern}`;
  const endsAlike = text`${cast(sql, ANY_TEXT)} + N'.' LIKE ${pattern} + N'.'`;
  // The first can use an index.
  return test === 'like' ? text`(${matches} AND ${endsAlike})` : test === 'endsWith' ? endsAlike : matches;
}

/** CONTAINS wants all of its words in one column. Over several, each word has a test, and the last one is repeated. */
export function fullText({ index, column, words }: FullTextSearch): Sql {
  const columns = index.parts.map(({ on }) => column(on as Property));
  const quoted = (values: readonly unknown[]): string[] =>
    [...new Set(words(values))].map(word => `"${word}"`);
  if (columns.length === 1)
    return text`CONTAINS(${columns[0]}, ${parameter(values => quoted(values).join(' AND '))})`;
  const wordAt = (at: number): Sql =>
    parameter(values => {
      const all = quoted(values);
      if (all.length <= MOST_WORDS) return all[Math.min(at, all.length - 1)];
      throw new UnsupportedError(
        `On SQL Server, matches() takes at most ${MOST_WORDS} words for an index of several columns.`,
      );
    });
  const tests = Array.from(
    { length: MOST_WORDS },
    (_, at) => text`CONTAINS((${joined(columns)}), ${wordAt(at)})`,
  );
  return text`(${joined(tests, ' AND ')})`;
}
