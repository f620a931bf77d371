export interface RelationRow {
  readonly schema: string;
  readonly name: string;
  readonly isView: boolean;
  readonly isPartitioned: boolean;
  readonly comment: string | null;
  readonly columns: readonly ColumnRow[] | null;
  readonly constraints: readonly ConstraintRow[] | null;
  readonly indexes: readonly IndexRow[] | null;
}

export interface ColumnRow {
  readonly name: string;
  readonly type: string;
  readonly dimensions: number;
  readonly required: boolean;
  readonly identity: boolean;
  /** `s` or `v` for a stored or virtual computed column, whose SQL is in `expression`. */
  readonly generated: string;
  readonly expression: string | null;
  readonly comment: string | null;
}

export interface ConstraintRow {
  readonly name: string;
  readonly kind: 'p' | 'u' | 'f' | 'c';
  readonly columns: readonly string[];
  readonly expression: string;
  readonly deferrable: boolean;
  readonly principalSchema: string;
  readonly principalName: string;
  readonly principalColumns: readonly string[];
  readonly onDelete: string;
  readonly onUpdate: string;
}

export interface IndexRow {
  readonly name: string;
  readonly unique: boolean;
  readonly where: string | null;
  readonly unmodelled: string | null;
  readonly parts: readonly {
    readonly column: string | null;
    readonly expression: string;
    readonly descending: boolean;
  }[];
}

const columnNames = (relation: string, numbers: string): string => `(
  SELECT json_agg(a.attname ORDER BY k.position)
  FROM unnest(${numbers}) WITH ORDINALITY k (number, position)
  JOIN pg_attribute a ON a.attrelid = ${relation} AND a.attnum = k.number)`;

// A serial column is one whose default draws on a sequence that the column owns.
const COLUMNS = `
  SELECT json_agg(json_build_object(
    'name', a.attname,
    'type', format_type(a.atttypid, a.atttypmod),
    'dimensions', a.attndims,
    'required', a.attnotnull,
    'identity', a.attidentity <> '' OR coalesce(pg_get_expr(d.adbin, d.adrelid) ~ '^nextval[(][^()]*[)]$' AND EXISTS (
      SELECT FROM pg_depend o JOIN pg_class s ON s.oid = o.objid AND s.relkind = 'S'
      WHERE o.classid = 'pg_class'::regclass AND o.refobjid = c.oid AND o.refobjsubid = a.attnum), false),
    'generated', a.attgenerated,
    'expression', pg_get_expr(d.adbin, d.adrelid, true),
    'comment', col_description(c.oid, a.attnum)) ORDER BY a.attnum)
  FROM pg_attribute a LEFT JOIN pg_attrdef d ON d.adrelid = c.oid AND d.adnum = a.attnum
  WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped`;

// A foreign key to a partitioned table has a copy for each partition, with a parent.
const CONSTRAINTS = `
  SELECT json_agg(json_build_object(
    'name', o.conname,
    'kind', o.contype,
    'columns', ${columnNames('c.oid', 'o.conkey')},
    'expression', pg_get_expr(o.conbin, c.oid, true),
    'deferrable', o.condeferrable,
    'principalSchema', pn.nspname,
    'principalName', p.relname,
    'principalColumns', ${columnNames('p.oid', 'o.confkey')},
    'onDelete', o.confdeltype,
    'onUpdate', o.confupdtype) ORDER BY o.conname)
  FROM pg_constraint o
  LEFT JOIN pg_class p ON p.oid = o.confrelid LEFT JOIN pg_namespace pn ON pn.oid = p.relnamespace
  WHERE o.conrelid = c.oid AND o.contype IN ('p', 'u', 'f', 'c') AND o.conparentid = 0`;

// Going through JSON reads indnullsnotdistinct on the versions that have it.
const INDEXES = `
  SELECT json_agg(json_build_object(
    'name', x.relname,
    'unique', i.indisunique,
    'where', pg_get_expr(i.indpred, c.oid, true),
    'unmodelled', CASE
      WHEN i.indisexclusion THEN 'it is an exclusion constraint'
      WHEN m.amname <> 'btree' THEN 'it is a ' || m.amname || ' index'
      WHEN i.indnatts > i.indnkeyatts THEN 'it has INCLUDE columns'
      WHEN to_jsonb(i) ->> 'indnullsnotdistinct' = 'true' THEN 'it is NULLS NOT DISTINCT'
      WHEN EXISTS (SELECT FROM pg_opclass WHERE oid = ANY (i.indclass) AND NOT opcdefault) THEN 'it names an operator class'
      END,
    'parts', (
      SELECT json_agg(json_build_object(
        'column', a.attname,
        'expression', pg_get_indexdef(i.indexrelid, k + 1, true),
        'descending', i.indoption[k] & 1 = 1) ORDER BY k)
      FROM generate_series(0, i.indnkeyatts - 1) k
      LEFT JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = i.indkey[k])) ORDER BY x.relname)
  FROM pg_index i JOIN pg_class x ON x.oid = i.indexrelid JOIN pg_am m ON m.oid = x.relam
  WHERE i.indrelid = c.oid AND NOT EXISTS (
    SELECT FROM pg_constraint o WHERE o.conrelid = c.oid AND o.conindid = i.indexrelid AND o.contype IN ('p', 'u'))`;

/** Takes the schemas as a JSON array, or null for all of them. Partitions and extensions' tables are left out. */
export const RELATIONS = `
  SELECT n.nspname::text AS "schema", c.relname::text AS "name",
    c.relkind IN ('v', 'm', 'f') AS "isView", c.relkind = 'p' AS "isPartitioned",
    obj_description(c.oid, 'pg_class') AS "comment",
    (${COLUMNS}) AS "columns", (${CONSTRAINTS}) AS "constraints", (${INDEXES}) AS "indexes"
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT c.relispartition
    AND coalesce(jsonb_exists($1::text::jsonb, n.nspname), n.nspname !~ '^pg_|^information_schema$')
    AND NOT EXISTS (
      SELECT FROM pg_depend e WHERE e.classid = 'pg_class'::regclass AND e.objid = c.oid AND e.deptype = 'e')
  ORDER BY n.nspname, c.relname`;

export const USER_TYPES = `
  SELECT format_type(t.oid, NULL) AS "name",
    CASE t.typtype WHEN 'd' THEN format_type(t.typbasetype, t.typtypmod) END AS "base",
    (SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = t.oid) AS "labels"
  FROM pg_type t WHERE t.typtype IN ('d', 'e')`;
