import { beforeAll, beforeEach } from 'vitest';
import { defineModel } from '../../src/index.js';
import type { Session } from '../../src/sql/session.js';
import type { Opened, Target } from '../support/index.js';

export const model = defineModel({});

const recursiveSeries = (count: number) =>
  `WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < ${count}) SELECT n FROM s`;

const DIGITS = '(VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9))';
const tsqlSeries = (count: number) =>
  `SELECT TOP (${count}) ROW_NUMBER() OVER (ORDER BY a.n) AS n FROM ${[...'abcd'].map(name => `${DIGITS} ${name}(n)`).join(', ')}`;

export async function collect(batches: AsyncIterable<unknown[][]>) {
  const values: number[] = [];
  for await (const rows of batches) for (const [value] of rows) values.push(Number(value));
  return values;
}

async function withNotes(target: Target, options = {}) {
  const opened = await target.open(model, { create: false, ...options });
  await opened.raw.exec('CREATE TABLE notes (id INTEGER PRIMARY KEY, body VARCHAR(50))');
  return opened;
}

export function insertSql({ dialect: { syntax } }: Session) {
  return `INSERT INTO notes (id, body) VALUES (${syntax.placeholder(1)}, ${syntax.placeholder(2)})`;
}

/** SQL for the numbers from 1 to `count`. */
export const seriesOn = ({ name }: Target) => (name === 'mssql' ? tsqlSeries : recursiveSeries);
export const beginOn = ({ name }: Target) => (name === 'mssql' ? 'BEGIN TRANSACTION' : 'BEGIN');

/** A suite's table of notes, emptied before each test. The pool has one connection, so a leak stops the next test. */
export function sharedNotes(target: Target) {
  const shared = {} as Opened<typeof model>;
  beforeAll(async () => {
    Object.assign(shared, await withNotes(target, { pool: { max: 1, acquireTimeout: 5000 } }));
  });
  beforeEach(() => shared.raw.exec('DELETE FROM notes'));
  const ids = async () => (await shared.raw.query('SELECT id FROM notes ORDER BY id')).map(({ id }) => id);
  return { shared, ids };
}
