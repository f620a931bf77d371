import { beforeAll, describe, expect, it } from 'vitest';
import { defineModel, entity, t } from '../../../src/index.js';
import { eachDatabase } from '../../support/index.js';

class Memo {}
const memos = (options, more = {}) =>
  defineModel({
    memos: entity(
      Memo,
      {
        id: t.int().key(),
        text: t.string(20),
        createdAt: t.timestamp().type({ postgres: 'timestamptz(0)', mysql: 'datetime' }),
        createdBy: t.string(20),
        updatedAt: t.timestamp(),
        updatedBy: t.string(20).nullable(),
        ...more,
      },
      options,
    ),
  });
const stamps = {
  createdAt: 'createdAt',
  createdBy: 'createdBy',
  updatedAt: 'updatedAt',
  updatedBy: 'updatedBy',
};

eachDatabase('stamps', target => {
  const OLD = new Date('2001-01-01T00:00:00Z');
  const old = { createdAt: OLD, createdBy: 'old', updatedAt: OLD, updatedBy: 'old' };
  const recent = { asymmetricMatch: date => Math.abs(Date.now() - date) < 60_000 };
  const seen = [];
  let db, ada;
  beforeAll(async () => {
    const options = { stamps, softDelete: 'deletedAt', validate: memo => void seen.push(memo.createdBy) };
    ({ db } = await target.open(memos(options, { deletedAt: t.timestamp().nullable() })));
    ada = db.withScope({ actor: 'ada' });
  });

  it('stamps every kind of insert, before validators look', async () => {
    const memo = await ada.transaction(uow => uow.memos.create({ id: 1, text: '' }));
    await ada.memos.bulkInsert([{ id: 2, text: '' }]);
    await ada.memos.upsert({ id: 3, text: '' });
    const rows = await db.memos.orderBy(m => m.id).toArray();
    expect(rows).toMatchObject(
      Array(3).fill({ createdAt: recent, createdBy: 'ada', updatedAt: recent, updatedBy: 'ada' }),
    );
    expect([memo, seen]).toEqual([rows[0], ['ada']]);
    await expect(db.memos.bulkInsert([{ id: 4, text: '' }])).rejects.toThrow(/createdBy.*is required/);
  });

  it('stamps every kind of update, and leaves the creation alone', async () => {
    await db.memos.bulkInsert([11, 12, 13, 14, 15, 16, 17].map(id => ({ id, text: '', ...old })));
    await ada.transaction(async uow => {
      (await uow.memos.get(11)).text = 'edited';
      uow.memos.update({ id: 12, text: 'sent', createdBy: 'forged', updatedBy: 'forged' });
      await uow.memos.get(17);
    });
    const edit = db.compile(q => q.memos.where(m => m.id.eq(13)).executeUpdate({ text: 'set' }));
    await edit({}, { on: ada });
    await ada.memos.upsert({ id: 14, text: 'merged' });
    await ada.memos.where(m => m.id.eq(15)).executeDelete();
    await db.memos.where(m => m.id.eq(16)).executeUpdate({ text: 'anonymous' });
    const edited = { ...old, updatedAt: recent, updatedBy: 'ada' };
    expect(
      await db.memos
        .ignoreFilters()
        .where(m => m.id.gt(10))
        .orderBy(m => m.id)
        .toArray(),
    ).toMatchObject([...Array(5).fill(edited), { ...edited, updatedBy: null }, old]);
  });
});

describe('soft delete and stamps in a model', () => {
  it.each([
    [{ softDelete: 'text' }, /nullable timestamp or a boolean/],
    [{ softDelete: 'updatedAt' }, /nullable timestamp/],
    [{ softDelete: 'nothing' }, /not a column of memos/],
    [{ softDelete: { when: 'updatedAt' } }, /has no "when"/],
    [{ stamps: { createdAt: 'text' } }, /must be a timestamp/],
    [{ stamps: { createdAt: 'createdAt', updatedAt: 'createdAt' } }, /named twice/],
    [{ tenant: 'updatedBy' }, /must be a required/],
    [{ indexes: [{ on: ['text'], ignoreDeleted: true }] }, /needs the softDelete option/],
  ])('refuses %j', (options, message) => {
    expect(() => memos(options)).toThrow(message);
  });
});
