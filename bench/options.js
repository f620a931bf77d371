import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { LIBRARY_NAMES } from './contenders/index.js';
import { BENCH } from './setup.js';
import { WORKLOADS } from './workloads.js';

const DATABASES = ['sqlite', 'postgres', 'mariadb'];
const OPERATIONS = WORKLOADS.map(workload => workload.operation);

const usage = parts => `Usage: npm run bench -- [options]

  --parts LIST      ${parts.join(',')}, or none to show an earlier run
  --databases LIST  ${DATABASES.join(',')}
  --libraries LIST  ${LIBRARY_NAMES.join(',')}
  --workloads LIST  ${OPERATIONS.join(',')}
  --rounds N        rounds of each timing (default: 25)
  --json FILE       where the results go (default: bench/latest.json)
  --keep            keep the parts of FILE that are not measured again
  --publish         put the results into docs/performance.md, its chart and bench/results.json`;

function refuse(problem) {
  console.error(`${problem} See npm run bench -- --help.`);
  process.exit(2);
}

function chosen(option, given, known) {
  const names = given?.split(',') ?? known;
  const unknown = names.find(name => !known.includes(name));
  if (unknown !== undefined) refuse(`--${option} takes some of ${known.join(',')}, and not "${unknown}".`);
  return known.filter(name => names.includes(name));
}

function parse(args) {
  const typed = (type, names) => names.map(name => [name, { type }]);
  const options = Object.fromEntries([
    ...typed('string', ['parts', 'databases', 'libraries', 'workloads', 'rounds', 'json']),
    ...typed('boolean', ['keep', 'publish', 'help']),
  ]);
  try {
    return parseArgs({ args, options }).values;
  } catch (error) {
    return refuse(`${error.message}.`);
  }
}

export function readOptions(args, parts) {
  const values = parse(args);
  if (values.help) {
    console.log(usage(parts));
    process.exit(0);
  }
  const rounds = Number(values.rounds ?? 25);
  if (!Number.isInteger(rounds) || rounds < 1) refuse('--rounds takes a positive integer.');
  if (values.publish && (values.databases ?? values.libraries ?? values.workloads))
    refuse('--publish needs every database, library and workload.');
  const operations = chosen('workloads', values.workloads, OPERATIONS);
  return {
    parts: values.parts === 'none' ? [] : chosen('parts', values.parts, parts),
    databases: chosen('databases', values.databases, DATABASES),
    libraries: chosen('libraries', values.libraries, LIBRARY_NAMES),
    workloads: WORKLOADS.filter(workload => operations.includes(workload.operation)),
    rounds,
    json: values.json ? resolve(values.json) : join(BENCH, 'latest.json'),
    keep: values.keep,
    publish: values.publish,
  };
}
