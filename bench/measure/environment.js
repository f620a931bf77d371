import { existsSync, readFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { join } from 'node:path';
import { BENCH, DRIVERS } from '../setup.js';

const LIBRARIES = [
  'mortise',
  'drizzle-orm',
  'kysely',
  'kysely-postgres-js',
  '@prisma/client',
  '@mikro-orm/core',
  'typeorm',
];

function versionOf(name) {
  const manifest = ['.', '..']
    .map(folder => join(BENCH, folder, 'node_modules', name, 'package.json'))
    .find(existsSync);
  return JSON.parse(readFileSync(manifest, 'utf8')).version;
}

export function describeEnvironment() {
  return {
    processor: cpus()[0].model.trim(),
    cores: availableParallelism(),
    gigabytes: Math.round(totalmem() / 2 ** 30),
    system: type(),
    node: process.versions.node,
    packages: Object.fromEntries([...LIBRARIES, ...DRIVERS, 'mariadb'].map(name => [name, versionOf(name)])),
  };
}
