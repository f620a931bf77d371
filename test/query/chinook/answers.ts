import type { Database, Query } from '../../../src/index.js';
import type { chinookModel } from './model.js';
import type { Plain, PlainData } from './plain-data.js';

/** A query, and its answer worked out in plain JavaScript. */
export type Case = [
  name: string,
  query: (db: Database<ReturnType<typeof chinookModel>>) => Promise<unknown>,
  answer: (data: PlainData) => unknown,
];

type Of = (row: Plain) => number;

export const ids = (rows: readonly Plain[]) => rows.map(row => row.id);
export const sum = (rows: readonly Plain[], of: Of) => rows.reduce((total, row) => total + of(row), 0);
export const cents = (rows: readonly Plain[]) => sum(rows, row => row.cents);
export const money = (amount: number) => (amount / 100).toFixed(2);
export const unique = <T>(values: readonly T[]) => [...new Set(values)];
export const ascending = (values: readonly number[]) => values.toSorted((a, b) => a - b);
export const day = (text: string) => new Date(`${text}T00:00:00Z`);

/** Stable, so rows that tie stay in key order. */
export const sortBy = <T extends Plain>(rows: readonly T[], ...keys: Of[]) =>
  rows.toSorted((a, b) => keys.map(key => key(a) - key(b)).find(Boolean) ?? 0);

export const groups = (rows: readonly Plain[], key: Of) =>
  ascending(unique(rows.map(key))).map(value => ({
    key: value,
    rows: rows.filter(row => key(row) === value),
  }));

/** The keys of a query's entities, in key order. */
export const keysOf = async <T extends { id: number }>(query: Pick<Query<T>, 'toArray'>) =>
  ascending(ids(await query.toArray()));
/** The keys in the query's own order. */
export const orderOf = async <T extends { id: number }>(query: Pick<Query<T>, 'toArray'>) =>
  ids(await query.toArray());
