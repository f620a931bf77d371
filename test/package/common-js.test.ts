import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { installPackage, type Consumer } from '../support/package.js';

/** It uses three entry points, and a part that loads on use. */
const PROGRAM = `
  const { connect, defineModel, entity, t, UniqueViolationError } = require('mortise');
  const { spec } = require('mortise/spec');
  const { sqlite } = require('mortise/sqlite');

  class Artist {}
  const model = defineModel({ artists: entity(Artist, { id: t.int().key(), name: t.string().unique() }) });
  (async () => {
    const db = await connect(model, sqlite(':memory:'));
    await db.schema.ensureCreated();
    const add = id => db.transaction(uow => void uow.artists.create({ id, name: 'Nina' }));
    await add(1);
    console.log(JSON.stringify({
      rows: await db.artists.where(spec(Artist, a => a.name.startsWith('N'))).toArray(),
      refused: await add(2).catch(error => error instanceof UniqueViolationError),
      isOneCopy: (await import('mortise')).connect === connect,
    }));
    await db.close();
  })();`;

const RESULT = { rows: [{ id: 1, name: 'Nina' }], refused: true };

describe('the packed package, required from CommonJS', { timeout: 120_000 }, () => {
  let consumer: Consumer;
  beforeAll(async () => {
    consumer = await installPackage();
    consumer.link('better-sqlite3');
    consumer.write('main.cjs', PROGRAM);
  }, 300_000);
  afterAll(() => consumer?.remove());

  it('is the copy that import gives', async () => {
    expect(JSON.parse(await consumer.node('main.cjs'))).toEqual({ ...RESULT, isOneCopy: true });
  });

  it('works in a loader that cannot require ES modules', async () => {
    expect(JSON.parse(await consumer.node('--no-experimental-require-module', 'main.cjs'))).toMatchObject(
      RESULT,
    );
  });

  it.each(['cjs', 'esm'] as const)('is in a minified %s bundle once, with no other driver', async format => {
    const outfile = join(consumer.folder, format === 'cjs' ? 'bundle.cjs' : 'bundle.mjs');
    const entryPoints = [join(consumer.folder, 'main.cjs')];
    await build({
      entryPoints,
      outfile,
      format,
      bundle: true,
      minify: true,
      platform: 'node',
      external: ['better-sqlite3'],
    });
    const output = await consumer.node('--disallow-code-generation-from-strings', outfile);
    expect(JSON.parse(output)).toEqual({ ...RESULT, isOneCopy: true });
  });
});
