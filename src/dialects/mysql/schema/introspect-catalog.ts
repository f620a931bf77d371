import { selectRows } from '../../../schema/statements.js';
import type { Session } from '../../../sql/session.js';
import { groupBy } from '../../shared/schema/introspect-tables.js';
import type { MysqlServer } from '../server.js';

interface Row {
  readonly db: string;
  readonly owner: string;
}

export interface ColumnRow extends Row {
  readonly name: string;
  readonly type: string;
  readonly nullable: string;
  readonly default: string | null;
  readonly extra: string;
  readonly expression: string | null;
  readonly collation: string | null;
  readonly comment: string;
}

export interface IndexPartRow extends Row {
  readonly name: string;
  readonly nonUnique: number | string;
  readonly column: string | null;
  readonly expression: string | null;
  readonly direction: string | null;
  readonly prefix: number | null;
  readonly method: string;
}

interface ReferenceRow extends Row {
  readonly name: string;
  readonly column: string;
  readonly principalDb: string;
  readonly principalName: string;
  readonly principalColumn: string;
}

interface RuleRow extends Row {
  readonly name: string;
  readonly onDelete: string;
  readonly onUpdate: string;
}

export interface CheckRow extends Row {
  readonly name: string;
  readonly sql: string;
}

/** All that the information schema says about one table or view. */
export interface Relation extends Row {
  readonly kind: string;
  readonly options: string | null;
  readonly comment: string;
  readonly columns: readonly ColumnRow[];
  readonly indexParts: readonly IndexPartRow[];
  readonly references: readonly ReferenceRow[];
  readonly rules: readonly RuleRow[];
  readonly checks: readonly CheckRow[];
}

const TABLES = `
  SELECT table_schema AS db, table_name AS owner, table_type AS kind, create_options AS options, table_comment AS comment
  FROM information_schema.tables WHERE table_schema = ? AND table_type NOT IN ('SEQUENCE', 'TEMPORARY')
  ORDER BY CAST(table_name AS BINARY)`;

const COLUMNS = `
  SELECT table_name AS owner, column_name AS name, column_type AS type, is_nullable AS nullable,
    column_default AS \`default\`, extra AS extra, generation_expression AS expression,
    collation_name AS collation, column_comment AS comment
  FROM information_schema.columns WHERE table_schema = ? ORDER BY ordinal_position`;

const indexParts = ({ flavor }: MysqlServer): string => `
  SELECT table_name AS owner, index_name AS name, non_unique AS nonUnique, column_name AS \`column\`,
    ${flavor === 'mysql' ? 'expression' : 'NULL'} AS expression, collation AS direction, sub_part AS prefix, index_type AS method
  FROM information_schema.statistics WHERE table_schema = ? ORDER BY index_name, seq_in_index`;

const REFERENCES = `
  SELECT table_name AS owner, constraint_name AS name, column_name AS \`column\`, referenced_table_schema AS principalDb,
    referenced_table_name AS principalName, referenced_column_name AS principalColumn
  FROM information_schema.key_column_usage WHERE table_schema = ? AND referenced_table_name IS NOT NULL
  ORDER BY constraint_name, ordinal_position`;

const RULES = `
  SELECT table_name AS owner, constraint_name AS name, delete_rule AS onDelete, update_rule AS onUpdate
  FROM information_schema.referential_constraints WHERE constraint_schema = ?`;

// A check's name is unique in its table on MariaDB, and in its database on MySQL, which does not list the table.
const checks = ({ flavor }: MysqlServer): string => `
  SELECT table_name AS owner, constraint_name AS name, check_clause AS \`sql\`
  FROM information_schema.check_constraints
  ${flavor === 'mysql' ? 'JOIN information_schema.table_constraints USING (constraint_schema, constraint_name)' : ''}
  WHERE constraint_schema = ? ${flavor === 'mysql' ? "AND constraint_type = 'CHECK'" : ''} ORDER BY constraint_name`;

/** Joins between the information schema's tables open every database on the server, so they are made here. */
export async function readRelations(server: MysqlServer, session: Session, db: string): Promise<Relation[]> {
  const byTable = async <Part extends Row>(sql: string): Promise<Map<string, Part[]>> =>
    groupBy(await selectRows<Part>(session, sql, [db]), row => row.owner);
  const tables = await selectRows<Relation>(session, TABLES, [db]);
  const columns = await byTable<ColumnRow>(COLUMNS);
  const parts = await byTable<IndexPartRow>(indexParts(server));
  const references = await byTable<ReferenceRow>(REFERENCES);
  const rules = await byTable<RuleRow>(RULES);
  const tableChecks = await byTable<CheckRow>(checks(server));
  return tables.map(table => ({
    ...table,
    columns: columns.get(table.owner) ?? [],
    indexParts: parts.get(table.owner) ?? [],
    references: references.get(table.owner) ?? [],
    rules: rules.get(table.owner) ?? [],
    checks: tableChecks.get(table.owner) ?? [],
  }));
}
