import type { ModelMetadata } from '../../model/metadata.js';
import type { Driver } from '../../sql/driver.js';
import type { DatabaseAdmin } from '../../sql/session.js';
import { retryPolicy } from '../failures/retry.js';
import { Translator } from '../failures/translate.js';
import { slowQueryWatcher } from '../monitoring/warnings.js';
import type { ConnectOptions, LogEvent } from '../options.js';
import { HistoryClock } from './history-clock.js';
import { loginSettings } from './login.js';
import { PoolSession } from './pool-session.js';
import { Runner } from './runner.js';

export const DEFAULT_ACQUIRE_TIMEOUT = 10_000;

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

/** The application's own function comes last, so that nothing is lost if it throws. */
function allListeners(...given: ConnectOptions['log'][]): ConnectOptions['log'] {
  const listeners = given.filter(listener => listener !== undefined);
  return listeners.length > 1
    ? (event: LogEvent) => listeners.forEach(listener => listener(event))
    : listeners[0];
}

export async function openSession(
  driver: Driver,
  metadata: ModelMetadata,
  options: ConnectOptions,
): Promise<PoolSession> {
  const { max, acquireTimeout = DEFAULT_ACQUIRE_TIMEOUT } = options.pool ?? {};
  const retry = retryPolicy(options.retry);
  const settings = { max, acquireTimeout, ...loginSettings(driver, options, acquireTimeout) };
  const report = options.telemetry
    ? await (await import('../monitoring/telemetry.js')).loadTelemetry(options.telemetry)
    : undefined;
  const open = (): ReturnType<Driver['open']> => driver.open(settings);
  const pool = await (retry ? retry.run(open, undefined) : open());
  const translator = new Translator(pool, metadata, acquireTimeout);
  const telemetry = report?.(pool);
  const log = allListeners(telemetry?.statement, slowQueryWatcher(options), options.log);
  const runner = new Runner(translator, { ...options, log }, pool.dropsStoppedAnswers);
  return new PoolSession(
    {
      pool,
      admin: translatedAdmin(pool.admin, translator),
      runner,
      telemetry,
      acquireTimeout,
      clock: HistoryClock.of(pool.dialect, metadata),
    },
    retry,
  );
}
