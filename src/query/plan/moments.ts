import { QueryError, UnsupportedError } from '../../errors/index.js';
import { withDerived, type EntityType } from '../../model/metadata.js';
import { TIMESTAMP } from '../../model/value-type.js';
import type { Dialect } from '../../sql/dialect.js';
import type { HistoryDialect, TemporalTable } from '../../sql/history-dialect.js';
import { name, text, type Sql } from '../../sql/tree.js';
import { once, scalar, type Moment, type Period, type Remap } from './planned.js';

export function historyDialect({ history, title }: Dialect): HistoryDialect {
  if (!history) throw new UnsupportedError(`Mortise keeps no history on ${title}.`);
  return history;
}

/** The table in which a temporal entity has its own columns. */
export function temporalTable(type: EntityType): TemporalTable {
  const stored =
    type.inheritance === 'tablePerType'
      ? type.properties.filter(property => property.isKey || property.declaredBy === type)
      : withDerived(type.root).flatMap(member => member.properties);
  return {
    table: type.table!,
    history: type.history!,
    columns: [...new Set(stored.map(property => property.column))],
    key: type.key.map(property => property.column),
  };
}

/** Whether the entity's rows come from its history. Present rows never pass for past ones unasked. */
export function readsHistory(type: EntityType, moment: Moment | undefined, isGiven: boolean): boolean {
  if (!moment) return false;
  if (type.history && !isGiven) return true;
  if (moment.allowsCurrent) return false;
  const [reached, remedy] = isGiven
    ? [`${type.name} through SQL or a function`, 'Query the set']
    : [type.name, 'Make it temporal'];
  throw new QueryError(
    `A query of the past reaches ${reached}, which has no history. ${remedy}, or pass { withoutHistory: 'current' } to read its present rows.`,
    { code: 'NO_HISTORY' },
  );
}

export function remapMoment(moment: Moment | undefined, remap: Remap): Moment | undefined {
  const instant = moment?.instant;
  return instant ? { ...moment, instant: once(() => remap(instant())) } : moment;
}

/** The history of one of an entity's tables, under its alias. */
export interface Versions {
  readonly from: Sql;
  readonly to: Sql;
  /** The entity may have no row there: it is the table of a derived class. */
  readonly optional: boolean;
}

export function versionsAt({ history }: EntityType, alias: string, optional: boolean): Versions {
  return { from: name(history!.validFrom, alias), to: name(history!.validTo, alias), optional };
}

export function overlap(a: Versions, b: Versions): Sql[] {
  return [text`${a.from} < ${b.to}`, text`${a.to} > ${b.from}`];
}

/** A version of an entity lasts while none of its tables changes. The first table is never optional. */
export function periodOf(tables: readonly Versions[], dialect: Dialect): Period {
  const bound = (side: 'from' | 'to', which: 'latest' | 'earliest'): Sql => {
    const bounds = tables.map(one =>
      one.optional ? text`COALESCE(${one[side]}, ${tables[0][side]})` : one[side],
    );
    return bounds.length === 1 ? bounds[0] : historyDialect(dialect).extreme(which, bounds);
  };
  return {
    from: scalar(bound('from', 'latest'), TIMESTAMP, false),
    to: scalar(bound('to', 'earliest'), TIMESTAMP, false),
  };
}

/** Periods are stored in one spelling, so they are compared as they are, which their indexes can serve. */
export function validAt(tables: readonly Versions[], instant: Sql): Sql[] {
  return tables.map(({ from, to, optional }) => {
    const holds = text`${from} <= ${instant} AND ${to} > ${instant}`;
    return optional ? text`(${to} IS NULL OR ${holds})` : holds;
  });
}
