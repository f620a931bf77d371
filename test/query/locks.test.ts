import { beforeAll, expect, it } from 'vitest';
import { MortiseError, UnsupportedError } from '../../src/index.js';
import { eachDatabase, type Opened } from '../support/index.js';
import { range, shop } from './shop.js';

eachDatabase('forUpdate', target => {
  let db: Opened<typeof shop>['db'];

  beforeAll(async () => {
    ({ db } = await target.open(shop));
    await db.items.bulkInsert(range(30).map(id => ({ id })));
  });

  it('makes a read and its write one step', async () => {
    const add = () =>
      db.transaction(async uow => {
        (await uow.items.include('maker').forUpdate().get(1)).stock++;
      });
    await Promise.all(range(10).map(add));
    expect((await db.items.get(1)).stock).toBe(10);
  });

  it('needs a transaction, and rows of a table', async () => {
    await expect(db.items.forUpdate().toArray()).rejects.toThrow(/needs a transaction/);
    await expect(db.transaction(uow => uow.items.distinct().forUpdate().toArray())).rejects.toThrow(
      UnsupportedError,
    );
    await expect(db.transaction(uow => uow.items.forUpdate().count())).rejects.toThrow(UnsupportedError);
  });

  if (target.name === 'sqlite') {
    it('says that it cannot skip locked rows', async () => {
      await expect(db.transaction(uow => uow.items.forUpdate({ skipLocked: true }).first())).rejects.toThrow(
        UnsupportedError,
      );
    });
    return;
  }

  it('lets workers claim each row exactly once', async () => {
    const claims: number[] = [];
    const claim = (worker: number) =>
      db.transaction(
        async uow => {
          const item = await uow.items
            .where(i => i.rank.isNull())
            .forUpdate({ skipLocked: true })
            .firstOrNull();
          if (item) [item.rank] = [worker, claims.push(item.id)];
          return item !== null;
        },
        { isolation: 'readCommitted' },
      );
    await Promise.all(
      range(4).map(async worker => {
        while (await claim(worker));
      }),
    );
    expect(claims.sort((a, b) => a - b)).toEqual(range(30));
  });

  it('skips a locked row, or fails on it at once', async () => {
    await db.transaction(async holder => {
      await holder.items.forUpdate().get(1);
      expect((await db.transaction(uow => uow.items.forUpdate({ skipLocked: true }).first())).id).toBe(2);
      await expect(db.transaction(uow => uow.items.forUpdate({ noWait: true }).get(1))).rejects.toThrow(
        MortiseError,
      );
    });
  });
});
