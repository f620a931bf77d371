import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { EngineName } from './engines.js';

export type SampleName = 'chinook' | 'northwind';

const FILES: Record<SampleName, Partial<Record<EngineName, string>>> = {
  chinook: {
    sqlite: 'Chinook_Sqlite_AutoIncrementPKs.sql',
    postgres: 'Chinook_PostgreSql_SerialPKs.sql',
    mysql: 'Chinook_MySql_AutoIncrementPKs.sql',
  },
  northwind: { sqlite: 'northwind-sqlite.sql', postgres: 'northwind-postgres.sql' },
};

/** Some scripts make a database of their own, and a test must stay in the one that it was given. */
const DATABASE_COMMAND = /^(?:DROP DATABASE|CREATE DATABASE|USE|\\c) .*$/gm;

export function hasSample(sample: SampleName, engine: EngineName): boolean {
  return Boolean(process.env.MORTISE_TEST_DATA) && engine in FILES[sample];
}

export function sampleScript(sample: SampleName, engine: EngineName): string {
  if (!hasSample(sample, engine))
    throw new Error(`There is no ${sample} for ${engine}. Check hasSample first.`);
  const script = readFileSync(join(process.env.MORTISE_TEST_DATA!, sample, FILES[sample][engine]!), 'utf8');
  return script.replace(/^\uFEFF/, '').replace(DATABASE_COMMAND, '');
}
