import type { RowSecurity } from '../../sql/dialect.js';
import { arrayLiteral } from './array-literal.js';

export const TENANT_SETTING = 'mortise.tenant';
export const ACROSS_SETTING = 'mortise.across_tenants';

const ENTER = `SELECT set_config('${TENANT_SETTING}', $1, true), set_config('${ACROSS_SETTING}', $2, true)`;
const EXPOSED =
  'SELECT DISTINCT name FROM unnest($1::text[]) AS name WHERE row_security_active(to_regclass(name)) IS NOT TRUE ORDER BY 1';

export const postgresRowSecurity: RowSecurity = {
  async enter(transaction, { tenant = '', acrossTenants, role }) {
    const settings = [tenant, acrossTenants ? 'on' : 'off'];
    if (role === undefined) await transaction.read(ENTER, settings);
    else await transaction.read(`${ENTER}, set_config('role', $3, true)`, [...settings, role]);
  },

  async exposed(transaction, tables) {
    const names = tables.map(table => transaction.dialect.syntax.quoteTable(table));
    return (await transaction.read(EXPOSED, [arrayLiteral(names)])).map(([name]) => name as string);
  },
};
