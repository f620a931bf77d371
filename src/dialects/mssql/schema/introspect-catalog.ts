import { selectRows } from '../../../schema/statements.js';
import type { Session } from '../../../sql/session.js';
import { groupBy } from '../../shared/schema/introspect-tables.js';

/** Every row belongs to a table or a view. */
interface Row {
  readonly owner: number;
}

export interface RelationRow extends Row {
  readonly schema: string;
  readonly name: string;
  readonly isView: number;
  /** The id of its history table, if it is system-versioned. */
  readonly history: number | null;
}

export interface ColumnRow extends Row {
  readonly id: number;
  readonly name: string;
  /** For an alias type, the type behind it. */
  readonly type: string;
  /** In bytes, or -1 for `max`. */
  readonly length: number;
  readonly precision: number;
  readonly scale: number;
  readonly collation: string | null;
  readonly nullable: boolean;
  readonly identity: boolean;
  /** 1 for the start of a period, 2 for its end. */
  readonly bound: number;
  readonly default: string | null;
  readonly computed: string | null;
  readonly persisted: boolean | null;
}

/** One for each column of an index. */
export interface IndexRow extends Row {
  readonly name: string;
  readonly type: number;
  readonly unique: boolean;
  readonly isPrimary: boolean;
  readonly isConstraint: boolean;
  readonly filter: string | null;
  readonly column: number;
  readonly position: number;
  readonly descending: boolean;
  readonly included: boolean;
}

/** One for each column of a foreign key. */
export interface ForeignKeyRow extends Row {
  readonly name: string;
  readonly column: number;
  readonly principal: number;
  readonly principalColumn: number;
  readonly onDelete: string;
  readonly onUpdate: string;
  readonly disabled: boolean;
}

export interface NamedRow extends Row {
  readonly name: string;
  readonly text: string;
}

interface PropertyRow extends NamedRow {
  /** Zero for the table itself. */
  readonly column: number;
}

const QUERIES = {
  relations: `
    SELECT o.object_id AS owner, SCHEMA_NAME(o.schema_id) AS [schema], o.name, CASE WHEN o.type = 'V' THEN 1 ELSE 0 END AS [isView],
      t.history_table_id AS history
    FROM sys.objects AS o
    LEFT JOIN sys.tables AS t ON t.object_id = o.object_id
    WHERE o.type IN ('U', 'V') AND o.is_ms_shipped = 0 AND o.name <> 'sysdiagrams'`,
  columns: `
    SELECT c.object_id AS owner, c.column_id AS id, c.name,
      COALESCE(TYPE_NAME(c.system_type_id), TYPE_NAME(c.user_type_id)) AS type, c.max_length AS length, c.precision, c.scale,
      c.collation_name AS [collation], c.is_nullable AS nullable, c.is_identity AS [identity],
      c.generated_always_type AS bound,
      d.definition AS [default], k.definition AS computed, k.is_persisted AS persisted
    FROM sys.columns AS c
    LEFT JOIN sys.default_constraints AS d ON d.parent_object_id = c.object_id AND d.parent_column_id = c.column_id
    LEFT JOIN sys.computed_columns AS k ON k.object_id = c.object_id AND k.column_id = c.column_id
    ORDER BY c.object_id, c.column_id`,
  indexes: `
    SELECT i.object_id AS owner, i.name, i.type, i.is_unique AS [unique], i.is_primary_key AS [isPrimary],
      i.is_unique_constraint AS [isConstraint], i.filter_definition AS filter, c.column_id AS [column],
      c.key_ordinal AS position, c.is_descending_key AS descending, c.is_included_column AS included
    FROM sys.indexes AS i
    INNER JOIN sys.index_columns AS c ON c.object_id = i.object_id AND c.index_id = i.index_id
    WHERE i.type > 0 AND i.is_hypothetical = 0
    ORDER BY i.name, c.key_ordinal`,
  foreignKeys: `
    SELECT k.parent_object_id AS owner, k.name, c.parent_column_id AS [column], k.referenced_object_id AS principal,
      c.referenced_column_id AS [principalColumn], k.delete_referential_action_desc AS [onDelete],
      k.update_referential_action_desc AS [onUpdate], k.is_disabled AS disabled
    FROM sys.foreign_keys AS k
    INNER JOIN sys.foreign_key_columns AS c ON c.constraint_object_id = k.object_id
    ORDER BY k.name, c.constraint_column_id`,
  checks:
    'SELECT parent_object_id AS owner, name, definition AS text FROM sys.check_constraints ORDER BY name',
  triggers: "SELECT parent_id AS owner, name, '' AS text FROM sys.triggers WHERE is_disabled = 0",
  properties: `
    SELECT major_id AS owner, minor_id AS [column], name, CAST(value AS nvarchar(4000)) AS text
    FROM sys.extended_properties WHERE class = 1`,
  fullText: 'SELECT object_id AS owner FROM sys.fulltext_indexes',
};

interface Rows {
  readonly columns: ColumnRow;
  readonly indexes: IndexRow;
  readonly foreignKeys: ForeignKeyRow;
  readonly checks: NamedRow;
  readonly triggers: NamedRow;
  readonly properties: PropertyRow;
  readonly fullText: Row;
}

/** A table or a view, with all that the catalog has on it. */
export type Relation = RelationRow & { readonly [Part in keyof Rows]: readonly Rows[Part][] };

/** By id, in the order of their names. */
export async function readRelations(session: Session): Promise<Map<number, Relation>> {
  const { relations, ...others } = QUERIES;
  const parts: [string, Map<string, Row[]>][] = [];
  for (const [part, query] of Object.entries(others))
    parts.push([part, groupBy(await selectRows<Row>(session, query), row => String(row.owner))]);
  const rows = await selectRows<RelationRow>(session, relations);
  rows.sort((a, b) => (`${a.schema}\0${a.name}` < `${b.schema}\0${b.name}` ? -1 : 1));
  const partsOf = ({ owner }: Row): object =>
    Object.fromEntries(parts.map(([part, found]) => [part, found.get(String(owner)) ?? []]));
  return new Map(rows.map(row => [row.owner, { ...row, ...partsOf(row) } as Relation]));
}
