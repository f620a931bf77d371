import { databaseUrl, openLot } from './infrastructure/database.js';
import { clearAndReseed } from './infrastructure/sample-data.js';
import { walkThrough } from './walk-through.js';

await using db = await openLot(databaseUrl);
await clearAndReseed(db);
await walkThrough(db, console.log);
