import { rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { MigrationError } from '../../errors/index.js';
import { DATABASE_KINDS, type DatabaseKind } from '../../model/per-database.js';
import { sameData } from '../../schema/canonical.js';
import type { SchemaDescription, TableDescription } from '../../schema/description.js';
import { partsOf, withParts } from '../../schema/parts.js';
import { tableId } from '../../schema/tables.js';
import { forEachVariant, type Variants } from '../diff/variants.js';
import type { TableSpec } from '../migration.js';
import { readDefinition, readTable } from '../operations/read-specs.js';
import { SpecWriter } from '../operations/write-specs.js';
import { readTextFile } from './text-file.js';

export const SNAPSHOT_FILE = 'snapshot.json';
export const REBUILD_SNAPSHOT = `Delete ${SNAPSHOT_FILE}, and the next "mortise migrations add" makes it anew from the migrations.`;
const VERSION = 1;

/** A table as `createTable` takes it, with its name. */
interface StoredTable extends TableSpec {
  readonly schema?: string;
  readonly name: string;
}

interface StoredSnapshot {
  readonly version: number;
  /** The last migration. Two branches that each add one conflict on this line. */
  readonly migration: string;
  readonly tables: readonly StoredTable[];
  /** All tables again, for each database on which they differ. */
  readonly databases?: { readonly [Name in DatabaseKind]?: readonly StoredTable[] };
}

const specs = new SpecWriter();

function sorted<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[] {
  return items.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
}

/** Sorted, so that the file changes only where the schema does. */
function storedTables({ tables }: SchemaDescription): object[] {
  return sorted(tables, tableId).map(table => ({
    schema: table.schema,
    name: table.name,
    ...specs.definition(
      withParts(
        table,
        sorted(partsOf(table), part => part.value.name!),
      ),
    ),
  }));
}

function tableOf({ schema, name, ...definition }: StoredTable): TableDescription {
  return readDefinition(readTable({ schema, name }), definition);
}

export interface Snapshot {
  readonly migration: string;
  readonly schemas: Variants<SchemaDescription>;
}

function parse(text: string): Snapshot {
  const { version, migration, tables, databases } = JSON.parse(text.replace(/^\uFEFF/, '')) as StoredSnapshot;
  if (version > VERSION) {
    throw new MigrationError(
      `${SNAPSHOT_FILE} has the format version ${version}, which needs a newer Mortise. Upgrade it.`,
      { code: 'MIGRATION_SNAPSHOT' },
    );
  }
  if (version !== VERSION) throw new Error('it has no format version');
  const neutral = { tables: tables.map(tableOf) };
  const schemas = forEachVariant(database => {
    const own = database && databases?.[database];
    return own ? { tables: own.map(tableOf) } : neutral;
  });
  return { migration, schemas };
}

export async function readSnapshot(directory: string): Promise<Snapshot | undefined> {
  const file = join(directory, SNAPSHOT_FILE);
  let text = '';
  try {
    text = readTextFile(file);
    return parse(text);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    // To make a newer snapshot anew would lose what this version cannot write.
    if (error instanceof MigrationError && error.code === 'MIGRATION_SNAPSHOT') throw error;
    const reason = /^<{7} /m.test(text)
      ? 'it has a merge conflict'
      : (error as Error).message.replace(/\.$/, '');
    throw new MigrationError(`${file} cannot be read: ${reason}. ${REBUILD_SNAPSHOT}`, {
      code: 'MIGRATION_SNAPSHOT',
      cause: error,
    });
  }
}

/** Replaces the file whole, or deletes it when no migration is left. */
export async function writeSnapshot(directory: string, snapshot: Snapshot | undefined): Promise<void> {
  const file = join(directory, SNAPSHOT_FILE);
  if (!snapshot) return rm(file, { force: true });
  const tables = storedTables(snapshot.schemas.default);
  const differing = DATABASE_KINDS.map(name => [name, storedTables(snapshot.schemas[name])] as const).filter(
    ([, own]) => !sameData(own, tables),
  );
  const stored = {
    version: VERSION,
    migration: snapshot.migration,
    tables,
    databases: differing.length > 0 ? Object.fromEntries(differing) : undefined,
  };
  await writeFile(`${file}.tmp`, `${JSON.stringify(stored, undefined, 2)}\n`);
  await rename(`${file}.tmp`, file);
}
