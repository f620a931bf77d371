import { expect, it } from 'vitest';
import { sqlite } from '../../../src/dialects/sqlite/index.js';
import { connect, defineModel, entity, matches, t, UnsupportedError } from '../../../src/index.js';
import { Workspace } from '../../cli/workspace.js';
import { migration, noModel, table } from '../../migrations/project.js';
import { eachDatabase } from '../../support/index.js';
import { FOREVER, garage, pause } from './garage.js';

class Van {
  id!: number;
  tenantId!: string;
  isDrivable!: boolean;
  deletedAt!: Date | null;
  updatedAt!: Date;
  radios?: Radio[];
}
class Radio {
  id!: number;
  tenantId!: string;
  vanId!: number;
  volume!: number;
  van?: Van;
}

const fleet = defineModel({
  vans: entity(
    Van,
    {
      id: t.int().key(),
      tenantId: t.string(10),
      isDrivable: t.boolean(),
      deletedAt: t.timestamp().nullable(),
      updatedAt: t.timestamp(),
      radios: t.hasMany(() => Radio, 'vanId'),
    },
    {
      temporal: true,
      tenant: 'tenantId',
      softDelete: 'deletedAt',
      stamps: { updatedAt: 'updatedAt' },
      filters: { drivable: v => v.isDrivable },
    },
  ),
  radios: entity(
    Radio,
    {
      id: t.int().key(),
      tenantId: t.string(10),
      vanId: t.int(),
      volume: t.int(),
      van: t.belongsTo(() => Van, 'vanId'),
    },
    { temporal: true, tenant: 'tenantId', filters: { drivable: r => r.van.isDrivable } },
  ),
});

eachDatabase('history with other features', target => {
  it('applies filters as they stood, and never leaves the tenant', async () => {
    const { db } = await target.open(fleet);
    const [a, b] = [db.forTenant('a'), db.forTenant('b')];
    for (const [id, view] of [a, b].entries()) {
      await view.transaction(uow => {
        uow.vans.create({ id, isDrivable: true });
        uow.radios.create({ id, vanId: id, volume: 1 });
      });
    }
    const then = await pause();
    for (const view of [a, b]) {
      await view.vans.executeUpdate({ isDrivable: false });
      await view.radios.ignoreFilters().executeUpdate({ volume: 2 });
    }
    await a.vans.ignoreFilters('drivable').executeDelete();

    expect(await a.radios.asOf(then).include('van').toArray()).toMatchObject([
      { id: 0, van: { isDrivable: true } },
    ]);
    expect(await a.radios.asOf(new Date()).count()).toBe(0);
    expect(
      await a.radios
        .history()
        .select(v => v.entity.volume)
        .toArray(),
    ).toEqual([1]);
    expect(await a.radios.history().ignoreFilters().count()).toBe(2);
    expect([
      await a.vans.ignoreFilters().history().count(),
      await b.vans.ignoreFilters().history().count(),
    ]).toEqual([3, 2]);
    await expect(db.vans.history().count()).rejects.toThrow(/tenant/);

    await expect(a.unitOfWork().vans.restoreAsOf(1, then, { ignoreFilters: true })).rejects.toThrow(
      /no version/,
    );
    await a.transaction(uow => uow.vans.restoreAsOf(0, then));
    const van = await a.vans.single();
    expect(van).toMatchObject({ isDrivable: true, deletedAt: null });
    expect(van.updatedAt.getTime()).toBeGreaterThan(then.getTime());

    expect(await a.vans.history().purge({ before: FOREVER })).toBe(1);
    expect(await a.vans.ignoreFilters().history().purge({ before: FOREVER })).toBe(2);
    expect(await db.acrossTenants().vans.ignoreFilters().history().count()).toBe(3);
  });

  it('gives every type back as it was, under a key of several types', async () => {
    const model = defineModel({
      samples: table(
        {
          uuid: t.uuid().key(),
          big: t.bigint().key(),
          at: t.timestamp().key(),
          bytes: t.bytes(4).key(),
          money: t.decimal(38, 20),
          float: t.float(),
          flag: t.boolean(),
          text: t.string(),
          day: t.date(),
          time: t.time(),
          json: t.json(),
          list: t.array(t.int()),
          mood: t.enum(['glad', 'sad']).type({ postgres: 'mood' }),
        },
        { temporal: true },
      ),
    });
    const { db } = await target.open(model);
    const row = {
      uuid: '0190c1a0-0000-7000-8000-000000000001',
      big: 9007199254740993n,
      at: new Date('2020-02-29T23:59:59.999Z'),
      bytes: new Uint8Array([0, 255]),
      money: '123456789012345678.12345678901234567891',
      float: 0.1,
      flag: false,
      text: "it's \\ 𝄞 ",
      day: '2026-01-31',
      time: '13:05:00',
      json: { a: [1, null] },
      list: [1, 2],
      mood: 'glad',
    };
    await db.samples.bulkInsert([row]);
    await db.samples.executeUpdate({ flag: true });
    await db.samples.executeDelete();
    expect((await db.samples.history().toArray()).map(v => v.entity)).toEqual([row, { ...row, flag: true }]);
    expect(await db.schema.diff()).toEqual([]);
    expect(await db.samples.history().purge({ before: FOREVER, batchSize: 1 })).toBe(2);
    expect(await db.samples.history().count()).toBe(0);
  });

  it('keeps versions when the key changes and a column is converted', async () => {
    const { db, raw, url } = await target.open(noModel);
    const migrations = [
      migration(1, 'create', m => {
        m.createTable('lines', {
          columns: [
            { name: 'id', type: 'int' },
            { name: 'cents', type: 'int' },
          ],
          primaryKey: { name: 'pk_lines', columns: ['id'] },
          history: { table: 'linesHistory', validFrom: 'validFrom', validTo: 'validTo' },
        });
      }),
      migration(2, 'change', m => {
        m.dropPrimaryKey('lines', 'pk_lines');
        m.alterColumn('lines', { name: 'cents', type: 'bigint', using: '"cents" * 100' });
        m.addColumn('lines', { name: 'part', type: 'int', fill: 7 });
        m.addPrimaryKey('lines', { name: 'pk_lines', columns: ['id', 'part'] });
      }),
    ];
    await db.schema.migrate({ migrations, to: 'create' });
    await raw.exec('INSERT INTO "lines" VALUES (1, 1)');
    await raw.exec('UPDATE "lines" SET cents = 2');
    await db.schema.migrate({ migrations });
    await raw.exec('UPDATE "lines" SET cents = 300');
    const model = defineModel({
      lines: table({ id: t.int().key(), part: t.int().key(), cents: t.bigint() }, { temporal: true }),
    });
    const keyless = migration(3, 'keyless', m => m.dropPrimaryKey('lines', 'pk_lines'));
    await expect(db.schema.migrate({ migrations: [...migrations, keyless] })).rejects.toThrow(
      /needs a primary key/,
    );
    const { db: current } = await target.open(model, { url, create: false });
    expect(
      await current.lines
        .history()
        .select(v => [v.entity.part, v.entity.cents])
        .toArray(),
    ).toEqual([
      [7, 100n],
      [7, 200n],
      [7, 300n],
    ]);
  });

  it('refuses a full-text search of the past, whose index holds the present', async () => {
    const indexes = [{ on: ['text'], fullText: true }];
    const { db } = await target.open(
      defineModel({ posts: table({ id: t.int().key(), text: t.string(50) }, { temporal: true, indexes }) }),
    );
    await db.posts.bulkInsert([{ id: 1, text: 'green apples' }]);
    await db.posts.executeUpdate({ text: 'ripe pears' });
    expect([await db.posts.count(p => matches(p, 'pears')), await db.posts.history().count()]).toEqual([
      1, 2,
    ]);
    await expect(db.posts.asOf(new Date()).count(p => matches(p, 'pears'))).rejects.toThrow(/matches/);
  });

  it('follows a cascade from one schema into another', async () => {
    class Owner {}
    const schema = `mortise_owners_${process.pid}`;
    const { db, raw } = await target.open(
      defineModel({
        owners: table({ id: t.int().key() }, { schema }, Owner),
        pets: table(
          {
            id: t.int().key(),
            ownerId: t.int(),
            owner: t.belongsTo(() => Owner, 'ownerId', { onDelete: 'cascade' }),
          },
          { temporal: true },
        ),
      }),
    );
    if (target.name === 'mysql') target.defer(() => raw.exec(`DROP TABLE pets; DROP DATABASE ${schema}`));
    await db.owners.bulkInsert([{ id: 1 }]);
    await db.pets.bulkInsert([{ id: 1, ownerId: 1 }]);
    await db.owners.executeDelete();
    expect([await db.pets.history().count(), await db.pets.asOf(await pause()).count()]).toEqual([1, 0]);
  });

  it('is scaffolded as an option, and not as tables', async () => {
    const { url } = await target.open(garage);
    const project = new Workspace();
    await project.ok('scaffold', url, '--out', 'db');
    const model = project.read('db/model.ts');
    expect(model).toContain("temporal: { table: 'MakesAudit', validFrom: 'ValidFrom', validTo: 'ValidTo' }");
    expect(model).toContain("table: 'car_drivers_history'");
    expect(model).not.toMatch(/mortise_|Histor(?:y|ies): entity/);
    project.write('mortise.config.ts', `import { model } from './db/model.js';\nexport default { model };`);
    await project.ok('database', 'diff', '--url', url);
  });

  it.runIf(target.name === 'mysql')('refuses a cycle of cascades that it could not record', async () => {
    class A {}
    class B {}
    const linked = (other, self) =>
      table(
        {
          id: t.int().key(),
          otherId: t.int().nullable(),
          other: t.belongsTo(() => other, 'otherId', { onDelete: 'cascade' }),
        },
        { temporal: true },
        self,
      );
    await expect(target.open(defineModel({ as: linked(B, A), bs: linked(A, B) }))).rejects.toThrow(
      UnsupportedError,
    );
  });

  it.runIf(target.name === 'sqlite')('reads in a transaction of a read-only file', async () => {
    const { db, url } = await target.open(garage);
    await db.makes.bulkInsert([{ id: 1, name: 'a' }]);
    const reader = await connect(garage, sqlite(url, { readonly: true }));
    target.defer(() => reader.close());
    expect(await reader.transaction(uow => uow.makes.history().count())).toBe(1);
  });
});
