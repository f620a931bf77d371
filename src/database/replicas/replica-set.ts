import { setTimeout as sleep } from 'node:timers/promises';
import { resolveTarget } from '../../dialects/resolve.js';
import { ignore } from '../../errors/caught.js';
import { ConnectionError, UnsupportedError } from '../../errors/index.js';
import type { ModelMetadata } from '../../model/metadata.js';
import type { Driver } from '../../sql/driver.js';
import type { Session } from '../../sql/session.js';
import type { ConnectOptions, ReplicaOptions } from '../options.js';
import { openSession } from '../sessions/open-session.js';
import type { PoolSession } from '../sessions/pool-session.js';
import { LagMeter } from './lag.js';
import { noPositions } from './positions.js';
import { Replica, type Opener } from './replica.js';
import { ReplicaRouter } from './router.js';

/** Waiting cures none of these, so `connect` reports them. A replica that is only down must not stop an application. */
const MISTAKES = /^(?:URL_INVALID|OPTION_INVALID|DRIVER_MISSING|UNSUPPORTED|LOGIN_FAILED|CONNECTION_REFUSED)/;

/** The replicas of one `connect`, and the checks that drop them and take them back. */
export class ReplicaSet {
  private readonly lag = new LagMeter();
  private readonly stopped = new AbortController();
  private watch: PoolSession | undefined;

  constructor(
    readonly primary: Session,
    readonly replicas: readonly Replica[],
    private readonly openPrimary: Opener,
  ) {}

  async start({ maxLag, checkInterval = 1000 }: ReplicaOptions): Promise<void> {
    if (!(await this.samplePrimary().catch(() => true)) && maxLag !== undefined)
      throw noPositions(this.primary);
    const checks = this.replicas.map(replica => () => replica.check(this.lag.lagOf));
    await Promise.all(checks.map(check => check()));
    const mistake = this.replicas.find(({ problem }) => MISTAKES.test(problem?.code ?? ''));
    if (mistake) throw mistake.problem;
    // Each has a loop of its own, so that a silent server delays no other's check.
    for (const check of [...checks, () => this.samplePrimary()])
      this.repeat(check, checkInterval).catch(ignore);
  }

  async close(): Promise<void> {
    this.stopped.abort();
    await Promise.all([this.watch?.close(), ...this.replicas.map(replica => replica.close())]);
  }

  private async repeat(check: () => Promise<unknown>, interval: number): Promise<void> {
    for (;;) {
      await sleep(interval, undefined, { signal: this.stopped.signal, ref: false });
      await check().catch(ignore);
    }
  }

  /** False if the primary has no position to give. */
  private async samplePrimary(): Promise<boolean> {
    const watch = (this.watch ??= await this.openPrimary(true));
    if (this.stopped.signal.aborted) await watch.close();
    const position = await watch.dialect.replication!.shipped(watch);
    if (position) this.lag.note(position);
    return position !== undefined;
  }
}

async function driverLike(primary: Driver, url: string | Driver): Promise<Driver> {
  const { driver } = await resolveTarget(url);
  if (driver.database === primary.database) return driver;
  throw new ConnectionError('A replica must be the same kind of database as its primary.', {
    code: 'OPTION_INVALID',
  });
}

async function watchReplicas(
  primary: Session,
  driver: Driver,
  metadata: ModelMetadata,
  options: ConnectOptions,
): Promise<ReplicaRouter> {
  if (!primary.dialect.replication)
    throw new UnsupportedError(
      `Mortise cannot read from replicas of ${primary.dialect.title}. Leave out the option replicas.`,
    );
  const given = options.replicas!;
  const settings = 'urls' in given ? given : { urls: given };
  const { maxLag = 30_000, checkTimeout: timeout = 5000 } = settings;
  const { tls, credentials } = options;
  const quiet = { tls, credentials, timeout, pool: { max: 1, acquireTimeout: timeout } };
  // A read that fails on a replica goes to another server, and is not tried there again.
  const opener =
    (of: Driver): Opener =>
    watching =>
      openSession(of, metadata, watching ? quiet : { ...options, retry: false });
  const drivers = await Promise.all(settings.urls.map(url => driverLike(driver, url)));
  const set = new ReplicaSet(
    primary,
    drivers.map(own => new Replica(opener(own), maxLag)),
    opener(driver),
  );
  primary.beforeClose!(() => set.close());
  await set.start(settings);
  return new ReplicaRouter(set, { next: 0 }, undefined);
}

/** The replicas close with the primary, which is closed if they cannot be set up. */
export async function openReplicas(
  primary: PoolSession,
  driver: Driver,
  metadata: ModelMetadata,
  options: ConnectOptions,
): Promise<ReplicaRouter> {
  try {
    return await watchReplicas(primary, driver, metadata, options);
  } catch (error) {
    await primary.close();
    throw error;
  }
}
