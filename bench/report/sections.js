// The results as Markdown: one section for each generated block of docs/performance.md.
import { format } from 'prettier';
import { LIBRARY_NAMES } from '../contenders/index.js';
import { COUNTS } from '../measure/growth.js';
import { COLD_IMPORT } from '../workloads.js';
import {
  countText,
  DATABASE_TITLES,
  databasesIn,
  geometricMean,
  PEERS,
  ratioText,
  rowsOf,
  timeText,
} from './figures.js';

const LIBRARIES = LIBRARY_NAMES.slice(1);
const GROWTH_LIMIT = 12;
const RESIDENT_LIMIT = 150;
const START_UP_LIMIT = 50;
/** Of heap between the first tenth and the end. */
const FLAT_MEGABYTES = 2;

const verdict = isMet => (isMet ? 'met' : '**missed**');
const percent = share => `${Math.round(share * 100)}%`;
const driverName = driver => (driver === 'postgres' ? 'postgres.js' : driver);
const nameOf = ({ library, driver }) =>
  library === 'driver' ? driverName(driver) : `${library} on ${driverName(driver)}`;

/** The first `textColumns` are aligned left, and the others right. */
function table(head, rows, textColumns = 1) {
  const rule = head.map((_, column) => (column < textColumns ? '---' : '--:'));
  return [head, rule, ...rows].map(cells => `| ${cells.join(' | ')} |`).join('\n');
}

function perDatabase(databases, write) {
  return databases.map(database => `### ${DATABASE_TITLES[database]}\n\n${write(database)}`).join('\n\n');
}

function ratioCell(entry) {
  if (!entry) return '';
  return entry.standsIn && entry.library !== 'driver'
    ? `(${ratioText(entry.ratio)})`
    : ratioText(entry.ratio);
}

function summary(results) {
  const rows = databasesIn(results).flatMap(database => {
    const all = rowsOf(results, database).filter(
      row => row.workload !== COLD_IMPORT && row.libraries.Mortise,
    );
    if (all.length === 0) return [];
    const mean = name =>
      all.every(row => row.libraries[name])
        ? ratioText(geometricMean(all.map(({ libraries }) => libraries[name].ratio / libraries.driver.ratio)))
        : '';
    const wins = all.filter(row => row.libraries.Mortise.ratio < (row.bestPeer?.ratio ?? Infinity));
    return [[DATABASE_TITLES[database], ...LIBRARIES.map(mean), `${wins.length} of ${all.length}`]];
  });
  return table(['Time ÷ fastest driver', ...LIBRARIES, 'Mortise is fastest in'], rows);
}

function timings(results) {
  return perDatabase(databasesIn(results), database => {
    const rows = rowsOf(results, database);
    const second = database === 'postgres' ? ['postgres.js'] : [];
    const cells = rows.map(({ workload, baseline, postgresJs, target, libraries }) => [
      workload.title,
      `${timeText(baseline.median)} ±${percent(baseline.spread / 2)}`,
      ...second.map(() => ratioCell(postgresJs)),
      libraries.Mortise
        ? `**${ratioCell(libraries.Mortise)}** ±${percent(libraries.Mortise.spread / 2)}`
        : '',
      target,
      ...PEERS.map(name => ratioCell(libraries[name])),
    ]);
    return table(['Workload', rows[0].baseline.driver, ...second, 'Mortise', 'Target', ...PEERS], cells);
  });
}

function losses(results) {
  const rows = databasesIn(results).flatMap(database =>
    rowsOf(results, database).flatMap(({ workload, target, bestPeer, libraries: { Mortise } }) => {
      const [missed, beaten] = [Number(Mortise?.ratio.toFixed(2)) > target, bestPeer?.ratio < Mortise?.ratio];
      if (!missed && !beaten) return [];
      const peer = beaten ? `${bestPeer.library}, ${ratioText(bestPeer.ratio)}` : '';
      return [
        [DATABASE_TITLES[database], workload.title, ratioText(Mortise.ratio), missed ? target : '', peer],
      ];
    }),
  );
  return table(['Database', 'Workload', 'Mortise', 'Missed target', 'Faster library'], rows, 2);
}

function roundTrips(results) {
  const servers = Object.keys(results.timings).filter(database => database !== 'sqlite');
  return perDatabase(servers, database => {
    const rows = rowsOf(results, database).filter(
      ({ workload }) => workload !== COLD_IMPORT && !workload.otherwise,
    );
    const cells = rows.map(({ workload, baseline, libraries }) => [
      workload.title,
      ...[baseline, ...LIBRARIES.map(name => libraries[name])].map(entry =>
        entry ? countText(entry.roundTrips) : '',
      ),
    ]);
    return table(['Workload', rows[0]?.baseline.driver, ...LIBRARIES], cells);
  });
}

function mixedLoad({ mixedLoad: loads }) {
  const rows = Object.entries(loads).flatMap(([database, entries]) =>
    entries
      .toSorted((a, b) => b.throughput.median - a.throughput.median)
      .map(entry => [
        DATABASE_TITLES[database],
        entry.library === 'Mortise' ? `**${nameOf(entry)}**` : nameOf(entry),
        `${countText(entry.throughput.median)} ±${percent(entry.throughput.spread / 2)}`,
        timeText(entry.p99),
      ]),
  );
  return table(['Database', 'Library', 'Requests a second', 'p99'], rows, 2);
}

const STEP_TITLES = {
  driverRead: 'Read with the driver alone, for comparison',
  read: 'Read, tracked',
  include: 'Read with an include, tracked',
  detect: 'Detect a change in each',
  update: 'Save a change in each',
  insert: 'Add and save new graphs',
  saveOne: 'Save one change among them',
};

function growth({ growth: { times, unpaused, heaps } }) {
  const sizes = COUNTS.map(count => `${countText(count)} entities`);
  const steps = Object.entries(STEP_TITLES).map(([step, title]) => {
    const [small, large] = times[step];
    return [
      title,
      timeText(small),
      timeText(large),
      `${(large / small).toFixed(1)}×`,
      step === 'driverRead' ? '' : verdict(large / small <= GROWTH_LIMIT),
      `${(unpaused[step][1] / unpaused[step][0]).toFixed(1)}×`,
    ];
  });
  const shares = COUNTS.map((_, size) => times.saveOne[size] / times.read[size]);
  const doubles = heaps.every(({ plain, tracked }) => tracked <= 2 * plain + 100);
  const others = [
    [
      'Saving one change ÷ loading',
      ...shares.map(share => share.toFixed(3)),
      'under 0.1',
      verdict(shares.at(-1) < 0.1),
    ],
    ['Heap of an untracked entity', ...heaps.map(heap => `${heap.plain} B`), '', ''],
    [
      'Heap of a tracked entity',
      ...heaps.map(heap => `${heap.tracked} B`),
      'twice that + 100 B',
      verdict(doubles),
    ],
  ];
  return `${table(['Step', ...sizes, 'Growth', `At most ${GROWTH_LIMIT}×`, 'Without collector pauses'], steps)}\n\n${table(['Measure', ...sizes, 'Target', ''], others)}`;
}

const MEMORY_TITLES = {
  bulkInsert: ['Bulk-inserted rows', 'peak resident'],
  stream: ['Streamed rows', 'peak resident'],
  unitsOfWork: ['Units of work', 'live heap'],
  shapes: ['Queries of new shapes', 'live heap'],
};

function memory(results) {
  const rows = results.memory.map(({ check, database, readings: [first, last], resident }) => {
    const [title, reading] = MEMORY_TITLES[check];
    const [target, isMet] =
      reading === 'live heap'
        ? ['flat', last - first < FLAT_MEGABYTES]
        : [`under ${RESIDENT_LIMIT} MB`, last < RESIDENT_LIMIT];
    return [
      title,
      DATABASE_TITLES[database],
      reading,
      `${first} MB`,
      `${last} MB`,
      `${Math.round(resident)} MB`,
      target,
      verdict(isMet),
    ];
  });
  return table(
    ['What', 'Database', 'Reading', 'After 100,000', 'After 1,000,000', 'Resident at the end', 'Target', ''],
    rows,
    3,
  );
}

function largeModel({ largeModel: { startUp, typeChecks } }) {
  const check = entry => `${timeText(entry.median)}, ${countText(entry.instantiations)} instantiations`;
  const rows = typeChecks
    .filter(entry => entry.library === 'Mortise')
    .map(own => {
      const other = typeChecks.find(entry => entry.typescript === own.typescript && entry !== own);
      return [
        `Type check on TypeScript ${own.typescript}`,
        check(own),
        check(other),
        'no slower',
        verdict(own.median <= other.median),
      ];
    });
  const first = [
    'From import to the first answer',
    timeText(startUp.median),
    '',
    `under ${START_UP_LIMIT} ms`,
    verdict(startUp.median < START_UP_LIMIT),
  ];
  return table(['Measure', 'Mortise', 'Drizzle', 'Target', ''], [first, ...rows]);
}

function conditions({ environment, runs }) {
  const { processor, cores, gigabytes, system, node, databases, packages, privateServers } = environment;
  const all = Object.values(runs).toSorted((a, b) => a.startedAt.localeCompare(b.startedAt));
  const minutes = Math.ceil(all.reduce((total, run) => total + run.seconds, 0) / 60);
  const versions = (entries, title) =>
    Object.entries(entries)
      .map(([name, version]) => `${title(name)} ${version}`)
      .join(', ');
  return [
    `- Machine: ${cores} cores of ${processor}, ${gigabytes} GB, ${system}, Node ${node}. Clients and servers share the cores.`,
    `- Run: ${all[0].startedAt.slice(0, 10)}, ${minutes} minutes, with a load average of ${all[0].loadAtStart.toFixed(2)} at its start.`,
    `- Databases: ${versions(databases, name => DATABASE_TITLES[name])}${privateServers ? ', each private to the run, and never waiting for the disk' : ''}.`,
    `- Packages: ${versions(packages, name => name)}.`,
  ].join('\n');
}

/** Each section's title, the part of the results that it needs, and how it is written. */
export const SECTIONS = {
  summary: ['Summary', 'timings', summary],
  timings: ['Time ÷ the driver', 'runs', timings],
  losses: ['Losses', 'timings', losses],
  roundTrips: ['Round trips', 'timings', roundTrips],
  mixedLoad: ['Mixed load', 'mixedLoad', mixedLoad],
  growth: ['Growth', 'growth', growth],
  memory: ['Memory', 'memory', memory],
  largeModel: ['A model of 200 entities', 'largeModel', largeModel],
  conditions: ['Conditions', 'environment', conditions],
};

export function printable(results) {
  const texts = Object.values(SECTIONS).flatMap(([title, part, write]) => {
    const text = results[part] && write(results);
    return text ? `## ${title}\n\n${text}` : [];
  });
  return format(texts.join('\n\n'), { parser: 'markdown' });
}
