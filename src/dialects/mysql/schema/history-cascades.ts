import { UnsupportedError } from '../../../errors/index.js';
import { sameData } from '../../../schema/canonical.js';
import type { PlannedChange } from '../../../schema/changes.js';
import type { ForeignKeyDescription, TableDescription } from '../../../schema/description.js';
import { withHash } from '../../../schema/names.js';
import type { Step } from '../../../schema/statements.js';
import {
  findColumn,
  findTable,
  referenceTo,
  sameTable,
  tableId,
  tableLabel,
} from '../../../schema/tables.js';
import type { Attachment } from '../../shared/schema/alterations.js';
import { historyTableOf, isTemporal, sidesOf, type Temporal } from '../../shared/schema/history-table.js';
import { differs, lines, TriggerWriter, type VersionSql } from './history-statements.js';
import type { MysqlTableSql } from './table-sql.js';

// InnoDB's cascades fire no triggers. So each table whose changes can cascade to a temporal one gets a trigger
// that finds the rows which the cascade is about to reach, and records what is going to happen to them.

interface Link {
  readonly table: TableDescription;
  readonly key: ForeignKeyDescription;
}

const WRITING_ACTIONS: readonly string[] = ['cascade', 'setNull'];

function keepsVersions(table: TableDescription): table is Temporal {
  return isTemporal(table) && table.primaryKey !== undefined;
}

function unrecordable(table: TableDescription, why: string): never {
  throw new UnsupportedError(
    `MySQL's cascades fire no triggers, and history cannot follow this one: a foreign key of ${tableLabel(table)} ${why}. Use onDelete: 'clientCascade' or 'restrict' there, and no onUpdate.`,
  );
}

/** The foreign keys of a schema, by the table that they point at. */
class Cascades {
  private readonly links = new Map<string, Link[]>();
  /** The temporal tables, and those whose deletes reach one. */
  private readonly recorded: Set<TableDescription>;

  constructor(readonly tables: readonly TableDescription[]) {
    for (const table of tables) {
      for (const key of table.foreignKeys)
        this.links.set(tableId(key.principal), [
          ...(this.links.get(tableId(key.principal)) ?? []),
          { table, key },
        ]);
    }
    this.recorded = new Set(tables.filter(keepsVersions));
    for (const table of this.recorded) {
      for (const key of table.foreignKeys) {
        const principal = this.isRecorded({ table, key }) && findTable({ tables }, key.principal);
        if (principal) this.recorded.add(principal);
      }
    }
  }

  to(table: TableDescription): Link[] {
    return this.links.get(tableId(table)) ?? [];
  }

  /** Whether a delete that comes through the foreign key changes any history. */
  isRecorded({ table, key }: Link): boolean {
    return key.onDelete === 'cascade'
      ? this.recorded.has(table)
      : key.onDelete === 'setNull' && keepsVersions(table);
  }

  /** The tables that lose rows with `root`, each after all that lead to it. */
  doomedWith(root: TableDescription): TableDescription[] {
    const ordered: TableDescription[] = [];
    const visit = (table: TableDescription, path: readonly TableDescription[]): void => {
      if (path.includes(table)) unrecordable(table, 'closes a cycle of cascades through several tables');
      if (ordered.includes(table)) return;
      for (const link of this.to(table))
        if (link.key.onDelete === 'cascade' && link.table !== table && this.isRecorded(link))
          visit(link.table, [...path, table]);
      ordered.unshift(table);
    };
    visit(root, []);
    return ordered;
  }

  /** Refuses what no trigger of Mortise's would see. */
  check(link: Link): void {
    const { table, key } = link;
    const isUpdated = WRITING_ACTIONS.includes(key.onUpdate);
    if (!findTable(this, key.principal) && (this.isRecorded(link) || (isUpdated && keepsVersions(table))))
      unrecordable(table, `acts on changes of ${tableLabel(key.principal)}, which migrations do not manage`);
    const passesOn = ({ table: next, key: other }: Link): boolean =>
      keepsVersions(next) &&
      WRITING_ACTIONS.includes(other.onUpdate) &&
      other.principalColumns.some(column => key.columns.includes(column));
    if ((isUpdated || key.onDelete === 'setNull') && this.to(table).some(passesOn))
      unrecordable(table, 'changes a key that cascades further');
  }
}

/** Runs statements for each row of a temporal table whose key the query gives. */
function forEachRow(
  writer: TriggerWriter,
  table: Temporal,
  query: string,
  body: (versions: VersionSql, key: readonly string[]) => string[],
): string {
  const history = historyTableOf(table);
  const key = table.primaryKey!.columns.map((_, at) => `mortise_key_${at}`);
  const declarations = table.primaryKey!.columns.map((name, at) => {
    const column = findColumn(history, name)!;
    return `DECLARE ${key[at]} ${writer.sql.typeOf(history, column)}${writer.sql.columnSql(history, column).collation}`;
  });
  const loop = [
    `FETCH mortise_rows INTO ${key.join(', ')}`,
    'IF mortise_done THEN LEAVE mortise_each; END IF',
    ...body(writer.versionsOf(table), key),
  ];
  return `BEGIN\n${lines([
    ...declarations,
    'DECLARE mortise_done BOOLEAN DEFAULT FALSE',
    `DECLARE mortise_rows CURSOR FOR ${query}`,
    'DECLARE CONTINUE HANDLER FOR NOT FOUND SET mortise_done = TRUE',
    'OPEN mortise_rows',
    `mortise_each: LOOP\n${lines(loop)}END LOOP`,
    'CLOSE mortise_rows',
  ])}END`;
}

function columnsOf({ sql }: TriggerWriter, row: string, columns: readonly string[]): string {
  return columns.map(column => `${row}.${sql.quote(column)}`).join(', ');
}

function pointsAt({ sql }: TriggerWriter, key: ForeignKeyDescription, parent: string): string {
  return key.columns
    .map((column, at) => `child.${sql.quote(column)} = ${parent}.${sql.quote(key.principalColumns[at])}`)
    .join(' AND ');
}

function onDelete(writer: TriggerWriter, cascades: Cascades, root: TableDescription): string[] {
  const doomed = cascades.doomedWith(root);
  const nameOf = (table: TableDescription): string => `mortise_doomed_${doomed.indexOf(table)}`;
  const links = doomed.flatMap(parent =>
    cascades
      .to(parent)
      .filter(link => cascades.isRecorded(link))
      .map(link => ({ ...link, parent })),
  );
  const children = ({ table, key, parent }: (typeof links)[number], columns: readonly string[]): string =>
    `SELECT ${columnsOf(writer, 'child', columns)} FROM ${nameOf(parent)} AS parent STRAIGHT_JOIN ${writer.quoteTable(table)} AS child ON ${pointsAt(writer, key, 'parent')}`;
  const deleting = (table: TableDescription): typeof links =>
    links.filter(link => link.table === table && link.key.onDelete === 'cascade');
  const definition = (table: TableDescription): string => {
    const referenced = links.filter(link => link.parent === table).flatMap(link => link.key.principalColumns);
    const columns = [...new Set([...(table.primaryKey?.columns ?? []), ...referenced])];
    const start = table === root ? [`SELECT ${columnsOf(writer, 'OLD', columns)}`] : [];
    return `${nameOf(table)} (${writer.sql.list(columns)}) AS (${[...start, ...deleting(table).map(link => children(link, columns))].join(' UNION ')})`;
  };
  const query = (selected: typeof links): string => {
    const needed = new Set(selected.map(link => link.parent));
    for (const table of needed) for (const link of deleting(table)) needed.add(link.parent);
    const selects = selected.map(link => children(link, link.table.primaryKey!.columns));
    return `WITH RECURSIVE ${doomed
      .filter(table => needed.has(table))
      .map(definition)
      .join(',\n  ')}\n  ${selects.join(' UNION ')}`;
  };
  const cleared = links
    .filter(link => link.key.onDelete === 'setNull')
    .map(link =>
      forEachRow(writer, link.table as Temporal, query([link]), (versions, key) =>
        versions.amended(
          key,
          link.key.columns.map(column => `${writer.sql.quote(column)} = NULL`),
        ),
      ),
    );
  const deleted = doomed
    .filter(keepsVersions)
    .filter(table => deleting(table).length > 0)
    .map(table =>
      forEachRow(writer, table, query(deleting(table)), (versions, key) => versions.deleted(key)),
    );
  return [...cleared, ...deleted];
}

/** A row whose own key changes ends under the old one, and begins under the new. */
function onUpdate(writer: TriggerWriter, table: Temporal, link: ForeignKeyDescription): string {
  const { sql } = writer;
  const assigned = new Map(
    link.columns.map((column, at) => [
      sql.quote(column),
      link.onUpdate === 'cascade' ? `NEW.${sql.quote(link.principalColumns[at])}` : 'NULL',
    ]),
  );
  const query = `SELECT ${columnsOf(writer, 'child', table.primaryKey!.columns)} FROM ${writer.quoteTable(table)} AS child WHERE ${pointsAt(writer, link, 'OLD')}`;
  const loop = forEachRow(writer, table, query, (versions, key) => {
    if (!versions.key.some(column => assigned.has(column)))
      return versions.amended(
        key,
        Array.from(assigned, ([column, value]) => `${column} = ${value}`),
      );
    const values = versions.columns.map(
      column =>
        assigned.get(column) ??
        `(SELECT live.${column} FROM ${versions.source} AS live WHERE ${versions.hasKey('live', key)})`,
    );
    const newKey = versions.key.map((column, at) => assigned.get(column) ?? key[at]);
    return [...versions.deleted(key), ...versions.inserted(newKey, values)];
  });
  return `IF ${differs(link.principalColumns.map(column => sql.quote(column)))} THEN\n${loop};\nEND IF`;
}

function triggersOf(sql: MysqlTableSql, tables: readonly TableDescription[]): Attachment[] {
  if (!tables.some(keepsVersions)) return [];
  const cascades = new Cascades(tables);
  return tables.flatMap(table => {
    const writer = new TriggerWriter(sql, table);
    const updates = cascades
      .to(table)
      .flatMap(({ table: child, key }) =>
        keepsVersions(child) && WRITING_ACTIONS.includes(key.onUpdate) ? onUpdate(writer, child, key) : [],
      );
    return Object.entries({ delete: onDelete(writer, cascades, table), update: updates })
      .filter(([, body]) => body.length > 0)
      .map(([event, body]) =>
        writer.trigger(
          withHash(`mortise_cascade_${event}_${table.name}`, table.name),
          `BEFORE ${event.toUpperCase()}`,
          [`IF @@foreign_key_checks THEN\n${lines(body)}END IF`],
        ),
      );
  });
}

/** The schema as it was, with the foreign keys that followed a rename put back. */
function tablesBefore({ change, schema }: PlannedChange): TableDescription[] {
  const [before, after] = sidesOf(change);
  const restore = (key: ForeignKeyDescription): ForeignKeyDescription => {
    if (!before || !after || !sameTable(key.principal, after)) return key;
    const oldName = (column: string): string =>
      change.kind === 'renameColumn' && column === change.to ? change.from : column;
    return { ...key, principal: referenceTo(before), principalColumns: key.principalColumns.map(oldName) };
  };
  const others = schema.tables.map(table =>
    after && sameTable(table, after) ? before : { ...table, foreignKeys: table.foreignKeys.map(restore) },
  );
  return [...others, after ? undefined : before].filter(table => table !== undefined);
}

export function cascadesAround(sql: MysqlTableSql, planned: PlannedChange): { drop: Step[]; create: Step[] } {
  const { tables } = planned.schema;
  if (tables.some(keepsVersions)) {
    const cascades = new Cascades(tables);
    for (const table of tables) for (const key of table.foreignKeys) cascades.check({ table, key });
  }
  const [old, current] = [triggersOf(sql, tablesBefore(planned)), triggersOf(sql, tables)];
  const only = (these: Attachment[], others: Attachment[]): Attachment[] =>
    these.filter(
      one => !others.some(other => sameData(one.drop, other.drop) && sameData(one.create, other.create)),
    );
  return { drop: only(old, current).map(one => one.drop), create: only(current, old).map(one => one.create) };
}
