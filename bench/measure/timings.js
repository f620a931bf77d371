// Times the workloads in interleaved rounds, then checks that every contender gave the same results.
import { bestWay, withEntrants } from './entrants.js';
import { fingerprintOfRows } from './fingerprints.js';
import { inTurn, summary } from './statistics.js';

/** The compiler needs some hundred calls of a save to finish with it, and works in the pauses. */
const WARM_UP = { slices: 5, each: 250 };
const SAMPLE = 40;
const FEWEST_ROUNDS = 2;
/** A contender that has used this many milliseconds on a workload sits out its remaining rounds. */
const ALLOWANCE = 1500;

async function time(workload, entrants, store, rounds) {
  const { operation, undo } = workload;
  const sample = async (child, way, duration) => {
    const taken = await child.call('sample', operation, way, duration);
    await undo?.(store);
    return taken;
  };
  const runs = [];
  for (const entrant of entrants) {
    const ways = await entrant.child.call('countWays', operation);
    if (ways === 0) continue;
    const way = await bestWay(ways, async way => {
      const { slices, each } = WARM_UP;
      let latest;
      for (let used = 0; used < slices * each; used += Math.max(latest, each))
        latest = await sample(entrant.child, way, each);
      return latest;
    });
    runs.push({ ...entrant, workload, way, samples: [] });
  }
  for (let round = 0; round < rounds; round++) {
    for (const { child, way, samples } of inTurn(runs, round)) {
      const used = samples.reduce((total, taken) => total + taken, 0);
      if (round < FEWEST_ROUNDS || used < ALLOWANCE) samples.push(await sample(child, way, SAMPLE));
    }
  }
  return runs;
}

async function check({ child, workload, way }, store) {
  const { roundTrips, fingerprint } = await child.call('check', workload.operation, way);
  if (!workload.written) return { roundTrips, fingerprint };
  const rows = await store.query(workload.written);
  await workload.undo(store);
  return { roundTrips, fingerprint: fingerprintOfRows(rows) };
}

export function measureTimings(contenders, store, { workloads, rounds }) {
  return withEntrants(contenders, store, 1, async entrants => {
    const runs = [];
    for (const workload of workloads) runs.push(...(await time(workload, entrants, store, rounds)));

    // Counting round trips patches the sockets, so it waits until nothing more is timed.
    const expected = new Map();
    const results = [];
    for (const run of runs) {
      const { library, driver, workload, samples } = run;
      const { roundTrips, fingerprint } = await check(run, store);
      const subject = workload.otherwise ?? workload.operation;
      if (!expected.has(subject)) expected.set(subject, fingerprint);
      if (fingerprint !== expected.get(subject)) {
        throw new Error(
          `${library} on ${driver} differs from the driver in "${workload.title}": ${fingerprint}, not ${expected.get(subject)}.`,
        );
      }
      results.push({ operation: workload.operation, library, driver, roundTrips, ...summary(samples) });
    }
    return results;
  });
}
