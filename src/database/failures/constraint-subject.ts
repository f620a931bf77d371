import type { EntityType, ModelMetadata, Property } from '../../model/metadata.js';
import { foreignKeyName, indexName, primaryKeyName, uniqueKeyName } from '../../schema/names.js';
import type { Failure } from '../../sql/driver.js';

/** What the model knows of a constraint that the database reported. */
export interface Subject {
  readonly table: string | undefined;
  readonly entity: EntityType | undefined;
  readonly properties: readonly Property[];
  readonly constraint: string | undefined;
  /** What a foreign key points at. */
  readonly principal: EntityType | undefined;
  /** A principal was deleted or changed, and not a dependent written. */
  readonly stillReferenced: boolean;
}

interface Candidate {
  readonly entity: EntityType;
  readonly properties: readonly Property[];
  /** The first is the one that Mortise would give it. */
  readonly names: readonly string[];
  readonly principal?: EntityType;
}

const IDENTIFIER = String.raw`"(?:[^"]|"")+"|\x60(?:[^\x60]|\x60\x60)+\x60|\[[^\]]+\]|[\p{L}\d_$]+`;
const WRITE_TARGET = new RegExp(
  String.raw`\b(insert(?:\s+or\s+\w+)?\s+into|update|delete(?:\s+\w+)?\s+from)\s+(?:(?:${IDENTIFIER})\.)?(${IDENTIFIER})`,
  'iu',
);

/** Some databases do not say which table refused the row, and the statement has to tell. */
function writeTarget(sql: string): { table?: string; deletes?: boolean } {
  const [, verb, name] = WRITE_TARGET.exec(sql) ?? [];
  if (name === undefined) return {};
  const table = /^["`[]/.test(name) ? name.slice(1, -1).replaceAll(name[0].repeat(2), name[0]) : name;
  return { table, deletes: /^delete/i.test(verb) };
}

/** Several classes of a hierarchy may share the table. */
export function entitiesOfTable(metadata: ModelMetadata, table: string | undefined): EntityType[] {
  const named = (same: (name: string) => boolean): EntityType[] =>
    metadata.entities.filter(entity =>
      [entity.table, entity.view].some(
        own => own && (same(own.name) || same(`${own.schema ?? 'public'}.${own.name}`)),
      ),
    );
  const exact = named(name => name === table);
  return exact.length > 0 ? exact : named(name => name.toLowerCase() === table?.toLowerCase());
}

const columnsOf = (properties: readonly Property[]): string[] => properties.map(({ column }) => column);

function uniqueIndexName(table: string, properties: readonly Property[]): string {
  return indexName(table, { unique: true, parts: properties.map(({ column }) => ({ column })) });
}

function uniqueCandidates(entity: EntityType, table: string): Candidate[] {
  const candidate = (properties: readonly Property[], ...names: string[]): Candidate => ({
    entity,
    properties,
    names,
  });
  const indexes = entity.indexes.filter(index => index.unique);
  return [
    candidate(entity.key, entity.options.keyName ?? primaryKeyName(table), 'PRIMARY'),
    ...entity.alternateKeys.map(key => candidate(key, uniqueKeyName(table, columnsOf(key)))),
    ...indexes.map(({ name, parts }) => {
      const properties = parts.flatMap(({ on }) => ('column' in on ? [on] : []));
      return candidate(properties, name ?? uniqueIndexName(table, properties));
    }),
    ...entity.foreignKeys
      .filter(key => key.unique)
      .map(({ properties, options }) =>
        candidate(properties, options.index || uniqueIndexName(table, properties)),
      ),
  ];
}

function foreignKeyCandidates(entity: EntityType, incoming: boolean): Candidate[] {
  const keys = incoming
    ? entity.referencedBy.filter(({ onDelete }) => onDelete !== 'cascade' && onDelete !== 'setNull')
    : entity.foreignKeys;
  return keys.map(({ dependent, properties, principal, options }) => ({
    entity: dependent,
    properties,
    principal,
    names: [options.constraint || foreignKeyName(dependent.table?.name ?? '', columnsOf(properties))],
  }));
}

function candidatesOf(failure: Failure, entity: EntityType, incoming: boolean): Candidate[] {
  if (failure.kind === 'foreignKey') return foreignKeyCandidates(entity, incoming);
  return failure.kind === 'unique' ? uniqueCandidates(entity, entity.table?.name ?? '') : [];
}

function pick(
  candidates: readonly Candidate[],
  { kind, constraint, columns }: Failure,
): Candidate | undefined {
  const named = candidates.find(({ names }) => names.includes(constraint!));
  if (named) return named;
  if (columns)
    return candidates.find(({ properties }) => columnsOf(properties).join('\0') === columns.join('\0'));
  // With no details at all, a table's only foreign key must be the one.
  return kind === 'foreignKey' && constraint === undefined && candidates.length === 1
    ? candidates[0]
    : undefined;
}

export function subjectOf(metadata: ModelMetadata, failure: Failure, sql: string): Subject {
  const target = failure.table === undefined ? writeTarget(sql) : {};
  const table = failure.table ?? target.table;
  const entities = entitiesOfTable(metadata, table);
  const incoming = target.deletes ?? false;
  const found = pick(
    entities.flatMap(entity => candidatesOf(failure, entity, incoming)),
    failure,
  );
  const all = entities.flatMap(entity => entity.properties);
  const properties =
    found?.properties ??
    failure.columns?.flatMap(column => all.find(property => property.column === column) ?? []) ??
    [];
  const checked = entities.find(({ checks }) => checks.some(({ name }) => name === failure.constraint));
  return {
    table,
    entity:
      found?.entity ??
      checked ??
      (entities.length > 1 ? properties[0]?.declaredBy : undefined) ??
      entities[0],
    properties,
    constraint: failure.constraint ?? found?.names[0],
    principal: found?.principal,
    stillReferenced: failure.stillReferenced ?? incoming,
  };
}
