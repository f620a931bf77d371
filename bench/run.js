// The benchmark's command. docs/performance.md says what it measures and how.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { loadavg } from 'node:os';
import { join } from 'node:path';
import { contendersOn } from './contenders/index.js';
import { measureColdImport } from './measure/cold-import.js';
import { describeEnvironment } from './measure/environment.js';
import { measureGrowth } from './measure/growth.js';
import { measureLargeModel } from './measure/large-model.js';
import { measureMemory } from './measure/memory.js';
import { measureMixedLoad } from './measure/mixed-load.js';
import { measureTimings } from './measure/timings.js';
import { readOptions } from './options.js';
import { publish } from './report/publish.js';
import { printable } from './report/sections.js';
import { startServer } from './servers.js';
import { BENCH, setUp } from './setup.js';
import { createStore } from './shop/store.js';

const FORMAT = 1;

/** Runs `measure` on a new copy of the shop in each of the databases. */
async function onEach(databases, { servers, results, options }, measure) {
  const measured = {};
  for (const database of databases) {
    const store = await createStore(database, servers[database]);
    results.environment.databases[database] = store.version;
    try {
      measured[database] = await measure(contendersOn(database, options.libraries), store);
    } finally {
      await store.drop();
    }
  }
  return measured;
}

const MEASURES = {
  timings: run => onEach(run.options.databases, run, (all, store) => measureTimings(all, store, run.options)),
  async coldImport({ options }) {
    const measured = {};
    for (const database of options.databases)
      measured[database] = await measureColdImport(contendersOn(database, options.libraries), options);
    return measured;
  },
  // SQLite has no pool to share.
  mixedLoad: run =>
    onEach(
      run.options.databases.filter(name => name !== 'sqlite'),
      run,
      measureMixedLoad,
    ),
  growth: measureGrowth,
  largeModel: measureLargeModel,
  memory: ({ servers }) => measureMemory(servers),
};

function readResults(file) {
  const results = JSON.parse(readFileSync(file, 'utf8'));
  if (results.version !== FORMAT)
    throw new Error(`${file} is of format ${results.version}, and not ${FORMAT}.`);
  return results;
}

async function measure(options, results) {
  const running = [];
  const servers = {};
  try {
    for (const database of options.databases) {
      const server = await startServer(database);
      running.push(server);
      servers[database] = server.url;
    }
    const databases = results.environment?.databases ?? {};
    results.environment = {
      ...describeEnvironment(),
      databases,
      privateServers: running.every(s => s.isPrivate),
    };
    for (const part of options.parts) {
      const [started, load] = [Date.now(), loadavg()[0]];
      console.error(`Measuring ${part}...`);
      results[part] = await MEASURES[part]({ servers, results, options });
      const seconds = Math.round((Date.now() - started) / 1000);
      results.runs[part] = { startedAt: new Date(started).toISOString(), seconds, loadAtStart: load };
      writeFileSync(options.json, `${JSON.stringify(results)}\n`);
    }
  } finally {
    await Promise.all(running.map(server => server.stop()));
  }
}

// Ending by `exit` stops the private servers.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

const options = readOptions(process.argv.slice(2), Object.keys(MEASURES));
const continues = options.parts.length === 0 || (options.keep && existsSync(options.json));
const results = continues ? readResults(options.json) : { version: FORMAT, runs: {} };
if (options.parts.length > 0) {
  execFileSync(process.execPath, [join(BENCH, '../scripts/build.js')], { stdio: 'inherit' });
  setUp();
  await measure(options, results);
}
console.log(await printable(results));
if (options.publish) await publish(results);
