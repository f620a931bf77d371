import type { PlannedChange } from '../../../schema/changes.js';
import type {
  ForeignKeyDescription,
  SchemaDescription,
  TableDescription,
  TableReference,
} from '../../../schema/description.js';
import type { SchemaDialect } from '../../../schema/schema-dialect.js';
import { selectRows } from '../../../schema/statements.js';
import { findColumn, findTable, sameTable } from '../../../schema/tables.js';
import { sidesOf } from '../../shared/schema/history-table.js';
import { castType } from '../column-types.js';
import { ACROSS_SETTING, TENANT_SETTING } from '../row-security.js';
import { sql } from './table-sql.js';

const POLICY = 'mortise_tenant';

function isGuarded(table: TableDescription | undefined): table is TableDescription {
  return table?.columns.some(column => column.policy) ?? false;
}

function parentKeys(table: TableDescription): ForeignKeyDescription[] {
  return table.foreignKeys.filter(({ columns }) =>
    columns.every(name => findColumn(table, name)?.policy === 'parent'),
  );
}

/** `own` is the table itself or its history table. The parents' own policies decide what a subquery finds. */
function conditionOf(table: TableDescription, own: TableReference, schema: SchemaDescription): string {
  const column = (name: string): string => `${sql.quoteTable(own)}.${sql.quote(name)}`;
  const tenant = table.columns.find(({ policy }) => policy === 'tenant');
  const parents = parentKeys(table).map(({ columns, principal, principalColumns }) => {
    const source = (own !== table && findTable(schema, principal)?.history?.table) || principal;
    const matches = columns.map(
      (name, at) => `mortise_parent.${sql.quote(principalColumns[at])} = ${column(name)}`,
    );
    return `EXISTS (SELECT FROM ${sql.quoteTable(source)} AS mortise_parent WHERE ${matches.join(' AND ')})`;
  });
  const isOwn = tenant
    ? `${column(tenant.name)} = NULLIF(current_setting('${TENANT_SETTING}', true), '')::${castType(tenant.type)}`
    : parents.join(' AND ') || 'false';
  // The triggers that keep history must reach every version of a row that a statement was allowed to change.
  const exemptions = [
    `current_setting('${ACROSS_SETTING}', true) = 'on'`,
    ...(own === table ? [] : ['pg_trigger_depth() > 0']),
  ];
  return [...exemptions, `(${isOwn})`].join(' OR ');
}

function withHistoryTable(table: TableDescription): TableReference[] {
  return table.history ? [table, table.history.table] : [table];
}

function createPolicies(table: TableDescription, schema: SchemaDescription): string[] {
  return withHistoryTable(table).flatMap(own => [
    `ALTER TABLE ${sql.quoteTable(own)} ENABLE ROW LEVEL SECURITY`,
    `CREATE POLICY ${POLICY} ON ${sql.quoteTable(own)} USING (${conditionOf(table, own, schema)})`,
  ]);
}

function dropPolicies(table: TableDescription): string[] {
  return withHistoryTable(table).map(own => `DROP POLICY IF EXISTS ${POLICY} ON ${sql.quoteTable(own)}`);
}

/** A column that a policy uses cannot change, so each change remakes those of its table and of that table's children. */
function around({ change, schema }: PlannedChange): [before: string[], after: string[]] {
  const [old, current] = sidesOf(change);
  const children = schema.tables.filter(
    other =>
      change.kind === 'alterTable' && parentKeys(other).some(key => sameTable(key.principal, change.after)),
  );
  const lifted = isGuarded(old) && current && !isGuarded(current) ? withHistoryTable(current) : [];
  return [
    [old, ...children].filter(isGuarded).flatMap(dropPolicies),
    [
      ...[current, ...children].filter(isGuarded).flatMap(table => createPolicies(table, schema)),
      ...lifted.map(own => `ALTER TABLE ${sql.quoteTable(own)} DISABLE ROW LEVEL SECURITY`),
    ],
  ];
}

/** Adds the tenant policies to a dialect that knows nothing of them. */
export function withPolicies(base: SchemaDialect): SchemaDialect {
  return {
    ...base,
    ddl: {
      ...base.ddl,
      steps(planned) {
        const [before, after] = around(planned);
        const steps = base.ddl.steps(planned);
        return before.length + after.length === 0 ? steps : [[...before, ...steps.flat(), ...after]];
      },
    },
    comparison: {
      ...base.comparison,
      async hasTenantPolicy(session, table) {
        const query = `SELECT 1 FROM pg_policy JOIN pg_class c ON c.oid = polrelid WHERE polname = '${POLICY}' AND relrowsecurity AND c.oid = to_regclass(${sql.text(sql.quoteTable(table))})`;
        return (await selectRows(session, query)).length > 0;
      },
    },
  };
}
