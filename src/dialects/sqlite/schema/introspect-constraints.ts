import type {
  ColumnDescription,
  ForeignKeyDescription,
  IndexDescription,
  IndexPartDescription,
  KeyDescription,
  TableReference,
} from '../../../schema/description.js';
import { canonicalSql } from '../../../schema/sql-text.js';
import { selectRows } from '../../../schema/statements.js';
import type { Session } from '../../../sql/session.js';
import { ACTIONS, groupBy } from '../../shared/schema/introspect-tables.js';
import { indexedForm } from '../comparable.js';
import { quote } from '../syntax.js';
import { LEXICON, parseCreateIndex, type DeclaredConstraint } from './introspect-ddl.js';

interface ReferenceRow {
  readonly id: number;
  readonly column: string;
  readonly principal: string;
  /** Null when the table or the column does not exist. */
  readonly principalColumn: string | null;
  readonly onDelete: string;
  readonly onUpdate: string;
}

interface IndexPartRow {
  readonly name: string;
  readonly unique: number;
  /** Made by CREATE INDEX, a UNIQUE constraint or the primary key. */
  readonly origin: 'c' | 'u' | 'pk';
  readonly sql: string | null;
  readonly column: string | null;
  readonly descending: number;
}

// A foreign key may spell its target in any case, and may leave out the columns of a primary key.
const REFERENCES = `
  SELECT f.id, f."from" AS "column", coalesce(m.name, f."table") AS principal, c.name AS principalColumn,
    f.on_delete AS onDelete, f.on_update AS onUpdate
  FROM pragma_foreign_key_list(?) f
  LEFT JOIN sqlite_master m ON m.type = 'table' AND m.name = f."table" COLLATE NOCASE
  LEFT JOIN pragma_table_xinfo(m.name) c ON iif(f."to" IS NULL, c.pk = f.seq + 1, c.name = f."to" COLLATE NOCASE)
  ORDER BY f.id DESC, f.seq`;

const INDEX_PARTS = `
  SELECT i.name, i."unique", i.origin, m.sql, x.name AS "column", x."desc" AS descending
  FROM pragma_index_list(?) i JOIN pragma_index_xinfo(i.name) x ON x.key
  LEFT JOIN sqlite_master m ON m.type = 'index' AND m.name = i.name
  ORDER BY i.name, x.seqno`;

/** The reverse of `quoteTable`. */
export function referenceOf(storedName: string): TableReference {
  const [, schema, name] = /^([^.]+)\.(.+)$/s.exec(storedName) ?? [];
  return name === undefined ? { name: storedName } : { name, schema };
}

export function declaredOn(
  declared: readonly DeclaredConstraint[],
  kind: DeclaredConstraint['kind'],
  columns: readonly string[],
): DeclaredConstraint | undefined {
  const spelled = (names: readonly string[]): string => JSON.stringify(names).toLowerCase();
  return declared.find(other => other.kind === kind && spelled(other.columns) === spelled(columns));
}

export async function readForeignKeys(
  session: Session,
  table: string,
  declared: readonly DeclaredConstraint[],
): Promise<ForeignKeyDescription[]> {
  const keys = groupBy(await selectRows<ReferenceRow>(session, REFERENCES, [table]), row => String(row.id));
  // SQLite numbers them from the last one declared.
  const names = declared.filter(({ kind }) => kind === 'REFERENCES').map(({ name }) => name);
  return [...keys.values()].map((parts, position) => ({
    name: names[position],
    columns: parts.map(part => part.column),
    principal: referenceOf(parts[0].principal),
    principalColumns: parts.flatMap(part => part.principalColumn ?? []),
    onDelete: ACTIONS[parts[0].onDelete],
    onUpdate: ACTIONS[parts[0].onUpdate],
    unmodelled: parts.some(part => part.principalColumn === null)
      ? 'what it points at does not exist'
      : undefined,
  }));
}

export async function readIndexes(
  session: Session,
  table: string,
  columns: readonly ColumnDescription[],
  declared: readonly DeclaredConstraint[],
): Promise<{ hasKeyIndex: boolean; uniqueKeys: KeyDescription[]; indexes: IndexDescription[] }> {
  const all = [
    ...groupBy(await selectRows<IndexPartRow>(session, INDEX_PARTS, [table]), row => row.name).values(),
  ];
  const madeBy = (origin: IndexPartRow['origin']): IndexPartRow[][] =>
    all.filter(([first]) => first.origin === origin);
  return {
    hasKeyIndex: madeBy('pk').length > 0,
    uniqueKeys: madeBy('u').map(parts => {
      const names = parts.map(part => part.column!);
      return { name: declaredOn(declared, 'UNIQUE', names)?.name, columns: names };
    }),
    indexes: madeBy('c').map(parts => describeIndex(parts, columns)),
  };
}

function describeIndex(
  rows: readonly IndexPartRow[],
  columns: readonly ColumnDescription[],
): IndexDescription {
  const [{ name, unique, sql }] = rows;
  const { parts, where } = parseCreateIndex(sql!);
  return {
    name,
    parts: rows.map((row, at) => ({
      ...targetOf(row, parts[at], columns),
      descending: row.descending === 1 || undefined,
    })),
    unique: unique === 1,
    where,
  };
}

function targetOf(
  row: IndexPartRow,
  source: string,
  columns: readonly ColumnDescription[],
): IndexPartDescription {
  const spelled = canonicalSql(source, LEXICON);
  const indexed = columns.find(
    ({ name, type }) => canonicalSql(indexedForm(quote(name), type), LEXICON) === spelled,
  );
  const column = indexed?.name ?? (/ collate \S+$/.test(spelled) ? null : row.column);
  return column === null ? { expression: source } : { column };
}
