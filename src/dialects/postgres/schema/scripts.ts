import type { ScriptWriter } from '../../../schema/schema-dialect.js';
import type { ScriptStatement } from '../../../schema/statements.js';
import { paragraphs, scriptText, terminated } from '../../shared/schema/script-text.js';
import { dollarQuoted, sql } from './table-sql.js';

const OPENING = ['\\set ON_ERROR_STOP on', "SET client_encoding = 'UTF8';", "SET TIME ZONE 'UTC';"];

function print(statement: ScriptStatement): string {
  if (typeof statement === 'string') return terminated(statement, sql.vocabulary.lexicon);
  const body =
    'refuseIf' in statement
      ? `BEGIN\n  IF EXISTS (${statement.refuseIf}) THEN\n    RAISE EXCEPTION USING MESSAGE = ${sql.text(statement.message)};\n  END IF;`
      : `DECLARE mortise_statement text;\nBEGIN\n  FOREACH mortise_statement IN ARRAY ARRAY(${statement.generatedBy})::text[] LOOP\n    EXECUTE mortise_statement;\n  END LOOP;`;
  return `DO ${dollarQuoted(`\n${body}\nEND `)};`;
}

/** For psql. */
export const scripts: ScriptWriter = {
  begin: 'BEGIN',
  plain: statements => paragraphs(statements.map(print)),
  migrations: sections =>
    scriptText(OPENING, sections, ({ onlyIf, statements }) =>
      onlyIf === undefined
        ? statements.map(print)
        : [
            `SELECT EXISTS (${onlyIf}) AS mortise_due \\gset`,
            '\\if :mortise_due',
            ...statements.map(print),
            '\\endif',
          ],
    ),
};
