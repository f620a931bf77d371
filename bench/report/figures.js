// Turns raw results into the figures that the tables and the chart show.
import { LIBRARY_NAMES } from '../contenders/index.js';
import { summary } from '../measure/statistics.js';
import { COLD_IMPORT, WORKLOADS } from '../workloads.js';

export const DATABASE_TITLES = { sqlite: 'SQLite', postgres: 'PostgreSQL', mariadb: 'MariaDB' };
export const PEERS = LIBRARY_NAMES.slice(2);

const fastest = entries => entries.toSorted((a, b) => a.ratio - b.ratio)[0];

/** Each sample is divided by the baseline's of the same round, since the machine's speed drifts. */
function ratedAgainst(baseline, entry) {
  const pairs = entry.samples.slice(0, baseline.samples.length);
  const { median, spread } = summary(pairs.map((taken, round) => taken / baseline.samples[round]));
  return { ...entry, ratio: median, spread };
}

/** A library's best result on any of its drivers. `standsIn` marks one that comes from the plainer workload. */
function entryOf(entries, { operation, otherwise }, matches) {
  const own = fastest(entries.filter(entry => entry.operation === operation && matches(entry)));
  if (own || !otherwise) return own;
  const other = entryOf(entries, { operation: otherwise }, matches);
  return other && { ...other, standsIn: true };
}

/** One for each workload that was measured: its baseline, and each library's result with its ratio to that. */
export function rowsOf(results, database) {
  const entries = [...(results.timings?.[database] ?? []), ...(results.coldImport?.[database] ?? [])];
  return [...WORKLOADS, COLD_IMPORT].flatMap(workload => {
    if (!entries.some(entry => entry.operation === workload.operation)) return [];
    const baseline = entryOf(
      entries,
      workload,
      entry => entry.library === 'driver' && entry.driver !== 'postgres',
    );
    if (!baseline) return [];
    const all = entries.map(entry => ratedAgainst(baseline, entry));
    const rated = matches => entryOf(all, workload, matches);
    const libraries = Object.fromEntries(
      LIBRARY_NAMES.map(name => [name, rated(entry => entry.library === name)]),
    );
    return {
      workload,
      baseline,
      target: workload.targets[database === 'postgres' ? 1 : 0],
      postgresJs: rated(entry => entry.library === 'driver' && entry.driver === 'postgres'),
      libraries,
      bestPeer: fastest(PEERS.flatMap(name => libraries[name] ?? [])),
    };
  });
}

export function databasesIn(results) {
  return Object.keys(DATABASE_TITLES).filter(database => rowsOf(results, database).length > 0);
}

export function geometricMean(values) {
  return Math.exp(values.reduce((total, value) => total + Math.log(value), 0) / values.length);
}

export const ratioText = ratio => ratio.toFixed(ratio < 9.995 ? 2 : ratio < 99.95 ? 1 : 0);

export const countText = count => Math.round(count).toLocaleString('en-US');

export function timeText(milliseconds) {
  const [value, unit] =
    milliseconds < 1
      ? [milliseconds * 1000, 'µs']
      : milliseconds < 1000
        ? [milliseconds, 'ms']
        : [milliseconds / 1000, 's'];
  return `${Number(value.toPrecision(3))} ${unit}`;
}
