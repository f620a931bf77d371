import { printSql, type PrintedSql } from '../../sql/printer.js';
import { joined, type Sql } from '../../sql/tree.js';
import { checkDerivedTables } from './derived-table.js';
import type { Planner } from './scope.js';

/** Keeps a tag from ending its comment, opening another, or looking like a placeholder to a driver or proxy. */
function comment(tag: string): string {
  return `/* ${tag.replace(/\p{Cc}|[?$\\]/gu, ' ').replace(/\*(?=\/)|\/(?=\*)/g, '$& ')} */ `;
}

export function printStatement(statement: Sql, planner: Planner): PrintedSql {
  checkDerivedTables(statement, planner);
  return printSql(joined([...Array.from(planner.tags, comment), statement], ''), planner.dialect.syntax);
}
