import type { ScriptSection, ScriptWriter } from '../../../schema/schema-dialect.js';
import { significantTokens } from '../../../schema/sql-text.js';
import type { ScriptStatement } from '../../../schema/statements.js';
import { paragraphs, scriptText, terminated } from '../../shared/schema/script-text.js';
import { binaryCollation } from '../server.js';
import type { MysqlTableSql } from './table-sql.js';

const SQL_MODE = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION';
const EXECUTE =
  'PREPARE mortise_statement FROM @mortise_sql; EXECUTE mortise_statement; DEALLOCATE PREPARE mortise_statement;';
/** MySQL refuses a longer MESSAGE_TEXT. */
const MESSAGE_LENGTH = { mariadb: 512, mysql: 128 };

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

  function queryOf(statement: Exclude<ScriptStatement, string>): string {
    if ('generatedBy' in statement) return statement.generatedBy;
    const message = statement.message.slice(0, MESSAGE_LENGTH[sql.server.flavor]);
    const signal = `SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = ${sql.text(message)}`;
    return `SELECT ${sql.text(signal)} FROM DUAL WHERE EXISTS (${statement.refuseIf})`;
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

  const linesOf = ({ onlyIf, statements }: ScriptSection): string[] =>
    onlyIf === undefined
      ? statements.map(print)
      : [`SET @mortise_due = EXISTS (${onlyIf});`, ...statements.map(printIfDue)];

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
