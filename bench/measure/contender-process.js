// One library on one driver, in a process of its own.
import { workloadOf } from '../workloads.js';
import { serve } from './child.js';
import { fingerprintOfResult } from './fingerprints.js';
import { serveRequests } from './requests.js';
import { countRoundTrips } from './round-trips.js';

const CHECKED_CALL = 42;

let contender;
let calls = 0;

const waysOf = operation => [contender[operation] ?? []].flat();

serve({
  async open(file, target) {
    contender = await (await import(`../contenders/${file}`)).open(target);
  },

  countWays: operation => waysOf(operation).length,

  /** Calls for at least `duration`, and gives the milliseconds that one call took. */
  async sample(operation, way, duration) {
    const method = waysOf(operation)[way];
    const { input } = workloadOf(operation);
    // The first call of `input` may build the rows.
    input(0);
    const started = performance.now();
    let [done, elapsed] = [0, 0];
    // The clock is read ever more rarely, since it costs a few percent of the fastest calls.
    for (let batch = 1; elapsed < duration; batch = Math.ceil(done / 8)) {
      for (let left = batch; left > 0; left--) await method(...input(calls++));
      done += batch;
      elapsed = performance.now() - started;
    }
    return elapsed / done;
  },

  async check(operation, way) {
    const { input, written } = workloadOf(operation);
    const { result, roundTrips } = await countRoundTrips(() =>
      waysOf(operation)[way](...input(CHECKED_CALL)),
    );
    return { roundTrips, fingerprint: written ? undefined : fingerprintOfResult(operation, result) };
  },

  /** A request uses the compiled query where there is one. */
  requests(way, duration) {
    const methods = {
      ...contender,
      byKey: contender.byKeyCompiled ?? contender.byKey,
      graph: waysOf('graph')[way],
    };
    return serveRequests(operation => methods[operation], duration);
  },

  close: async () => void (await contender.close()),
});
