// Times the workloads in interleaved rounds, then checks that every contender gave the same results.
import { bestWay, withEntrants } from './entrants.js';
import { fingerprintOfRows } from './fingerprints.js';
import { inTurn, summary } from './statistics.js';

/** The compiler needs some hundred calls of a save to finish with it, and works in the pauses. */
const WARM_UP = { slices: 5, each: 250 };
const SAMPLE = 40;
const FEWEST_ROUNDS = 2;
/** A contender that has used this many milliseconds on a workload sits out its remaining rounds. */
const ALLOWANCE = 3000;

/** The workloads share a baseline, so they take their turns in the same rounds. */
async function time(workloads, entrants, store, rounds) {
  const sample = async ({ child, workload }, way, duration) => {
    const taken = await child.call('sample', workload.operation, way, duration);
    await workload.undo?.(store);
    return taken;
  };
  const runs = [];
  for (const run of entrants.flatMap(entrant => workloads.map(workload => ({ ...entrant, workload })))) {
    const ways = await run.child.call('countWays', run.workload.operation);
    if (ways === 0) continue;
    const way = await bestWay(ways, async way => {
      const { slices, each } = WARM_UP;
      let latest;
      for (let used = 0; used < slices * each; used += Math.max(latest, each))
        latest = await sample(run, way, each);
      return latest;
    });
    runs.push({ ...run, way, samples: [] });
  }
  for (let round = 0; round < rounds; round++) {
    for (const run of inTurn(runs, round)) {
      const used = run.samples.reduce((total, taken) => total + taken, 0);
      if (round < FEWEST_ROUNDS || used < ALLOWANCE) run.samples.push(await sample(run, run.way, SAMPLE));
    }
  }
  return runs;
}

const subjectOf = workload => workload.otherwise ?? workload.operation;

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
    if (!entrants.every(({ child }) => child.pin()))
      console.error('Without taskset the libraries run on different cores, and the ratios may vary more.');
    for (const subject of new Set(workloads.map(subjectOf))) {
      const alike = workloads.filter(workload => subjectOf(workload) === subject);
      runs.push(...(await time(alike, entrants, store, rounds)));
    }

    // Counting round trips patches the sockets, so it waits until nothing more is timed.
    const expected = new Map();
    const results = [];
    for (const run of runs) {
      const { library, driver, workload, samples } = run;
      const { roundTrips, fingerprint } = await check(run, store);
      const subject = subjectOf(workload);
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
