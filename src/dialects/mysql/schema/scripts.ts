import { UnsupportedError } from '../../../errors/index.js';
import type { ScriptSection, ScriptWriter } from '../../../schema/schema-dialect.js';
import { significantTokens } from '../../../schema/sql-text.js';
import type { ScriptStatement } from '../../../schema/statements.js';
import { paragraphs, scriptText, terminated } from '../../shared/schema/script-text.js';
import { binaryCollation } from '../server.js';
import type { MysqlTableSql } from './table-sql.js';

const SQL_MODE = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION';
const EXECUTE =
  'PREPARE mortise_statement FROM @mortise_sql; EXECUTE mortise_statement; DEALLOCATE PREPARE mortise_statement;';
/** MariaDB refuses a longer MESSAGE_TEXT. */
const MESSAGE_LENGTH = 512;
/** The first words of the statements that Oracle's MySQL cannot prepare. */
const NEVER_PREPARED =
  /^(?:(?:CREATE|ALTER|DROP) (?:DEFINER = .*? )?(?:TRIGGER|PROCEDURE|FUNCTION|EVENT)|ALTER VIEW|(?:UN)?LOCK TABLES?|LOAD DATA|USE|SIGNAL)\b/i;

/** For the mariadb and mysql clients. Outside a routine there is no IF, so a statement is chosen as text and prepared. */
export function mysqlScripts(sql: MysqlTableSql): ScriptWriter {
  const { lexicon } = sql.vocabulary;
  const execute = (expression: string): string =>
    `SET @mortise_sql = COALESCE(${expression}, 'DO 0');\n${EXECUTE}`;
  const names = `SET NAMES utf8mb4 COLLATE ${binaryCollation(sql.server)};`;

  /** The client ends a statement at any semicolon, also inside a trigger's body. */
  function delimited(statement: string): string {
    if (!significantTokens(statement, lexicon).some(token => token.text === ';'))
      return terminated(statement, lexicon);
    let delimiter = '//';
    while (statement.includes(delimiter)) delimiter += '/';
    return `DELIMITER ${delimiter}\n${statement}\n${delimiter}\nDELIMITER ;`;
  }

  /** MySQL cannot prepare SIGNAL, but repeats the value that a setting cannot take. */
  function failWith(message: string): string {
    return sql.server.flavor === 'mariadb'
      ? `SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = ${sql.text(message.slice(0, MESSAGE_LENGTH))}`
      : `SET SESSION sql_warnings = ${sql.text(message)}`;
  }

  function queryOf(statement: Exclude<ScriptStatement, string>): string {
    if ('generatedBy' in statement) return statement.generatedBy;
    return `SELECT ${sql.text(failWith(statement.message))} FROM DUAL WHERE EXISTS (${statement.refuseIf})`;
  }

  /** The script would otherwise stop halfway through a migration, which the server cannot roll back. */
  function checkPreparable({ title, statements }: ScriptSection): void {
    for (const statement of statements) {
      if (typeof statement !== 'string') continue;
      const words = significantTokens(statement, lexicon).map(token => token.text);
      const [command] = NEVER_PREPARED.exec(words.join(' ')) ?? [];
      if (command === undefined) continue;
      throw new UnsupportedError(
        `${title} has ${command}, which MySQL cannot run on a condition, as an idempotent script must. Script from the last applied migration, or use "mortise migrations bundle".`,
      );
    }
  }

  function print(statement: ScriptStatement): string {
    return typeof statement === 'string' ? delimited(statement) : execute(`(${queryOf(statement)})`);
  }

  /** A query is prepared too, since the tables that it reads may not exist when the migration is not due. */
  function printIfDue(statement: ScriptStatement): string {
    const ifDue = (text: string): string => execute(`IF(@mortise_due, ${sql.text(text)}, NULL)`);
    if (typeof statement === 'string') return ifDue(statement);
    return `${ifDue(`SET @mortise_next = (${queryOf(statement)})`)}\n${execute('IF(@mortise_due, @mortise_next, NULL)')}`;
  }

  function linesOf(section: ScriptSection): string[] {
    const { onlyIf, statements } = section;
    if (onlyIf === undefined) return statements.map(print);
    if (sql.server.flavor === 'mysql') checkPreparable(section);
    return [`SET @mortise_due = EXISTS (${onlyIf});`, ...statements.map(printIfDue)];
  }

  return {
    plain: statements => paragraphs([names, ...statements.map(print)]),
    migrations: sections =>
      scriptText(
        [names, `SET SESSION sql_mode = '${SQL_MODE}', time_zone = '+00:00', autocommit = 1;`],
        sections,
        linesOf,
      ),
  };
}
