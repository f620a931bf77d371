import { expect } from 'vitest';
import { expectedSql } from './recorder.js';
import { store } from './store.js';

const UUID = '0190a8f0-7c3e-7abc-8def-0123456789ab';
const item = (id: number) => [id, `n${id}`, '1.00', true, null, 1, 1];
const order = [UUID, 'A1', '1.0000', '2026-01-31T13:05:00.003', '2001'];

expectedSql('writes', store, {
  'one row reads its identity': async ({ db, answer }) => {
    answer(/INSERT/, [[7]]);
    expect((await db.transaction(uow => uow.makers.create({ name: 'a' }))).id).toBe(7);
  },
  'many rows get their identities in order, through OUTPUT INTO': async ({ db, answer }) => {
    answer(/INSERT/, [[7], [8]]);
    const makers = await db.transaction(uow => ['a', 'b'].map(name => uow.makers.create({ name })));
    expect(makers.map(maker => maker.id)).toEqual([7, 8]);
  },
  'rows with no value at all': ({ db, answer }) => (
    answer(/INSERT/, [[1], [2]]),
    db.transaction(uow => [uow.tickets.create(), uow.tickets.create()])
  ),
  'identity insert': ({ db }) => db.transaction(uow => uow.makers.create({ id: 5, name: 'a' })),
  'bytes, JSON and text in a batch': ({ db }) =>
    db.notes.bulkInsert(
      ['a', 'b'].map(code => ({ code, body: 'é', data: { n: 1 }, file: Uint8Array.of(0, 255) })),
    ),
  'a key that a default makes, and a rowversion that is read back': async ({ db, answer }) => {
    answer(/INSERT/, [[UUID, order[3], '2001']]);
    expect(await db.transaction(uow => uow.orders.create({ number: 'A1', total: '1' }))).toMatchObject({
      id: UUID,
      version: 2001,
    });
  },
  'an update matches the rowversion and reads the next': async ({ db, answer }) => {
    answer(/^SELECT/, [order], [['2044', 1]]);
    const saved = await db.transaction(async uow =>
      Object.assign(await uow.orders.get(UUID), { total: '2' }),
    );
    expect(saved.version).toBe(2044);
  },
  'many updates and deletes': ({ db, answer }) => {
    answer(/^SELECT/, [1, 2, 3, 4].map(item));
    answer(/^(?:UPDATE|DELETE)/, 2, 2);
    return db.transaction(async uow => {
      const items = await uow.items.toArray();
      for (const changed of items.slice(0, 2)) changed.price = '2.00';
      uow.remove(items.slice(2));
    });
  },
  'an upsert locks the range of its keys': ({ db }) =>
    db.makers.upsert(
      [
        { name: 'a', parentId: 1 },
        { name: 'b', parentId: 1 },
      ],
      { on: 'name' },
    ),
  'a bulk load asks for the real types': ({ db, answer }) => {
    const columns = [
      { name: 'name', sqlType: { type: 'NVarChar', nullable: false, length: 80 } },
      { name: 'parent_id', sqlType: { type: 'IntN', nullable: true, length: 4 } },
    ];
    answer(/TOP/, { results: [{ columns, rows: [], rowCount: 0 }] });
    return db.makers.bulkInsert(Array.from({ length: 500 }, (_, at) => ({ name: `n${at}` })));
  },
  'set-based writes': async ({ db }) => {
    await db.items.where(i => i.maker.id.gt(1)).executeUpdate(i => ({ price: i.price.times(2) }));
    await db.orders.executeUpdate({ number: 'B' });
    await db.tickets.take(5).executeDelete();
  },
  'a null for bytes is not sent as text': ({ db }) => db.notes.executeUpdate({ file: null, token: null }),
  'purging history turns versioning off and on': ({ db, answer }) => {
    answer(/SELECT/, [[1, 7, '2025-02-01T00:00:00.000', '2025-01-01T00:00:00.000']]);
    return db.prices.history().purge({ before: new Date('2026-01-01T00:00:00Z') });
  },
  'clearing all tables': ({ db }) => db.schema.clear(),
});
