import { bestWay, withEntrants } from './entrants.js';
import { inTurn, median, rounded, summary } from './statistics.js';

export const POOL_SIZE = 10;
/** The compiler shares the cores with the load, and takes seconds to finish. */
const WARM_UP = 5000;
const ROUND = 600;
const ROUNDS = 5;

export function measureMixedLoad(contenders, store) {
  return withEntrants(contenders, store, POOL_SIZE, async entrants => {
    const serve = async (child, way, duration) => {
      const outcome = await child.call('requests', way, duration);
      await store.restoreOrders();
      return outcome;
    };
    const runs = [];
    for (const entrant of entrants) {
      const { child } = entrant;
      const ways = await child.call('countWays', 'graph');
      await serve(child, 0, WARM_UP);
      const way =
        ways === 1 ? 0 : await bestWay(ways, async way => -(await serve(child, way, ROUND / 2)).throughput);
      runs.push({ ...entrant, way, outcomes: [] });
    }
    for (let round = 0; round < ROUNDS; round++) {
      for (const { child, way, outcomes } of inTurn(runs, round))
        outcomes.push(await serve(child, way, ROUND));
    }
    return runs.map(({ library, driver, outcomes }) => ({
      library,
      driver,
      throughput: summary(outcomes.map(outcome => outcome.throughput)),
      p99: rounded(median(outcomes.map(outcome => outcome.p99))),
    }));
  });
}
