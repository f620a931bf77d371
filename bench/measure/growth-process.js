// How Mortise's time grows with the number of entities. It runs with --expose-gc.
import { GCProfiler } from 'node:v8';
import Sqlite from 'better-sqlite3';
import { connectToShop } from '../contenders/mortise.js';
import { orderOf } from '../contenders/raw-better-sqlite3.js';
import { SQL } from '../contenders/raw-sql.js';
import { raiseTotal } from '../contenders/shared.js';
import { newOrders } from '../shop/data.js';
import { newOrder } from '../shop/mortise-shop.js';
import { serve } from './child.js';
import { liveBytes } from './live-bytes.js';

const LINES_PER_ORDER = 5;

let db;
let driverRange;

const firstOrders = (source, count) => source.orders.where(o => o.id.lte(count));

async function loaded(count) {
  const uow = db.unitOfWork();
  return { uow, orders: await firstOrders(uow, count).toArray() };
}

/** Each takes a number of entities, does what is not timed, and gives what is. */
const STEPS = {
  driverRead: count => () => driverRange.all(1, count).map(orderOf),
  read: count => () => loaded(count),
  include: count => () =>
    firstOrders(db.unitOfWork(), Math.round(count / (LINES_PER_ORDER + 1)))
      .include('lines')
      .toArray(),
  async detect(count) {
    const { uow, orders } = await loaded(count);
    orders.forEach(raiseTotal);
    return () => uow.detectChanges();
  },
  async update(count) {
    const { uow, orders } = await loaded(count);
    orders.forEach(raiseTotal);
    return () => uow.saveChanges();
  },
  insert(count) {
    const orders = newOrders(count / 10, 9).map(newOrder);
    return () => {
      const uow = db.unitOfWork();
      uow.orders.add(orders);
      return uow.saveChanges();
    };
  },
  async saveOne(count) {
    const { uow, orders } = await loaded(count);
    raiseTotal(orders[count / 2]);
    return () => uow.saveChanges();
  },
};

async function heapOf(load) {
  const before = liveBytes();
  const kept = await load();
  return (liveBytes() - before) / kept.orders.length;
}

serve({
  async open(target) {
    db = await connectToShop(target);
    driverRange = new Sqlite(target.url).prepare(SQL.range).raw();
  },

  async time(step, count) {
    const work = await STEPS[step](count);
    // Each sample pays for its own garbage, and for nobody else's.
    globalThis.gc();
    const collector = new GCProfiler();
    collector.start();
    const started = performance.now();
    await work();
    const taken = performance.now() - started;
    const paused = collector.stop().statistics.reduce((total, { cost }) => total + cost / 1000, 0);
    return { taken, unpaused: taken - paused };
  },

  async bytesPerEntity(count) {
    const plain = await heapOf(async () => ({ orders: await firstOrders(db, count).toArray() }));
    return { plain, tracked: await heapOf(() => loaded(count)) };
  },
});
