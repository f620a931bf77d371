import { expect, it } from 'vitest';
import { eachDatabase } from '../support/index.js';
import { idsOf, range, shop } from './shop.js';

eachDatabase('the rows of a collection', target => {
  it('come in key order, in whatever order the database finds them', async () => {
    const { db, raw } = await target.open(shop);
    // An index that covers a query gives its rows in the index's order, and a heap in that of their inserts.
    await raw.exec('create index by_rank on items (maker_id, "rank")');
    const ids = range(300).map(n => ((n * 7919) % 601) - 300);
    await db.makers.bulkInsert(range(3).map(id => ({ id, name: `m${id}` })));
    await db.items.bulkInsert(ids.map((id, rank) => ({ id, rank, makerId: (rank % 2) + 1 })));
    const expected = [0, 1, 2].map(rest => ids.filter((_, rank) => rank % 2 === rest).sort((a, b) => a - b));

    const makers = db.makers.orderBy(m => m.id);
    const included = await makers.include('items').toArray();
    expect(included.map(maker => idsOf(maker.items))).toEqual(expected);
    expect(await makers.select(m => m.items.select(item => item.rank)).toArray()).toEqual(
      expected.map(keys => keys.map(id => ids.indexOf(id))),
    );
    const uow = db.unitOfWork();
    const maker = await uow.makers.get(2);
    await uow.load(maker, 'items');
    expect(idsOf(maker.items!)).toEqual(expected[1]);
  });
});
