import type { Naming } from '../model/naming.js';
import type { DatabaseKind } from '../model/per-database.js';
import type { IndexDescription, IndexPartDescription } from '../schema/description.js';
import { fitName, indexName } from '../schema/names.js';
import { plainUniqueColumns, sameNames } from '../schema/tables.js';
import { call, list, type Code } from './code/layout.js';
import { literal, optionalRecord, quoted, record, type Entry } from './code/syntax.js';
import { columnMapping } from './column-code.js';
import { plainColumns } from './foreign-key-options.js';
import { NameScope } from './identifiers.js';
import { propertyNames, type EntityPlan } from './plan.js';
import { temporalNames } from './temporal-names.js';

/** What the whole model says once, so that an entity need not. */
export interface Conventions {
  readonly database: DatabaseKind;
  readonly naming: Naming;
  readonly schema: string | undefined;
}

/** `name` is absent where Mortise would choose the same one, or the database keeps none. */
type IndexPlan = Omit<IndexDescription, 'name'> & { readonly name: string | undefined };

export function entityMapping(entity: EntityPlan, { database, naming, schema }: Conventions): Code {
  const { table, set, isView } = entity;
  const key = table.primaryKey?.columns ?? [];
  const isKeyInOrder = sameNames(
    key,
    [...entity.properties.keys()].filter(name => key.includes(name)),
  );
  const indexes = indexesOf(entity);

  const columns = [...entity.properties.values()].map(({ name, column }): Entry => [
    name,
    columnMapping(column, {
      database,
      isKey: isKeyInOrder && key.includes(column.name),
      name: naming.column(set, name) === column.name ? undefined : column.name,
      index: takeColumnIndex(indexes, column.name),
    }),
  ]);
  const navigations = entity.navigations.map(({ kind, name, target, args }): Entry => [
    name,
    call(`t.${kind}`, `() => ${target.className}`, ...args.filter(arg => arg !== undefined)),
  ]);

  const tableName = naming.table(set) === table.name ? undefined : table.name;
  const options = optionalRecord([
    isView ? ['view', literal(tableName ?? true)] : ['table', literal(tableName)],
    ['schema', table.schema === schema ? undefined : literal(table.schema)],
    [
      'key',
      key.length === 0 && !isView ? 'false' : isKeyInOrder ? undefined : literal(propertyNames(entity, key)),
    ],
    ['indexes', indexes.length > 0 ? list(indexes.map(index => indexOptions(entity, index))) : undefined],
    ['checks', optionalRecord(checksOf(entity))],
    ['temporal', literal(temporalNames(table))],
    ['comment', literal(table.comment)],
  ]);
  return call(
    'entity',
    entity.className,
    record([...columns, ...navigations], true),
    ...(options ? [options] : []),
  );
}

/** The indexes and unique constraints that no relation declares. */
function indexesOf({ table, declaredIndexes, referencedKeys }: EntityPlan): IndexPlan[] {
  const constraints = table.uniqueKeys.map(({ name = '', columns }) => ({
    name,
    parts: columns.map(column => ({ column })),
    unique: true,
  }));
  const all = [...constraints, ...table.indexes.filter(index => !declaredIndexes.has(index.name))];
  const implied = referencedKeys.map(columns =>
    all.find(index => sameNames(plainUniqueColumns(index) ?? [], columns)),
  );
  return all
    .filter(index => !implied.includes(index))
    .map(index => ({
      ...index,
      name: ['', indexName(table.name, index)].includes(index.name) ? undefined : index.name,
    }));
}

/** Takes out of the list an index that a modifier of this column can say. */
function takeColumnIndex(indexes: IndexPlan[], column: string): Code | undefined {
  const at = indexes.findIndex(index => sameNames(plainColumns({ ...index, name: '' }) ?? [], [column]));
  if (at < 0) return undefined;
  const [{ name, unique }] = indexes.splice(at, 1);
  return call(unique ? 'unique' : 'index', ...(name === undefined ? [] : [quoted(name)]));
}

function indexOptions(entity: EntityPlan, { parts, name, unique, where, fullText }: IndexPlan): Code {
  const partOf = ({ descending, ...part }: IndexPartDescription): unknown => {
    if ('expression' in part) return { ...part, descending };
    const [property] = propertyNames(entity, [part.column]);
    return descending ? { property, descending } : property;
  };
  return literal({
    on: parts.map(partOf),
    name,
    unique: unique || undefined,
    where,
    fullText: fullText && (fullText.language === undefined || fullText),
  })!;
}

function checksOf({ table }: EntityPlan): Entry[] {
  const names = new NameScope();
  return table.checks
    .toSorted((a, b) => Number(a.name === undefined) - Number(b.name === undefined))
    .map(({ name, sql }, at) => [
      names.claim(name ?? fitName('ck', table.name, String(at + 1))),
      literal(sql),
    ]);
}
