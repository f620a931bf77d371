import type { MortiseError } from '../../errors/index.js';
import type { QueryContext } from '../../query/context.js';
import type { PoolUsage } from '../../sql/driver.js';
import type { RunOptions } from '../../sql/session.js';
import type { ReplicaRouter } from '../replicas/router.js';
import { PoolSession } from '../sessions/pool-session.js';
import { checkRunOptions } from '../sessions/waiting.js';

/** What the latest check of a replica found. */
export interface ReplicaHealth {
  /** Whether it takes reads. */
  readonly ok: boolean;
  /** Undefined until it has answered once. */
  readonly description: string | undefined;
  readonly lagMs: number | undefined;
  readonly pool: PoolUsage | undefined;
  readonly error: MortiseError | undefined;
}

export interface Health {
  /** Whether the primary answered. Replicas do not count, since it can take their reads. */
  readonly ok: boolean;
  readonly durationMs: number;
  readonly error: MortiseError | undefined;
  /** Undefined on SQLite and SQL Server. */
  readonly pool: PoolUsage | undefined;
  /** In the order of the `replicas` option. */
  readonly replicas: readonly ReplicaHealth[];
}

export async function checkHealth(
  context: QueryContext,
  { signal, timeout = 5000 }: RunOptions = {},
): Promise<Health> {
  checkRunOptions({ signal, timeout });
  const started = performance.now();
  let error: MortiseError | undefined;
  let pool: PoolUsage | undefined;
  try {
    await context.opening?.();
    const { session } = context;
    await (session instanceof PoolSession
      ? session.ping({ signal, timeout })
      : session.read('SELECT 1', [], { signal, timeout }));
  } catch (thrown) {
    error = thrown as MortiseError;
  }
  if (!context.opening && context.session instanceof PoolSession) pool = context.session.usage();
  const replicas = (context.replicas as ReplicaRouter | undefined)?.set.replicas.map(({ health }) => health);
  return { ok: !error, durationMs: performance.now() - started, error, pool, replicas: replicas ?? [] };
}
