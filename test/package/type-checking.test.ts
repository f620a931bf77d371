import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { CHECKOUT, installPackage, type Consumer } from '../support/package.js';

const ENTITIES = 200;
/** About a third above what the model below takes, so that a costly change of the types is noticed. */
const INSTANTIATION_BUDGET = 550_000;

/** Each entity points at the next, and the last at the first. */
function cyclicModel(): string {
  const all = Array.from({ length: ENTITIES }, (_, n) => ({
    n,
    next: (n + 1) % ENTITIES,
    before: (n + ENTITIES - 1) % ENTITIES,
  }));
  return `import { connect, defineModel, entity, t, type Decimal } from 'mortise';
    ${all.map(({ n, next, before }) => `class E${n} { id!: number; name!: string | null; price!: Decimal; at!: Date; nextId!: number; next?: E${next}; items?: E${before}[] }`).join('\n')}
    const model = defineModel({
      ${all.map(({ n, next, before }) => `s${n}: entity(E${n}, { id: t.int().key().generated(), name: t.string(50).nullable(), price: t.decimal(10, 2), at: t.timestamp(), nextId: t.int(), next: t.belongsTo(() => E${next}), items: t.hasMany(() => E${before}) }),`).join('\n')}
    });
    const db = await connect(model, 'sqlite::memory:');
    ${all
      .map(
        ({
          n,
        }) => `export const a${n}: string | null = (await db.s${n}.where(r => r.next.next.name.eq('x').and(r.items.some(i => i.price.gt('1')))).include('items', q => q.take(2).include('next')).first()).items[0].next.name;
    export const b${n}: Date = (await db.s${n}.orderBy(r => r.at).select(r => ({ items: r.items.select(i => ({ at: i.next.at })) })).first()).items[0].at;`,
      )
      .join('\n')}`;
}

describe('the compiler', { timeout: 120_000 }, () => {
  let consumer: Consumer;
  beforeAll(async () => void (consumer = await installPackage()), 300_000);
  afterAll(() => consumer?.remove());

  function check(source: string, ...flags: string[]): Promise<string> {
    consumer.write('main.ts', source);
    const compilerOptions = {
      strict: true,
      target: 'ES2022',
      module: 'NodeNext',
      types: [],
      noEmit: true,
      skipLibCheck: true,
    };
    consumer.write('tsconfig.json', JSON.stringify({ compilerOptions, files: ['main.ts'] }));
    return consumer
      .node(join(CHECKOUT, 'node_modules/typescript/bin/tsc'), '-p', '.', '--singleThreaded', ...flags)
      .catch(error => error.message);
  }

  it('checks a cyclic model of 200 entities, with nested queries, within its budget', async () => {
    const output = await check(cyclicModel(), '--extendedDiagnostics');
    expect(output).not.toContain('error');
    expect(Number(/Instantiations:\s+(\d+)/.exec(output)![1])).toBeLessThan(INSTANTIATION_BUDGET);
  });

  it('names a mistake in one short line', async () => {
    const output = await check(`import { connect, defineModel, entity, t } from 'mortise';
      class Artist { id!: number; name!: string; albums?: Album[] }
      class Album { id!: number; artistId!: number }
      const artist = { id: t.int(), name: t.string(), albums: t.hasMany(() => Album) };
      const db = await connect(defineModel({ artists: entity(Artist, artist), albums: entity(Album, { id: t.int(), artistId: t.int() }) }), '');
      db.artists.where(a => a.id.eq('one'));
      db.artists.where(a => a.title.eq('x'));
      const first = await db.artists.first();
      first.albums.length;
      db.artists.include('album');
      entity(Artist, { ...artist, name: t.string().nullable() });`);
    expect(output.match(/(?<=error TS\d+: ).*/g)).toEqual([
      `Argument of type '"one"' is not assignable to parameter of type 'Operand<number> | null'.`,
      "Property 'title' does not exist on type 'ObjectExpression<Artist, never>'.",
      "'first.albums' is possibly 'undefined'.",
      `Argument of type '"album"' is not assignable to parameter of type '"albums"'.`,
      "Type 'Column<string | null, false>' is not assignable to type 'PropertyMapping<string> | undefined'.",
    ]);
  });
});
