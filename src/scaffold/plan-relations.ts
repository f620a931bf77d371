import { joinWords } from '../model/naming.js';
import type { ForeignKeyDescription, TableReference } from '../schema/description.js';
import { sameNames, sameTable } from '../schema/tables.js';
import type { Code } from './code/layout.js';
import { literal, optionalRecord, type Entry } from './code/syntax.js';
import { foreignKeyOptions, isOneToOne, isRequired, ownIndexOf } from './foreign-key-options.js';
import { camelName, pluralName, singularName } from './identifiers.js';
import type { JoinTable } from './join-tables.js';
import { propertyNames, type EntityPlan } from './plan.js';
import { temporalNames } from './temporal-names.js';

interface Relation {
  readonly dependent: EntityPlan;
  readonly principal: EntityPlan;
  readonly key: ForeignKeyDescription;
}

type FindEntity = (table: TableReference) => EntityPlan;

/** Adds the navigations. References are named first, since their names follow from their columns. */
export function planRelations(entities: readonly EntityPlan[], joins: readonly JoinTable[]): void {
  const entityOf: FindEntity = table => entities.find(entity => sameTable(entity.table, table))!;
  const relations = entities.flatMap(dependent => {
    const position = (key: ForeignKeyDescription): number =>
      [...dependent.properties.keys()].indexOf(key.columns.at(-1)!);
    return dependent.table.foreignKeys
      .toSorted((a, b) => position(a) - position(b))
      .map(key => ({ dependent, principal: entityOf(key.principal), key }));
  });
  const references = relations.map(addReference);
  relations.forEach((relation, at) => addInverse(relation, references[at]));
  for (const join of joins) addManyToMany(join, joins, entityOf);
}

function oneOrList(names: readonly string[]): Code {
  return literal(names.length === 1 ? names[0] : names);
}

/** `albumId` gives `album`. */
function stemOf(property: string): string | undefined {
  return /^(.+?)(?:Id|Uuid|Key|Code)$/.exec(property)?.[1];
}

function hasRival({ dependent, key }: Relation): boolean {
  return dependent.table.foreignKeys.some(
    other => other !== key && sameTable(other.principal, key.principal),
  );
}

function referenceNames(relation: Relation): string[] {
  const { dependent, principal, key } = relation;
  const noun = singularName(principal.set);
  // In a composite key, the columns that only this foreign key has say what it is for.
  const own = key.columns.filter(
    column => !dependent.table.foreignKeys.some(other => other !== key && other.columns.includes(column)),
  );
  const properties = propertyNames(dependent, own.length > 0 ? own : key.columns);
  const stems = properties.flatMap(property => stemOf(property) ?? []);
  const isUnambiguous = dependent !== principal && !hasRival(relation);
  const qualified = joinWords(stems.at(-1) ?? properties.at(-1)!, noun);
  return [
    ...(properties.length === 1 || !isUnambiguous ? stems.slice(-1) : []),
    ...(isUnambiguous ? [noun] : []),
    properties.at(-1) === noun ? `${noun}Entity` : qualified,
  ];
}

function addReference(relation: Relation): string {
  const { dependent, principal, key } = relation;
  const { table, declaredIndexes } = dependent;
  const index = ownIndexOf(table, key, isOneToOne(table, key));
  const isFirstUser = index && !declaredIndexes.has(index.name);
  if (index) declaredIndexes.add(index.name);

  const pointsAtKey = sameNames(key.principalColumns, principal.table.primaryKey?.columns ?? []);
  if (!pointsAtKey) principal.referencedKeys.push(key.principalColumns);
  const options = optionalRecord([
    ['references', pointsAtKey ? undefined : oneOrList(propertyNames(principal, key.principalColumns))],
    ...foreignKeyOptions(table, key, isFirstUser ? index : undefined),
  ]);
  const name = dependent.members.claim(...referenceNames(relation));
  const args = [oneOrList(propertyNames(dependent, key.columns)), options];
  dependent.navigations.push({
    kind: 'belongsTo',
    name,
    target: principal,
    nullable: !isRequired(table, key),
    args,
  });
  return name;
}

function addInverse(relation: Relation, reference: string): void {
  const { dependent, principal, key } = relation;
  // Rows without a key cannot be tracked, so nothing holds them.
  if (!dependent.table.primaryKey) return;
  const isOne = isOneToOne(dependent.table, key);
  const plain = isOne ? singularName(dependent.set) : dependent.set;
  principal.navigations.push({
    kind: isOne ? 'hasOne' : 'hasMany',
    name: principal.members.claim(...(hasRival(relation) ? [] : [plain]), joinWords(`${plain}As`, reference)),
    target: dependent,
    nullable: isOne,
    args: [oneOrList(propertyNames(dependent, key.columns))],
  });
}

function addManyToMany(join: JoinTable, joins: readonly JoinTable[], entityOf: FindEntity): void {
  const [source, target] = join.keys.map(key => entityOf(key.principal));
  const linksTheSame = (other: JoinTable): boolean =>
    [source, target].every(end => other.keys.some(key => sameTable(key.principal, end.table)));
  const isAmbiguous = source === target || joins.some(other => other !== join && linksTheSame(other));

  const nameOf = (holder: EntityPlan, far: EntityPlan, farKey: ForeignKeyDescription): string => {
    const stem = stemOf(camelName(farKey.columns.at(-1)!, 'column'));
    const byColumn =
      stem === undefined || !isAmbiguous || pluralName(stem) === far.set ? [] : [pluralName(stem)];
    return holder.members.claim(
      ...byColumn,
      far.set,
      joinWords(`${far.set}By`, camelName(join.table.name, 'table')),
    );
  };
  const [name, inverse] = [nameOf(source, target, join.keys[1]), nameOf(target, source, join.keys[0])];
  const options = optionalRecord([
    ...(join.isHidden ? joinTableOptions(join, source) : joinEntityOptions(join, entityOf(join.table))),
    ['inverse', isAmbiguous ? literal(inverse) : undefined],
  ]);
  source.navigations.push({ kind: 'manyToMany', name, target, nullable: false, args: [options] });
  target.navigations.push({ kind: 'manyToMany', name: inverse, target: source, nullable: false, args: [] });
}

function joinTableOptions({ table, keys }: JoinTable, source: EntityPlan): Entry[] {
  const [sourceSide, targetSide] = keys.map(key =>
    optionalRecord(foreignKeyOptions(table, key, ownIndexOf(table, key, false))),
  );
  return [
    ['table', literal(table.name)],
    ['schema', table.schema === source.table.schema ? undefined : literal(table.schema)],
    ['sourceColumn', oneOrList(keys[0].columns)],
    ['targetColumn', oneOrList(keys[1].columns)],
    ['source', sourceSide],
    ['target', targetSide],
    ['temporal', literal(temporalNames(table) ?? (source.table.history && false))],
  ];
}

function joinEntityOptions({ keys }: JoinTable, through: EntityPlan): Entry[] {
  return [
    ['through', `() => ${through.className}`],
    ['sourceKey', oneOrList(propertyNames(through, keys[0].columns))],
    ['targetKey', oneOrList(propertyNames(through, keys[1].columns))],
  ];
}
