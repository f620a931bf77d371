import type { ModelMetadata } from '../model/metadata.js';
import type { Driver } from '../sql/driver.js';
import type { DatabaseAdmin } from '../sql/session.js';
import { HistoryClock } from './history-clock.js';
import type { ConnectOptions } from './options.js';
import { PoolSession } from './pool-session.js';
import { retryPolicy } from './retry.js';
import { Runner } from './runner.js';
import { Translator } from './translate.js';

const DEFAULT_ACQUIRE_TIMEOUT = 10_000;

function translatedAdmin(admin: DatabaseAdmin, translator: Translator): DatabaseAdmin {
  const translated = (action: () => Promise<boolean>) => (): Promise<boolean> =>
    action().catch((error: unknown) => Promise.reject(translator.ofStatement(error, { sql: '' })));
  return {
    name: admin.name,
    description: admin.description,
    exists: translated(() => admin.exists()),
    create: translated(() => admin.create()),
    drop: translated(() => admin.drop()),
  };
}

export async function openSession(
  driver: Driver,
  metadata: ModelMetadata,
  options: ConnectOptions,
): Promise<PoolSession> {
  const { max, acquireTimeout = DEFAULT_ACQUIRE_TIMEOUT } = options.pool ?? {};
  const retry = retryPolicy(options.retry);
  const open = (): ReturnType<Driver['open']> => driver.open({ max, acquireTimeout });
  const pool = await (retry ? retry.run(open, undefined) : open());
  const translator = new Translator(pool, metadata, acquireTimeout);
  const runner = new Runner(translator, options);
  return new PoolSession(
    {
      pool,
      admin: translatedAdmin(pool.admin, translator),
      runner,
      acquireTimeout,
      clock: HistoryClock.of(pool.dialect, metadata),
    },
    retry,
  );
}
