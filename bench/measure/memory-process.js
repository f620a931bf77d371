// What Mortise keeps in memory over a million rows, queries or units of work. Each check gets a new process.
import { connectToShop } from '../contenders/mortise.js';
import { orderValues, SIZES } from '../shop/data.js';
import { serve } from './child.js';
import { liveBytes } from './live-bytes.js';

const MEGABYTE = 2 ** 20;

const megabytes = bytes => Number((bytes / MEGABYTE).toFixed(1));

/** Runs `work(from, to)` for the first tenth and then for the rest, and takes a `reading` after each. */
async function inTwoParts(count, work, reading) {
  await work(0, count / 10);
  const first = reading();
  await work(count / 10, count);
  return [first, reading()];
}

/** A forked process may inherit its parent's high-water mark, so the peak is sampled. */
function residentPeak() {
  let peak = 0;
  return {
    watch(n) {
      if (n % 500 === 0) peak = Math.max(peak, process.memoryUsage.rss());
    },
    read: () => megabytes(peak),
  };
}

const liveHeap = () => megabytes(liveBytes());

const CHECKS = {
  bulkInsert(db, count) {
    const peak = residentPeak();
    function* rows(from, to) {
      for (let n = from; n < to; n++) {
        peak.watch(n);
        yield orderValues(n);
      }
    }
    return inTwoParts(count, (from, to) => db.archivedOrders.bulkInsert(rows(from, to)), peak.read);
  },

  stream(db, count) {
    const peak = residentPeak();
    const read = async (from, to) => {
      let seen = 0;
      for await (const order of db.archivedOrders.where(o => o.id.between(from + 1, to)).stream()) {
        peak.watch(order.id);
        seen++;
      }
      if (seen !== to - from) throw new Error(`The stream gave ${seen} of ${to - from} rows.`);
    };
    return inTwoParts(count, read, peak.read);
  },

  shapes(db, count) {
    const query = async (from, to) => {
      for (let n = from; n < to; n++) {
        // A new tag makes a new plan and a new prepared statement. A new field makes new code for the reader too.
        const field = `f${Math.floor(n / 10)}`;
        await db.products
          .tag(`q${n}`)
          .select(p => ({ [field]: p.id }))
          .first();
      }
    };
    return inTwoParts(count, query, liveHeap);
  },

  unitsOfWork(db, count) {
    const work = async (from, to) => {
      for (let n = from; n < to; n++) {
        const uow = db.unitOfWork();
        const product = await uow.products.get((n % SIZES.products) + 1);
        if (n % 10 === 0) product.price++;
        await uow.saveChanges();
      }
    };
    return inTwoParts(count, work, liveHeap);
  },
};

serve({
  async check(name, target, count) {
    const db = await connectToShop(target);
    const readings = await CHECKS[name](db, count);
    const resident = megabytes(process.memoryUsage.rss());
    await db.close();
    return { readings, resident };
  },
});
