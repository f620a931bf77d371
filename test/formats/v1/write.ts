// How the other files of this folder were written. It overwrites none of them: see ../README.md.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { addMigration } from '../../../src/migrations/files/add.js';
import { Decisions } from '../../../src/unit-of-work/two-phase/decisions.js';
import { eachDatabase } from '../../support/index.js';
import { dump } from '../dump.js';
import { modelAt, SAMPLES, SORTABLE } from './model.js';

const migrations = join(import.meta.dirname, 'migrations');
const create = (name: string, text: string) =>
  writeFileSync(join(import.meta.dirname, name), text, { flag: 'wx' });

it('writes the migrations and the snapshot', async () => {
  await addMigration({ directory: migrations, name: 'initial', model: modelAt(1) });
  await addMigration({ directory: migrations, name: 'rename_paint', model: modelAt(2) });
  const { file } = await addMigration({ directory: migrations, name: 'interrupted', model: modelAt(3) });
  const source = readFileSync(file, 'utf8')
    .replace('\n\n  up(m)', '\n  transaction: false,$&')
    .replace(/m\.addColumn.*\n/, `$&    m.sql("INSERT INTO makes (id, name) VALUES (9, 'Saab')");\n`);
  writeFileSync(file, source);
});

eachDatabase('the fixture', target => {
  it('is written', async () => {
    const { db, url, raw } = await target.open(modelAt(2), { create: false });
    await db.schema.migrate({ migrations, to: 'rename_paint' });
    await db.samples.bulkInsert(SAMPLES);
    await db.makes.bulkInsert([
      { id: 1, name: 'Volvo Trucks' },
      { id: 9, name: 'In the way' },
    ]);
    await db.drivers.bulkInsert([{ id: 1, name: 'Ann' }]);
    await db.drivers.executeDelete();
    await db.transaction(uow => {
      const drivers = [uow.drivers.create({ id: 2, name: 'Ann' })];
      uow.cars.create({
        id: 1,
        makeId: 1,
        color: 'red',
        badge: { text: 'GT' },
        stops: [{ place: 'Oslo' }],
        drivers,
      });
      uow.vans.create({ id: 2, makeId: 1, color: 'white', payload: 900 });
    });
    await db.transaction(async uow => {
      const car = await uow.cars.include('drivers').get(1);
      Object.assign(car, { color: 'blue', stops: [{ place: 'Bergen' }, { place: 'Bodø' }], drivers: [] });
      uow.vans.removeByKey(2);
    });

    await db.transaction(uow => uow.outbox.add({ topic: 'dead', key: 'a', payload: null }));
    await db.outbox.drain(() => Promise.reject(new Error('Refused')), { maxAttempts: 1, onError() {} });
    await db.transaction(uow => {
      uow.outbox.add({ topic: 'blocked', key: 'a', payload: [1] });
      uow.outbox.add({ topic: 'due', payload: { total: '9.90' }, headers: { trace: 'x' } });
    });

    const decisions = new Decisions(db.queryContext);
    await decisions.open('0194f3a0-0000-7000-8000-00000000000a', ['billing']);
    await decisions.open('0194f3a0-0000-7000-8000-00000000000b', ['billing', 'stock']);
    await decisions.decide('0194f3a0-0000-7000-8000-00000000000b', 'commit');

    await expect(db.schema.migrate({ migrations })).rejects.toThrow(/step 2/);

    const cursors: Record<string, string | null> = {};
    for (const name of SORTABLE)
      cursors[name] = (await db.samples.orderBy(row => row[name]).cursorPage({ size: 2 })).next;
    create(`${target.product}.cursors.json`, `${JSON.stringify(cursors, undefined, 2)}\n`);
    create(`${target.product}.sql`, await dump(target.product, url, raw));
  });
});
