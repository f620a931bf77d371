import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { pascalCase } from 'change-case';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { compileErrors, Workspace } from '../cli/workspace.js';
import { eachDatabase, type Raw, type SampleName, type Target } from '../support/index.js';
import { installPackage, type Consumer } from '../support/package.js';

const COMMAND = 'node_modules/mortise/dist/bin.js';

const TABLES = { chinook: 11, northwind: 13 };

let installing: Promise<Consumer> | undefined;

afterAll(async () => (await installing)?.remove());

function consumer(): Promise<Consumer> {
  return (installing ??= installPackage().then(
    app => (app.link('better-sqlite3', 'postgres', 'pg', 'mysql2'), app),
  ));
}

/** One spelling for a value from Mortise and from the bare driver, which gives dates and some numbers as text. */
function comparable(value: unknown, type = 'unknown'): unknown {
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (value instanceof Date) return value.toISOString();
  if (typeof value !== 'string' || type === 'string') return value;
  if (type === 'timestamp')
    return new Date(`${value.replace(' ', 'T')}${value.length > 10 ? 'Z' : ''}`).toISOString();
  return /^-?\d+(?:\.\d+)?$/.test(value) ? Number(value) : value;
}

function sampleSuite(target: Target, sample: SampleName): void {
  const name = `${sample}-${target.driver}`;
  let project: Workspace;
  let raw: Raw;
  let url: string;
  let errors: string;
  let code;
  let db;

  // Starting the installed command for every step would take most of this file's time.
  const mortise = (...args: string[]) => project.ok(...args, '--url', url);

  /** Respells SQL that is written with PostgreSQL's names. */
  async function rowsOf(sql: string): Promise<unknown[][]> {
    const respell = (word: string) => (word === 'order_details' ? '"Order Details"' : pascalCase(word));
    const text =
      target.name === 'postgres'
        ? sql
        : sql.replace(/'[^']*'|\b[a-z_]+\b/g, word => (word[0] === "'" ? word : respell(word)));

    return (await raw.query(text)).map(row => Object.values(row).map(value => comparable(value)));
  }

  async function rowCounts(): Promise<Record<string, unknown>> {
    const tables = await raw.query<{ name: string }>(
      target.name === 'sqlite'
        ? "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
        : `SELECT table_name AS name FROM information_schema.tables WHERE table_schema = ${target.name === 'mysql' ? 'DATABASE()' : "'public'"}`,
    );
    const counts = {};
    for (const table of tables)
      counts[table.name] = await raw.query(`SELECT COUNT(*) AS n FROM "${table.name}"`);
    return counts;
  }

  async function expectRowsAsTheDriverGives(sets): Promise<void> {
    for (const set of sets) {
      const spell = (row, by: 'name' | 'column') =>
        JSON.stringify(set.properties.map(property => comparable(row[property[by]], property.type)));
      const expected = (await raw.query(`SELECT * FROM "${set.table ?? set.view}"`)).map(row =>
        spell(row, 'column'),
      );
      expect((await db[set.name].toArray()).map(row => spell(row, 'name')).sort(), set.name).toEqual(
        expected.sort(),
      );
    }
  }

  beforeAll(async () => {
    const [app, database] = await Promise.all([consumer(), target.loadSample(sample)]);
    ({ url, raw } = database);
    project = new Workspace({}, join(app.folder, name));
    const { folder } = project;
    await app.node(COMMAND, 'scaffold', url, '--out', name);
    project.write('mortise.config.ts', "import { model } from './model.js';\nexport default { model };");
    copyFileSync(new URL(`samples/${sample}.ts`, import.meta.url), join(folder, 'sample.ts'));
    errors = compileErrors(folder, { rootDir: '.', outDir: 'out' });
    code = await import(join(folder, 'out/sample.js'));
    db = await code.connect(code.model, url);
    target.defer(() => db.close());
  }, 180_000);

  it('compiles under strict, with typed queries against it', () => {
    expect(errors).toBe('');
  });

  it('needs few explicit names', () => {
    const names = project.read('model.ts').match(/\.column\(/g) ?? [];
    expect(names.length).toBeLessThanOrEqual(sample === 'chinook' ? 0 : 4);
  });

  it('reads every row of every table and view as the bare driver does', async () => {
    await expectRowsAsTheDriverGives(JSON.parse(await mortise('model', 'info', '--json')).sets);
  });

  it('answers queries as hand-written SQL does', async () => {
    for (const [title, [run, sql]] of Object.entries<[Function, string]>(code.queries)) {
      const expected = await rowsOf(sql);
      expect(expected.length, title).toBeGreaterThan(0);
      expect
        .soft(
          (await run(db)).map(row => row.map(value => comparable(value))),
          title,
        )
        .toEqual(expected);
    }
  });

  if (sample === 'chinook') {
    it('sums the invoices exactly', async () => {
      expect(await code.invoiceTotal(db)).toBe('2328.60');
    });
  }

  it('saves a new graph, an edit and a delete', async () => {
    expect(await code.makeChanges(db)).toEqual({ inserted: 3, updated: 1, deleted: 1 });
    for (const [sql, rows] of Object.entries(code.afterChanges)) expect(await rowsOf(sql), sql).toEqual(rows);
  });

  it('diffs empty, takes a baseline, and keeps every row through a migration', async () => {
    const before = await rowCounts();
    expect(Object.keys(before).length).toBeGreaterThanOrEqual(TABLES[sample]);
    const customers = await rowsOf(
      `SELECT customer_id, city, fax, phone FROM ${sample === 'chinook' ? 'customer' : 'customers'} ORDER BY 1`,
    );
    expect(await mortise('database', 'diff')).toContain('matches the model');
    await mortise('migrations', 'baseline');

    // The customers are a principal, so on SQLite a rebuild that lost their dependents would show.

    const changed = project.read('model.ts').replace(/customers: entity\([^]*?\n {2}\}/, mapping =>
      mapping
        .replace(/city: t\.string\(\d*\)/, 'city: t.string(200)')
        .replace(
          /fax: (.*),/,
          (_, column) => `telefax: ${column}.renamedFrom('${target.name === 'postgres' ? 'fax' : 'Fax'}'),`,
        )
        .replace('phone:', "tier: t.enum(['basic', 'gold']).default('basic').index(),\nphone:"),
    );
    project.write('model.ts', changed);
    expect((await mortise('migrations', 'add', 'change')).match(/^ {2}\S/gm)!.length).toBeGreaterThanOrEqual(
      4,
    );
    await mortise('database', 'update');

    expect(await mortise('database', 'diff')).toContain('matches the model');
    expect(await rowCounts()).toMatchObject(before);
    expect(
      await rowsOf(
        `SELECT customer_id, city, telefax, phone FROM ${sample === 'chinook' ? 'customer' : 'customers'} WHERE tier = 'basic' ORDER BY 1`,
      ),
    ).toEqual(customers);
  }, 90_000);
}

eachDatabase('the installed command', target => {
  describe.skipIf(!target.hasSample('chinook'))('Chinook', () => sampleSuite(target, 'chinook'));
  if (target.name !== 'mysql')
    describe.skipIf(!target.hasSample('northwind'))('Northwind', () => sampleSuite(target, 'northwind'));
});
