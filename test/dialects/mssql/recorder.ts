import { expect, it } from 'vitest';
import { mssqlDialect } from '../../../src/dialects/mssql/dialect.js';
import { describeMssqlError } from '../../../src/dialects/mssql/errors.js';
import { TRANSACTIONS } from '../../../src/dialects/mssql/pool.js';
import { SQL_SERVER } from '../../../src/dialects/mssql/server.js';
import { connect, type Database, type Driver, type Model } from '../../../src/index.js';
import type { Connection } from '../../../src/sql/driver.js';
import type { ResultSet } from '../../../src/sql/session.js';

export const dialect = mssqlDialect(SQL_SERVER);

/** What a statement gets back: rows, a count of rows, or whole results. */
type Answer = unknown[][] | number | { results: ResultSet[] };

export interface Recorded<M extends Model> {
  readonly db: Database<M>;
  /** Each statement that was sent, with its parameters on a line below. */
  readonly sent: string[];
  /** The next statements that match get these answers. Any other gets no rows and a count of 1. */
  answer(pattern: RegExp, ...answers: Answer[]): void;
}

const spelled = (value: unknown) =>
  value instanceof Uint8Array
    ? `0x${Buffer.from(value).toString('hex')}`
    : typeof value === 'string'
      ? `'${value.slice(0, 160)}'`
      : String(value);

/** A database of Microsoft's flavour with no server behind it. */
export async function record<M extends Model>(model: M): Promise<Recorded<M>> {
  const sent: string[] = [];
  const queue: [RegExp, Answer][] = [];
  const reply = (sql: string, parameters: unknown[] = []) => {
    sent.push(sql, ...(parameters.length > 0 ? [`  -- ${parameters.map(spelled).join(', ')}`] : []));
    const answer = queue[0]?.[0].test(sql) ? queue.shift()![1] : 1;
    const rows = Array.isArray(answer) ? answer : [];
    const result = { columns: [], rows, rowCount: typeof answer === 'number' ? answer : rows.length };
    return typeof answer === 'object' && 'results' in answer ? answer.results : [result];
  };
  const connection = {
    inTransaction: false,
    lost: false,
    read: (sql: string, parameters: unknown[]) => reply(sql, parameters)[0].rows,
    write: (sql: string, parameters: unknown[]) => reply(sql, parameters)[0],
    writeEach: (sql: string, lists: unknown[][]) => lists.map(list => reply(sql, list)[0]),
    resultSets: reply,
    script: (sql: string) => void reply(sql),
    copy: async (sql: string, chunks: Iterable<string>) => reply(sql, [...chunks])[0].rowCount,
    control(sql: string) {
      reply(sql);
      this.inTransaction = sql !== 'COMMIT' && sql !== 'ROLLBACK';
    },
    release() {},
  };
  const yes = async () => true;
  const driver: Driver = {
    database: 'mssql',
    open: async () => ({
      dialect,
      admin: { name: 'shop', description: 'SQL Server database "shop"', exists: yes, create: yes, drop: yes },
      transactions: TRANSACTIONS,
      acquire: () => connection as unknown as Connection,
      describe: describeMssqlError,
      close: async () => {},
    }),
  };
  const answer = (pattern: RegExp, ...answers: Answer[]) =>
    void queue.push(...answers.map(one => [pattern, one] as [RegExp, Answer]));
  return { db: await connect(model, driver), sent, answer };
}

/** Objects as a result with named columns. */
export function resultOf(objects: readonly object[]): ResultSet {
  const columns = Object.keys(objects[0] ?? { none: 0 }).map(name => ({ name }));
  return { columns, rows: objects.map(object => Object.values(object)), rowCount: objects.length };
}

/** Compares what each case sends with test/dialects/mssql/expected/<name>.sql. `vitest -u` rewrites that, to be read through. */
export function expectedSql<M extends Model>(
  name: string,
  model: M,
  cases: Record<string, (recorded: Recorded<M>) => unknown>,
): void {
  it(`sends the expected T-SQL for ${name}`, async () => {
    const sections: string[] = [];
    for (const [title, run] of Object.entries(cases)) {
      const recorded = await record(model);
      await run(recorded);
      expect(recorded.sent, title).not.toEqual([]);
      sections.push([`-- ${title}`, ...recorded.sent].join('\n'));
    }
    await expect(`${sections.join('\n\n')}\n`).toMatchFileSnapshot(`expected/${name}.sql`);
  });
}
