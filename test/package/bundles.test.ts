import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { build, type BuildOptions } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { CHECKOUT } from '../support/package.js';

async function bundle(contents: string, options: BuildOptions): Promise<string> {
  const stdin = { contents, resolveDir: join(CHECKOUT, 'src'), loader: 'ts' as const };
  return (await build({ stdin, bundle: true, write: false, ...options })).outputFiles![0].text;
}

const PROGRAM = `
  import Sqlite from 'better-sqlite3';
  import { sqlite } from './dialects/sqlite/index.js';
  import { connect, defineModel, entity, spec, t } from './index.js';

  class Address { city; }
  class Keeper { id; home; pets; }
  class Animal { id; name; keeperId; keeper; }
  class Dog extends Animal { tricks; }
  const model = defineModel({
    keepers: entity(Keeper, { id: t.int(), home: t.owned(Address, { city: t.string() }).nullable(), pets: t.hasMany(() => Animal) }),
    animals: entity(Animal, { id: t.int(), name: t.string(), keeperId: t.int(), keeper: t.belongsTo(() => Keeper) }),
    dogs: entity(Dog, { tricks: t.array(t.string()) }, { inherits: Animal }),
  }, { naming: 'snake_case' });

  const statements = [];
  const db = await connect(model, sqlite(new Sqlite(':memory:')), { log: event => statements.push(event.sql) });
  await db.schema.ensureCreated();
  await db.transaction(uow => {
    const pets = [Object.assign(new Animal(), { name: 'Tom' }), Object.assign(new Dog(), { name: 'Rex', tricks: ['sit'] })];
    uow.keepers.add([Object.assign(new Keeper(), { home: { city: 'Oslo' }, pets }), Object.assign(new Keeper(), { home: null })]);
  });
  const named = spec(Animal, animal => animal.name.startsWith('R'));
  const keepers = await db.keepers.include('pets').orderBy(keeper => keeper.id).toArray();
  const shaped = await db.keepers.orderBy(k => k.id).select(k => ['k', { home: k.home, first: k.pets.firstOrNull(named) }]).toArray();
  const uow = db.unitOfWork();
  const dog = await uow.dogs.include('keeper').single();
  const facts = [keepers[0].pets.map(pet => pet instanceof Dog), (await uow.animals.single(named)) === dog, dog.keeper.home instanceof Address];
  const { rows } = await db.queryContext.session.raw('SELECT discriminator FROM animals ORDER BY name');
  console.log(JSON.stringify({ statements, keepers, shaped, facts, rows }));
`;

describe('a bundle', () => {
  it('sends the same SQL and gives the same objects when minified, and where code generation is forbidden', async () => {
    const outputs = [];
    for (const minify of [false, true]) {
      const input = await bundle(PROGRAM, { platform: 'node', format: 'esm', packages: 'external', minify });
      const flags = minify ? ['--disallow-code-generation-from-strings'] : [];
      outputs.push(
        JSON.parse(
          execFileSync(process.execPath, [...flags, '--input-type=module'], {
            input,
            cwd: CHECKOUT,
          }).toString(),
        ),
      );
    }
    expect(outputs[1]).toEqual(outputs[0]);
    expect(outputs[0]).toMatchObject({
      facts: [expect.arrayContaining([true, false]), true, true],
      rows: [{ discriminator: 'dogs' }, { discriminator: 'animals' }],
      shaped: [
        ['k', { home: { city: 'Oslo' }, first: { name: 'Rex', tricks: ['sit'] } }],
        ['k', { home: null, first: null }],
      ],
    });
  });

  it('of mortise/spec runs with nothing but the language', async () => {
    const program = `
      import { defineModel, entity, projection, spec, t } from './spec.js';
      class Item { id; price; }
      defineModel({ items: entity(Item, { id: t.int(), price: t.decimal(6, 2) }) });
      const item = { id: 1, price: '10.00' };
      report([spec(Item, i => i.price.gt('9')).isSatisfiedBy(item), projection(Item, i => i.price.times(3)).apply(item)].join());`;
    let reported;
    const globals = { report: (text: string) => (reported = text) };
    runInNewContext(await bundle(program, { platform: 'browser', minify: true }), globals, {
      contextCodeGeneration: { strings: false },
    });
    expect(reported).toBe('true,30.00');
  });
});
