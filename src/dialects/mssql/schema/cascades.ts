import { UnsupportedError } from '../../../errors/index.js';
import type {
  ForeignKeyDescription,
  SchemaDescription,
  TableReference,
} from '../../../schema/description.js';
import { sameNames, sameTable, tableId, tableLabel } from '../../../schema/tables.js';
import { storedAction } from './table-sql.js';

type Rule = 'onDelete' | 'onUpdate';

interface Link {
  readonly dependent: TableReference;
  readonly key: ForeignKeyDescription;
}

function label(path: readonly Link[]): string {
  return path.map(({ dependent, key }) => `${tableLabel(dependent)}(${key.columns.join(', ')})`).join(' > ');
}

/** Two ways in which a change of `root` reaches one table. The first is empty for a cycle. */
function twoPaths(root: TableReference, links: readonly Link[], rule: Rule): readonly Link[][] | undefined {
  const reached = new Map<string, Link[]>([[tableId(root), []]]);
  const open: [TableReference, Link[]][] = [[root, []]];
  for (const [table, path] of open) {
    for (const link of links.filter(({ key }) => sameTable(key.principal, table))) {
      const [known, next] = [reached.get(tableId(link.dependent)), [...path, link]];
      if (known) return [known, next];
      reached.set(tableId(link.dependent), next);
      if (link.key[rule] === 'cascade') open.push([link.dependent, next]);
    }
  }
  return undefined;
}

/** Says before any SQL is sent, and with the keys' names, what the server would refuse with error 1785. */
export function refuseCascadePaths(
  schema: SchemaDescription,
  table: TableReference,
  added: readonly ForeignKeyDescription[],
): void {
  const isAdded = ({ dependent, key }: Link): boolean =>
    sameTable(dependent, table) && added.some(other => sameNames(other.columns, key.columns));
  for (const rule of ['onDelete', 'onUpdate'] as const) {
    if (added.every(key => storedAction(key[rule]) === 'noAction')) continue;
    const links = schema.tables
      .flatMap(dependent => dependent.foreignKeys.map(key => ({ dependent, key })))
      .filter(({ key }) => storedAction(key[rule]) !== 'noAction');
    for (const root of schema.tables) {
      const paths = twoPaths(root, links, rule);
      if (!paths?.flat().some(isAdded)) continue;
      const [first, second] = paths;
      const problem =
        first.length === 0
          ? `come back to it, by ${label(second)}`
          : `reach one table twice, by ${label(first)} and by ${label(second)}`;
      const remedy = rule === 'onDelete' ? "'clientCascade', 'clientSetNull' or 'noAction'" : "'noAction'";
      throw new UnsupportedError(
        `SQL Server refuses the ${rule} rules of ${tableLabel(root)}, which ${problem}. Give one of these relations the ${rule} ${remedy}.`,
      );
    }
  }
}
