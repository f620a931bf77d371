import { readFileSync } from 'node:fs';
import { mssqlRaw } from './mssql.js';

// Stands in for sqlcmd, which is in no package registry: it sends the batches of a script from standard input.
const raw = mssqlRaw(process.argv[2]);
await raw.exec(readFileSync(0, 'utf8')).finally(() => raw.close());
