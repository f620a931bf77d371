import { SIZES } from '../shop/data.js';
import { createStore } from '../shop/store.js';
import { inChild } from './child.js';

export const COUNT = 1_000_000;

async function checksOn(database, server, checks) {
  const store = await createStore(database, server, { ...SIZES, orders: 1, orderLines: 1 });
  const target = { database, url: store.url, poolSize: 1 };
  const results = [];
  try {
    for (const check of checks) {
      const outcome = await inChild('./memory-process.js', ['--expose-gc'], 'check', check, target, COUNT);
      results.push({ check, database, ...outcome });
    }
  } finally {
    await store.drop();
  }
  return results;
}

/** Nothing here is timed, so the longest check runs beside the others. `servers` has a URL for each database. */
export async function measureMemory(servers) {
  const others = async () => {
    const results = [];
    for (const [database, server] of Object.entries(servers))
      results.push(...(await checksOn(database, server, ['bulkInsert', 'stream'])));
    return [...results, ...(await checksOn('sqlite', '', ['unitsOfWork']))];
  };
  return (await Promise.all([others(), checksOn('sqlite', '', ['shapes'])])).flat();
}
