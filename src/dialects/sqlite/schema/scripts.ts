import { shortHash } from '../../../schema/names.js';
import type { ScriptSection, ScriptWriter } from '../../../schema/schema-dialect.js';
import type { ScriptStatement } from '../../../schema/statements.js';
import { paragraphs, scriptText, terminated } from '../../shared/schema/script-text.js';
import { sql } from './table-sql.js';

// SQLite has no IF and no way to run a string. Its client has: a query writes the statements to a
// file in the working directory, and `.read` runs them.

/** Without it the client would go on after a failed copy, and drop the table that was being copied. */
const OPENING = ['.bail on'];

/** The client drops one carriage return from the end of each line that it reads, also inside a string. */
function forClient(text: string): string {
  return text.replaceAll('\r\n', '\r\r\n');
}

function runFrom(file: string, query: string): string {
  return `SELECT 'cannot write ${file}' WHERE writefile('${file}', coalesce((${query}), '') || char(10)) IS NULL;\n.read ${file}`;
}

function print(statement: ScriptStatement, file: string): string {
  if (typeof statement === 'string') return terminated(statement, sql.vocabulary.lexicon);
  if ('generatedBy' in statement) {
    // A comment at the end would swallow the semicolon.
    const ending = `iif(instr(statement, '--'), char(10), '') || ';'`;
    const statements = `replace(statement, char(13, 10), char(13, 13, 10)) || ${ending}`;
    return runFrom(file, `SELECT group_concat(${statements}, char(10)) FROM (${statement.generatedBy})`);
  }
  // The error of a check names it, and its name is the message.
  return [
    `CREATE TEMP TABLE mortise_guard (found, CONSTRAINT ${sql.quote(statement.message)} CHECK (NOT found));`,
    `INSERT INTO mortise_guard SELECT EXISTS (${statement.refuseIf});`,
    'DROP TABLE mortise_guard;',
  ].join('\n');
}

/** For the sqlite3 client. */
export const scripts: ScriptWriter = {
  begin: 'BEGIN IMMEDIATE',
  plain: statements =>
    forClient(paragraphs(statements.map(statement => print(statement, 'mortise-step.tmp')))),

  migrations(sections) {
    // Different scripts can run in one directory at the same time.
    const stem = `mortise-${shortHash(JSON.stringify(sections))}`;
    const [stepFile, sectionFile] = [`${stem}-step.tmp`, `${stem}-migration.tmp`];
    const linesOf = ({ onlyIf, statements }: ScriptSection): string[] => {
      const lines = statements.map(statement => print(statement, stepFile));
      return onlyIf === undefined
        ? lines
        : [
            runFrom(
              sectionFile,
              `SELECT ${sql.text(forClient(`\n${lines.join('\n')}\n`))} WHERE EXISTS (${onlyIf})`,
            ),
          ];
    };
    const text = forClient(scriptText(OPENING, sections, linesOf));
    const files = [stepFile, sectionFile].filter(file => text.includes(file)).join(' ');
    return files === '' ? text : `${text}\n.shell rm -f ${files} || del ${files}\n`;
  },
};
