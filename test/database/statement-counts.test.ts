import { beforeAll, expect, it } from 'vitest';
import { seedRows, SIZES } from '../../bench/shop/data.js';
import { shopModel, shopOperations } from '../../bench/shop/mortise-shop.js';
import { WORKLOADS } from '../../bench/workloads.js';
import * as mortise from '../../src/index.js';
import { eachDatabase } from '../support/index.js';

type Counts = Record<string, [statements: number, executions?: number]>;

const READS: Counts = { byKey: [1], byKeyCompiled: [1], filter: [1], all: [1], allTracked: [1], graph: [2] };

/** BEGIN and COMMIT count too. SQLite runs one prepared statement many times, which costs no round trip. */
const EXPECTED: Record<string, Counts> = {
  sqlite: { ...READS, saveNew: [8, 48], change: [4, 1003], bulkInsert: [28, 1580] },
  postgres: { ...READS, saveNew: [4], change: [4], bulkInsert: [3] },
  mariadb: { ...READS, saveNew: [6], change: [5], bulkInsert: [52] },
  // Without RETURNING, each row whose key is generated takes a statement.
  mysql: { ...READS, saveNew: [4, 1102], change: [5], bulkInsert: [52] },
  mssql: { ...READS, saveNew: [4], change: [4], bulkInsert: [52] },
};

eachDatabase('each workload of the benchmark sends no more statements than it did', target => {
  const events: mortise.LogEvent[] = [];
  let operations;

  beforeAll(async () => {
    const { db } = await target.open(shopModel(mortise), { log: event => events.push(event) });
    for (const [set, rows] of Object.entries(seedRows({ ...SIZES, orderLines: 500 })))
      await db[set].bulkInsert(rows);
    operations = shopOperations(db);
  });

  it.each(WORKLOADS)('$title', async ({ operation, input }) => {
    events.length = 0;
    await operations[operation](...input(0));
    const [statements, executions = statements] = EXPECTED[target.product][operation];
    expect({
      statements: events.length,
      executions: events.reduce((total, event) => total + (event.executions ?? 1), 0),
    }).toEqual({ statements, executions });
  });
});
