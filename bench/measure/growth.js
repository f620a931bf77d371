// Growth is measured on SQLite, where no server's time hides Mortise's own.
import { SIZES } from '../shop/data.js';
import { createStore } from '../shop/store.js';
import { startChild } from './child.js';
import { median, rounded } from './statistics.js';

export const COUNTS = [10_000, 100_000];
const STEPS = ['driverRead', 'read', 'include', 'detect', 'saveOne', 'update', 'insert'];
const WARM_UPS = 8;
const ROUNDS = 5;
/** Samples of the small size in each round, which is cheap and varies more. */
const SMALL_SAMPLES = 2;

export async function measureGrowth() {
  const [small, large] = COUNTS;
  const store = await createStore('sqlite', '', { ...SIZES, orders: large, orderLines: large });
  const child = startChild('./growth-process.js', ['--expose-gc']);
  try {
    await child.call('open', { database: 'sqlite', url: store.url, poolSize: 1 });
    child.pin();
    const [times, unpaused] = [{}, {}];
    for (const step of STEPS) {
      const time = async count => {
        const taken = await child.call('time', step, count);
        if (step === 'insert') await store.removeNewOrders();
        return taken;
      };
      for (let warmUp = 0; warmUp < WARM_UPS; warmUp++) await time(small);
      const samples = [[], []];
      for (let round = 0; round < ROUNDS; round++) {
        for (let sample = 0; sample < SMALL_SAMPLES; sample++) samples[0].push(await time(small));
        samples[1].push(await time(large));
      }
      const medians = name => samples.map(ofSize => rounded(median(ofSize.map(sample => sample[name]))));
      [times[step], unpaused[step]] = [medians('taken'), medians('unpaused')];
    }
    const heaps = [];
    for (const count of COUNTS) {
      const { plain, tracked } = await child.call('bytesPerEntity', count);
      heaps.push({ plain: Math.round(plain), tracked: Math.round(tracked) });
    }
    return { times, unpaused, heaps };
  } finally {
    await child.stop();
    await store.drop();
  }
}
