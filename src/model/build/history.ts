import { ModelError } from '../../errors/index.js';
import { withDerived, type EntityType, type History, type TableName } from '../metadata.js';
import { joinWords, type Naming } from '../naming.js';
import { WRITER_COLUMN, type TemporalNames, type TemporalOptions } from '../temporal.js';
import type { BuildContext } from './build-context.js';

const NAMES: readonly string[] = ['table', 'schema', 'validFrom', 'validTo'];

/** Gives each temporal entity its history, with the tables that hold the rest of its state. */
export function addHistory({ entities, naming }: BuildContext, defaults: TemporalNames = {}): void {
  checkNames(defaults, 'The temporal option of the model');
  if (defaults.table?.includes('{table}') === false) {
    throw new ModelError(
      "The temporal option of the model names many tables, so its table needs {table}, as in '{table}Audit'.",
    );
  }
  for (const type of entities) {
    const { temporal } = type.options;
    if (temporal !== undefined && typeof temporal !== 'boolean')
      checkNames(temporal, `The temporal option of ${type.name}`);
    checkFollowsLeader(type);
    if (type.base?.inheritance === 'singleTable') type.history = type.base.history;
    else if (temporal ?? isImplied(type))
      type.history = historyOf(type, naming, { ...defaults, ...inheritedNames(type), ...ownNames(temporal) });
  }
  if (entities.some(type => type.history)) checkTableNames(entities);
}

function checkNames(names: unknown, subject: string): void {
  const isValid =
    typeof names === 'object' &&
    names !== null &&
    Object.entries(names).every(
      ([option, name]) =>
        NAMES.includes(option) && (name === undefined || (typeof name === 'string' && name !== '')),
    );
  if (!isValid) throw new ModelError(`${subject} takes only the names ${NAMES.join(', ')}, each as text.`);
}

function ownNames(temporal: TemporalOptions | undefined): TemporalNames {
  if (typeof temporal !== 'object') return {};
  return Object.fromEntries(Object.entries(temporal).filter(([, name]) => name !== undefined));
}

/** The entity that this one is a part of: its base, or the owner of its collection. */
function leaderOf(type: EntityType): EntityType | undefined {
  if (type.role !== 'ownedItem') return type.base;
  return type.foreignKeys.find(key => key.toDependents?.kind === 'ownedMany')!.principal;
}

function isImplied(type: EntityType): boolean {
  if (type.role === 'join') return type.foreignKeys.every(key => key.principal.history);
  return leaderOf(type)?.history !== undefined;
}

/** A table's name passes on only as a pattern. */
function inheritedNames(type: EntityType): TemporalNames {
  const leader = type.role === 'join' ? type.foreignKeys[0].principal : leaderOf(type);
  if (!leader) return {};
  const { table, ...names } = ownNames(leader.options.temporal);
  return { ...inheritedNames(leader), ...names, ...(table?.includes('{table}') && { table }) };
}

function checkFollowsLeader(type: EntityType): void {
  const { temporal } = type.options;
  const leader = leaderOf(type);
  if (!leader || temporal === undefined) return;
  const sharesTable = type.base?.inheritance === 'singleTable';
  if (!!temporal !== !!leader.history || (sharesTable && typeof temporal === 'object')) {
    throw new ModelError(
      `${type.name} keeps history exactly as ${leader.name} does. Put the temporal option on ${leader.name}.`,
    );
  }
}

function historyOf(type: EntityType, naming: Naming, names: TemporalNames): History {
  const { table } = type;
  if (!table || type.view || type.query !== undefined || type.key.length === 0) {
    throw new ModelError(
      `${type.name} can be temporal only with a key, and a table that it is also read from.`,
    );
  }
  const suffix = naming.recase(joinWords('x', 'history')).slice(1);
  const history = {
    table: {
      name: names.table?.replaceAll('{table}', () => table.name) ?? table.name + suffix,
      schema: names.schema ?? table.schema,
    },
    validFrom: names.validFrom ?? naming.recase('validFrom'),
    validTo: names.validTo ?? naming.recase('validTo'),
  };
  const taken = new Set(
    withDerived(type).flatMap(member => member.properties.map(p => p.column.toLowerCase())),
  );
  for (const column of [WRITER_COLUMN, history.validFrom, history.validTo]) {
    if (taken.has(column.toLowerCase())) {
      throw new ModelError(
        `${type.name} has the column ${column} twice, since its history needs it. Choose other names: temporal: { validFrom, validTo }.`,
      );
    }
    taken.add(column.toLowerCase());
  }
  return history;
}

function checkTableNames(entities: readonly EntityType[]): void {
  const idOf = ({ schema, name }: TableName): string => JSON.stringify([schema, name]).toLowerCase();
  const taken = new Set(entities.flatMap(({ table, view }) => [table ?? [], view ?? []].flat().map(idOf)));
  for (const { name, history, base } of entities) {
    if (!history || history === base?.history) continue;
    if (taken.has(idOf(history.table))) {
      throw new ModelError(
        `The history of ${name} would be in ${history.table.name}, and the model has that table already. Choose another name: temporal: { table }.`,
      );
    }
    taken.add(idOf(history.table));
  }
}
