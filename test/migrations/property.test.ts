import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { connect, type Database, type Model } from '../../src/index.js';
import { checkMigrations, loadMigrations, scriptMigrations } from '../../src/migrations/index.js';
import { eachDatabase } from '../support/index.js';
import { modelOf, modelPairs, parentIdOf, rowsOf, survivorsOf, type ModelPair } from './model-pairs.js';
import { hasClient, newProject, runScript } from './project.js';

const numRuns = Number(process.env.MORTISE_TEST_RUNS ?? 8);
const seed = Number(process.env.MORTISE_TEST_SEED ?? 5);

// oxlint-disable-next-line typescript/no-explicit-any
type AnyDatabase = Database<Model> & Record<string, any>;

async function fill(db: AnyDatabase, pair: ModelPair) {
  const present = [...pair.tables.keys()].filter(at => pair.tables[at].present[0]);
  for (const at of present) await db[`t${at}`].bulkInsert(rowsOf(pair, at));
  for (const at of present) {
    const parentId = parentIdOf(pair, at);
    if (parentId !== undefined) await db[`t${at}`].executeUpdate(() => ({ parentId }));
  }
}

async function expectIntact(db: AnyDatabase, pair: ModelPair) {
  expect(await db.schema.diff()).toEqual([]);
  for (const [at, { present }] of pair.tables.entries()) {
    if (!present[0] || !present[1]) continue;
    const written = rowsOf(pair, at).map(row => ({ ...row, parentId: parentIdOf(pair, at) }));
    expect(survivorsOf(pair, at, await db[`t${at}`].toArray())).toEqual(survivorsOf(pair, at, written));
  }
}

eachDatabase('migrations between random models', target => {
  it('reach the model and keep the data, up and down', { timeout: 10_000 * numRuns }, async () => {
    const { url } = await target.createDatabase();
    const canScript = hasClient(target);
    let sources: string[] = [];
    const property = fc.asyncProperty(modelPairs, fc.nat(3), async (pair, way) => {
      const [before, after] = [modelOf(pair, 0), modelOf(pair, 1)];
      const { directory, add } = newProject();
      const added = [await add('first', before), await add('second', after, { allowDataLoss: true })];
      sources = added.map(({ file }) => readFileSync(file, 'utf8'));
      expect(await checkMigrations({ model: after, directory })).toEqual([]);

      const migrations = await loadMigrations(directory);
      await using first = (await connect(before, url)) as AnyDatabase;
      await using second = (await connect(after, url)) as AnyDatabase;
      const dialect = await first.queryContext.dialect.loadSchemaDialect();
      const move = async (from: string, to: string) => {
        // Oracle's MySQL cannot make a trigger on a condition.
        const idempotent =
          target.product !== 'mysql' || !sources.some(source => /rowVersion|temporal/.test(source));
        if (way < 3 || !canScript) await first.schema.migrate({ migrations, to });
        else runScript(target, url, scriptMigrations(dialect, migrations, { from, to, idempotent }));
      };

      await move('0', 'first');
      await fill(first, pair);
      await expectIntact(first, pair);
      await move('first', 'second');
      await expectIntact(second, pair);
      await move('second', 'first');
      await expectIntact(first, pair);
      await move('first', '0');
      expect((await dialect.introspect(first.queryContext.session)).tables).toEqual([]);
    });
    // A failed case leaves its tables behind, in which a smaller one could not run.
    await fc.assert(property, { seed, numRuns, endOnFailure: true }).catch((error: Error) => {
      throw new Error(`These migrations failed:\n${sources.join('\n')}`, { cause: error.cause });
    });
  });
});
