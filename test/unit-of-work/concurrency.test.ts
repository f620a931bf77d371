import { beforeEach, describe, expect, it } from 'vitest';
import {
  ConcurrencyError,
  defineModel,
  entity,
  ForeignKeyViolationError,
  NotFoundError,
  t,
  type Params,
} from '../../src/index.js';
import { eachDatabase } from '../support/index.js';
import { failure, make, sharedDatabase } from './support.js';

class Label {
  text!: string;
}
class Doc {
  id!: number;
  version!: number;
  title!: string;
  body!: string;
  views!: number;
  labels!: Label[];
}
class Stamped {
  id!: number;
  name!: string;
  at!: Date | null;
  data!: { n: number } | null;
}
class Order {
  id!: number;
  version!: number;
  lines?: Line[];
  docs?: Doc[];
}
class Line {
  id!: number;
  orderId!: number;
  quantity!: number;
  discounts?: Discount[];
}
class Discount {
  id!: number;
  lineId!: number;
  percent!: number;
}

const id = t.int().key().generated();
const model = defineModel(
  {
    docs: entity(Doc, {
      id,
      version: t.rowVersion({ maintainedBy: 'database' }),
      title: t.string(20),
      body: t.string(20),
      views: t.int().default(0),
      labels: t.ownedMany(Label, { text: t.string(10) }),
    }),
    stampeds: entity(Stamped, {
      id,
      name: t.string(10),
      at: t.timestamp().type({ postgres: 'timestamptz', mysql: 'datetime(6)' }).nullable().concurrencyToken(),
      data: t.json<{ n: number }>().nullable().concurrencyToken(),
    }),
    orders: entity(
      Order,
      { id, version: t.rowVersion(), lines: t.hasMany(() => Line), docs: t.manyToMany(() => Doc) },
      { aggregate: ['lines.discounts', 'docs'] },
    ),
    lines: entity(
      Line,
      { id, orderId: t.int(), quantity: t.int(), discounts: t.hasMany(() => Discount) },
      { table: 'order_lines' },
    ),
    discounts: entity(Discount, { id, lineId: t.int(), percent: t.int() }),
  },
  { naming: 'snake_case' },
);

eachDatabase('optimistic concurrency', target => {
  const s = sharedDatabase(target, model);
  const doc = () => s.rows('select title, body, views, version from docs where id = 1');
  beforeEach(async () => {
    await s.db.docs.bulkInsert([1, 2, 3].map(n => ({ id: n, title: 'title', body: 'body' })));
  });

  /** Both sides change the title; I also change the body, and they the views. */
  async function conflicted() {
    const uow = s.db.unitOfWork();
    const mine = Object.assign(await uow.docs.get(1), { title: 'mine', body: 'my body' });
    await s.raw.exec("update docs set title = 'theirs', views = 5 where id = 1");
    return { uow, mine, error: await failure(uow.saveChanges(), ConcurrencyError) };
  }

  it.each(['update', 'delete'])('lets exactly one of two writers %s', async kind => {
    const units = [s.db.unitOfWork(), s.db.unitOfWork()];
    for (const [n, uow] of units.entries()) {
      const row = await uow.docs.get(1);
      if (kind === 'update') row.title = `writer ${n}`;
      else uow.remove(row);
    }
    const outcomes = await Promise.allSettled(units.map(uow => uow.saveChanges()));
    expect(outcomes.flatMap(o => (o.status === 'rejected' ? [o.reason.code] : []))).toEqual([
      'CONCURRENCY_CONFLICT',
    ]);
    const winner = outcomes.findIndex(outcome => outcome.status === 'fulfilled');
    expect(await doc()).toEqual(kind === 'update' ? [[`writer ${winner}`, 'body', 0, 2]] : []);
  });

  it('gives the three sets of values, and keeps them out of the message', async () => {
    const { mine, error } = await conflicted();
    const [{ entity: subject, original, mine: edited, theirs }] = error.conflicts;
    expect(subject).toBe(mine);
    expect([original.title, edited.title, theirs!.title, theirs!.version]).toEqual([
      'title',
      'mine',
      'theirs',
      2,
    ]);
    expect(error.message + JSON.stringify(error)).not.toMatch(/my body/);
    expect(mine.version).toBe(1);
  });

  it('reports every conflict of a save, and no other entity', async () => {
    const uow = s.db.unitOfWork();
    const docs = await uow.docs.orderBy(d => d.id).toArray();
    docs[0].views = docs[1].views = 1;
    uow.remove(docs[2]);
    await s.raw.exec('delete from docs where id = 2; update docs set views = 9 where id = 3');
    const { conflicts } = await failure(uow.saveChanges(), ConcurrencyError);
    expect(conflicts.map(c => [c.entity.id, c.theirs?.views])).toEqual([
      [2, undefined],
      [3, 9],
    ]);
    expect(await doc()).toEqual([['title', 'body', 0, 1]]);
  });

  it.each<[string, (error: ConcurrencyError) => void, unknown[]]>([
    ['mine wins', error => error.mineWins(), ['mine', 'my body', 0, 3]],
    ['theirs wins', error => error.theirsWins(), ['theirs', 'body', 5, 2]],
    ['a merge', error => error.merge(), ['mine', 'my body', 5, 3]],
    [
      'a merge by callback',
      error => error.merge(c => `${c.mine}+${c.theirs}`),
      ['mine+theirs', 'my body', 5, 3],
    ],
  ])('resolves by %s', async (_, resolve, expected) => {
    const { uow, mine, error } = await conflicted();
    resolve(error);
    await uow.saveChanges();
    expect(await doc()).toEqual([expected]);
    expect([mine.title, mine.body, mine.views, mine.version]).toEqual(expected);
  });

  it("merges another writer's owned list", async () => {
    const uow = s.db.unitOfWork();
    const mine = Object.assign(await uow.docs.get(1), { title: 'mine' });
    await s.db.transaction(async other => (await other.docs.get(1)).labels.push({ text: 'theirs' }));
    (await failure(uow.saveChanges(), ConcurrencyError)).merge();
    await uow.saveChanges();
    expect([mine.labels, await s.db.docs.get(1)]).toEqual([[{ text: 'theirs' }], mine]);
  });

  it('resolves a conflict with a deleted row', async () => {
    const uow = s.db.unitOfWork();
    const docs = await uow.docs.orderBy(d => d.id).toArray();
    for (const row of docs) row.title = 'mine';
    await s.raw.exec('delete from docs where id < 3');
    const { conflicts } = await failure(uow.saveChanges(), ConcurrencyError);
    expect(() => conflicts[0].merge()).toThrow(NotFoundError);
    conflicts[0].mineWins();
    conflicts[1].theirsWins();
    await uow.saveChanges();
    expect(await s.rows('select id, title from docs order by id')).toEqual([
      [1, 'mine'],
      [3, 'mine'],
    ]);
  });

  it.runIf(target.name !== 'sqlite')(
    'shows the latest values inside a transaction, which can go on',
    async () => {
      await s.db.transaction(async uow => {
        (await uow.docs.get(1)).body = 'my body';
        await s.raw.exec('update docs set views = 5 where id = 1');
        (await failure(uow.saveChanges(), ConcurrencyError)).merge();
      });
      expect(await doc()).toEqual([['title', 'my body', 5, 3]]);
    },
  );

  it('checks against a version that was copied onto a tracked entity', async () => {
    await s.raw.exec('update docs set views = 5 where id = 1');
    const uow = s.db.unitOfWork();
    Object.assign(await uow.docs.get(1), { title: 'stale form', version: 1 });
    await failure(uow.saveChanges(), ConcurrencyError);
  });

  it('never writes a detached entity that lacks its version', async () => {
    const save = s.db.transaction(uow => uow.docs.update({ id: 1, title: 'blind' }));
    expect((await failure(save, ConcurrencyError)).message).toMatch(/docs\.version has no value/);
  });

  it('starts a version again after the last 32-bit one', async () => {
    await s.db.orders.bulkInsert([{ id: 1, version: 2 ** 31 - 1 }]);
    const order = await s.db.transaction(async uow => {
      uow.lines.create({ orderId: 1, quantity: 1 });
      return uow.orders.get(1);
    });
    expect([order.version, await s.rows('select version from orders')]).toEqual([1, [[1]]]);
  });

  it.each([1, 3])(
    "matches tokens that are null, JSON or in another writer's microseconds (%i rows)",
    async count => {
      await s.raw.exec(`insert into stampeds (id, name, at, data) values
      (1, 'a', '2026-01-02 03:04:05.678901${target.name === 'postgres' ? '+00' : ''}', '{ "n" : 1 }'), (2, 'b', null, null), (3, 'c', null, '{"n":3}')`);
      const uow = s.db.unitOfWork();
      const rows = await uow.stampeds
        .orderBy(x => x.id)
        .take(count)
        .toArray();
      for (const name of ['first', 'second']) {
        for (const row of rows) row.name = name;
        expect((await uow.saveChanges()).updated).toBe(count);
      }
      await s.raw.exec("update stampeds set at = '2020-01-01 00:00:00' where id = 1");
      uow.remove(rows);
      expect((await failure(uow.saveChanges(), ConcurrencyError)).conflicts.map(c => c.entity)).toEqual([
        rows[0],
      ]);
    },
  );

  describe('aggregates', () => {
    const versions = async () => (await s.rows('select version from orders order by id')).flat();
    beforeEach(async () => {
      const line = make(Line, { id: 1, quantity: 1, discounts: [make(Discount, { id: 1, percent: 5 })] });
      await s.db.transaction(uow => uow.add([make(Order, { id: 1, lines: [line] }), make(Order, { id: 2 })]));
    });

    it.each<[string, (order: Order) => unknown]>([
      ['an edited grandchild', order => order.lines![0].discounts![0].percent++],
      ['a new child', order => order.lines!.push(make(Line, { quantity: 2 }))],
      ['a removed child', order => order.lines!.pop()],
      ['a new link', order => order.docs!.push(make(Doc, { title: 'new', body: '' }))],
    ])("advances the root's version once for %s, and so conflicts", async (_, edit) => {
      const [first, second] = [s.db.unitOfWork(), s.db.unitOfWork()];
      const [order, stale] = [await first.orders.get(1), await second.orders.get(1)];
      edit(order);
      await first.saveChanges();
      expect([order.version, await versions()]).toEqual([2, [2, 1]]);
      stale.lines!.push(make(Line, { quantity: 3 }));
      const error = await failure(second.saveChanges(), ConcurrencyError);
      expect(error.conflicts.map(conflict => conflict.entity)).toEqual([stale]);
    });

    it('advances roots that are not tracked', async () => {
      await s.db.transaction(async uow => (await uow.discounts.get(1)).percent++);
      expect(await versions()).toEqual([2, 1]);
      await s.db.transaction(async uow => ((await uow.lines.get(1)).orderId = 2));
      expect(await versions()).toEqual([3, 2]);
      await s.db.transaction(uow => uow.discounts.removeByKey(1));
      expect(await versions()).toEqual([3, 3]);
    });

    it.each<[string, (db: typeof s.db) => Promise<unknown>, number[]]>([
      ['executeUpdate of a grandchild', db => db.discounts.executeUpdate({ percent: 6 }), [2, 1]],
      [
        'executeUpdate that moves a child',
        db => db.lines.executeUpdate(l => ({ orderId: l.orderId.plus(1) })),
        [2, 2],
      ],
      ['executeUpdate in batches', db => db.lines.executeUpdate({ orderId: 2 }, { batchSize: 1 }), [2, 2]],
      [
        "executeDelete by the root's version",
        db =>
          db.lines
            .where(l => l.orderId.in(db.orders.where(o => o.version.eq(1)).select(o => o.id)))
            .executeDelete(),
        [2, 1],
      ],
      [
        'a compiled executeUpdate',
        db =>
          db.compile((q, p: Params<{ to: number }>) => q.lines.executeUpdate({ orderId: p.to }))({ to: 2 }),
        [2, 2],
      ],
      ['executeDelete of no row', db => db.lines.where(l => l.quantity.gt(9)).executeDelete(), [1, 1]],
      [
        'bulkInsert',
        db =>
          db.lines.bulkInsert([
            { orderId: 2, quantity: 1 },
            { orderId: 2, quantity: 2 },
          ]),
        [1, 2],
      ],
      ['bulkInsert of a grandchild', db => db.discounts.bulkInsert([{ lineId: 1, percent: 1 }]), [2, 1]],
      ['upsert that moves a child', db => db.lines.upsert({ id: 1, orderId: 2, quantity: 1 }), [2, 2]],
      [
        "a write in a unit of work's transaction",
        db => db.transaction(uow => uow.discounts.forUpdate().executeDelete()),
        [2, 1],
      ],
    ])('advances the roots above %s', async (_, write, expected) => {
      await write(s.db);
      expect(await versions()).toEqual(expected);
    });

    it('advances no root for a set-based write that fails', async () => {
      await failure(s.db.lines.executeUpdate({ orderId: 9 }), ForeignKeyViolationError);
      expect(await versions()).toEqual([1, 1]);
    });
  });
});
