import type { TextTest } from '../../expressions/node.js';
import type { Operand } from '../../sql/query-syntax.js';
import { parameter, text, type Sql } from '../../sql/tree.js';
import { ANY_TEXT, cast, collated } from './query-values.js';

// T-SQL's LIKE has classes in square brackets, and a class of one is how it takes a character literally.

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
