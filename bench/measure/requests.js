// A web application's load: many requests at once, each a database call and the JSON of its answer.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { newOrders, SIZES } from '../shop/data.js';
import { workloadOf } from '../workloads.js';
import { percentile } from './statistics.js';

export const CONCURRENT_REQUESTS = 50;

const oneOrder = call => [workloadOf('byKey').input(call)[0], workloadOf('byKey').input(call)[0]];
const basket = newOrders(1, 3);

/** Of every 20 requests. */
const MIX = [
  [10, 'byKey', workloadOf('byKey').input],
  [5, 'filter', workloadOf('filter').input],
  [3, 'graph', oneOrder],
  [1, 'saveNew', () => [basket]],
  [1, 'change', oneOrder],
].flatMap(([share, operation, input]) => Array(share).fill({ operation, input }));

let calls = 0;

/** `methodOf(operation)` gives the contender's function. */
export async function serveRequests(methodOf, duration) {
  const latencies = [];
  const started = performance.now();
  const client = async () => {
    while (performance.now() - started < duration) {
      const call = calls++;
      // A step that shares no factor with the mix's length spreads each kind out.
      const { operation, input } = MIX[(call * 7) % MIX.length];
      const arrived = performance.now();
      await nextTurn();
      const answer = await methodOf(operation)(...input(call + Math.floor(call / SIZES.orders)));
      JSON.stringify(answer ?? null);
      latencies.push(performance.now() - arrived);
    }
  };
  await Promise.all(Array.from({ length: CONCURRENT_REQUESTS }, client));
  const seconds = (performance.now() - started) / 1000;
  return { throughput: latencies.length / seconds, p99: percentile(latencies, 0.99) };
}
