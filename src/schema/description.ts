import type { PerDatabase } from '../model/per-database.js';
import type { ValueType } from '../model/value-type.js';

/**
 * A schema as plain JSON data, for any database. A model, a snapshot and a live database are each
 * described this way, so that any two can be compared.
 */
export interface SchemaDescription {
  readonly tables: readonly TableDescription[];
  /** The views that a database has or a model reads. Migrations make them in SQL, so a snapshot has none. */
  readonly views?: readonly ViewDescription[];
  /** The tables that a model uses and someone else manages. */
  readonly unmanaged?: readonly TableReference[];
}

export interface TableReference {
  readonly name: string;
  /** Absent for the connection's default schema. */
  readonly schema?: string | undefined;
}

export interface TableDescription extends TableReference {
  readonly columns: readonly ColumnDescription[];
  readonly primaryKey?: KeyDescription | undefined;
  /** Unique constraints, which foreign keys can point at. */
  readonly uniqueKeys: readonly KeyDescription[];
  readonly foreignKeys: readonly ForeignKeyDescription[];
  readonly indexes: readonly IndexDescription[];
  readonly checks: readonly CheckDescription[];
  /** Set on a temporal table. What it takes to keep the versions is the dialect's business. */
  readonly history?: HistoryDescription | undefined;
  readonly comment?: string | undefined;
  /** In a model, the rename it declares. In a snapshot, the last rename that is already in effect. */
  readonly renamedFrom?: string | undefined;
}

export interface HistoryDescription {
  readonly table: TableReference;
  /** The columns of the period. They are not among the `columns` of the temporal table. */
  readonly validFrom: string;
  readonly validTo: string;
  /** From a live database, the other columns of the history table, where they can differ from the table's. */
  readonly columns?: readonly ColumnDescription[] | undefined;
}

export interface ViewDescription extends TableReference {
  readonly columns: readonly ColumnDescription[];
  readonly comment?: string | undefined;
}

/** From a live database, `storeType` is set only where the kind and its facets would give another SQL type. */
export interface ColumnType extends Omit<ValueType, 'converter' | 'element'> {
  readonly element?: ColumnType | undefined;
}

export type DefaultDescription =
  /** The plain value as JSON: a bigint, timestamp or bytes as decimal, ISO or hexadecimal text. */
  | { readonly kind: 'value'; readonly value: unknown }
  | { readonly kind: 'sql'; readonly sql: PerDatabase }
  | { readonly kind: 'now' };

export interface ColumnDescription {
  readonly name: string;
  readonly type: ColumnType;
  readonly nullable: boolean;
  readonly identity?: boolean | undefined;
  readonly default?: DefaultDescription | undefined;
  readonly computed?: { readonly sql: PerDatabase; readonly stored: boolean } | undefined;
  /**
   * Row-level security goes by this column: it holds the tenant, or is part of a foreign key to a row that the
   * tenant must see. A database without policies passes over it.
   */
  readonly policy?: 'tenant' | 'parent' | undefined;
  /** The database advances it on every update. */
  readonly rowVersion?: boolean | undefined;
  readonly comment?: string | undefined;
  readonly renamedFrom?: string | undefined;
  /** In a model, what the rows of a table get when the column is new to it. */
  readonly initial?: DefaultDescription | undefined;
  /** In a model, for a column that only some of its table's rows use. */
  readonly usedBy?: ColumnUsers | undefined;
}

/** The rows of some classes of a hierarchy, or those that have an optional object, which any of its columns shows. */
export type ColumnUsers = { readonly isRequired: boolean } & (
  | { readonly discriminator: string; readonly values: readonly (string | number)[] }
  | { readonly objectColumns: readonly string[] }
);

export interface KeyDescription {
  /** Absent where the database keeps no name for it. */
  readonly name?: string | undefined;
  readonly columns: readonly string[];
}

export type ReferentialAction = 'cascade' | 'setNull' | 'setDefault' | 'restrict' | 'noAction';

export interface ForeignKeyDescription extends KeyDescription {
  readonly principal: TableReference;
  readonly principalColumns: readonly string[];
  readonly onDelete: ReferentialAction;
  readonly onUpdate: ReferentialAction;
  /** Why no model can express this key of a live database. Comparisons pass over it. */
  readonly unmodelled?: string | undefined;
}

export interface IndexDescription {
  readonly name: string;
  readonly parts: readonly IndexPartDescription[];
  readonly unique: boolean;
  readonly where?: PerDatabase | undefined;
  readonly fullText?: { readonly language?: string | undefined } | undefined;
  /** Why no model can express this index of a live database, such as its method. Comparisons pass over it. */
  readonly unmodelled?: string | undefined;
}

export type IndexPartDescription = ({ readonly column: string } | { readonly expression: PerDatabase }) & {
  readonly descending?: boolean | undefined;
};

export interface CheckDescription {
  readonly name?: string | undefined;
  readonly sql: PerDatabase;
}
