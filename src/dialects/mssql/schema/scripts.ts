import type { ScriptSection, ScriptWriter } from '../../../schema/schema-dialect.js';
import type { ScriptStatement } from '../../../schema/statements.js';
import { paragraphs, scriptText, terminated } from '../../shared/schema/script-text.js';
import { refusal } from '../syntax.js';
import { exec, execResult, sql } from './table-sql.js';

const BEGIN = 'BEGIN TRANSACTION';

/** sqlcmd starts with quoted identifiers off, under which a filtered index cannot be made. */
const SETTINGS = 'SET QUOTED_IDENTIFIER ON;\nSET ANSI_NULLS ON;';

function batchOf(statement: ScriptStatement): string {
  if (typeof statement === 'string') return statement;
  if ('generatedBy' in statement)
    return execResult(
      `SELECT STRING_AGG(CAST(statement AS nvarchar(max)), N'; ') FROM (${statement.generatedBy}) AS generated`,
    );
  return refusal(statement);
}

/** A batch must end with as many transactions open as it began with, so those statements stay outside EXEC. */
function linesOf({ onlyIf, statements }: ScriptSection): string[] {
  const lines = statements
    .map(batchOf)
    .map(batch => `${batch === BEGIN || batch === 'COMMIT' ? batch : exec(batch)};`);
  return onlyIf === undefined ? lines : [`IF EXISTS (${onlyIf})`, 'BEGIN', ...lines, 'END;'];
}

/**
 * Clients go on with the next batch after an error, so a script of migrations is one batch. Each statement
 * is in an EXEC, since a batch is compiled before its first statement has made what the next one names.
 */
export const scripts: ScriptWriter = {
  begin: BEGIN,
  plain: statements =>
    paragraphs(
      [SETTINGS, ...statements.map(statement => terminated(batchOf(statement), sql.vocabulary.lexicon))].map(
        batch => `${batch}\nGO`,
      ),
    ),
  migrations: sections =>
    `${scriptText([SETTINGS, 'BEGIN TRY'], sections, linesOf)}\nEND TRY\nBEGIN CATCH\n  IF @@TRANCOUNT > 0 ROLLBACK;\n  THROW;\nEND CATCH;\n`,
};
