import { ignore } from '../../errors/caught.js';
import { ConnectionError, MortiseError } from '../../errors/index.js';
import type { Dialect } from '../../sql/dialect.js';
import type {
  Connection,
  ConnectionUse,
  Failure,
  Pool,
  PoolUsage,
  TransactionSyntax,
} from '../../sql/driver.js';
import type { DatabaseAdmin, MaybePromise } from '../../sql/session.js';
import { connectionError } from './opening.js';

/** One of the servers that a URL lists. */
interface Host {
  readonly address: string;
  /** Asks over a new connection. Undefined unless the server takes writes; a later promotion gives a higher number. */
  generation(timeout: number): Promise<number | undefined>;
  open(): Promise<Pool>;
}

export interface Cluster {
  readonly hosts: readonly Host[];
  readonly description: string;
  readonly acquireTimeout: number;
  describe(error: unknown): Failure;
}

const LONGEST_PROBE = 5000;
/** After these, nothing more is sent before the hosts were asked again. */
const SERVER_GONE = /^(?:CONNECTION_(?:LOST|FAILED)|COMMIT_UNKNOWN)$/;
/** These more often mean a busy server than a silent one, so work goes on while the hosts are asked. */
const SERVER_SILENT = /^(?:POOL_)?TIMEOUT$/;

function within<T>(timeout: number, pending: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(reject, timeout, Object.assign(new Error('no answer'), { code: 'ETIMEDOUT' }));
    void pending.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Sends everything to the one host that takes writes, and looks for it again after a failure. */
class FailoverPool implements Pool {
  dialect!: Dialect;
  transactions!: TransactionSyntax;
  admin!: DatabaseAdmin;
  private host: Host | undefined;
  private pool!: Pool;
  private generation = 0;
  private isSuspect = false;
  private isClosed = false;
  private search: Promise<void> | undefined;

  constructor(private readonly cluster: Cluster) {}

  get address(): string {
    return this.host!.address;
  }

  async start(): Promise<void> {
    await this.findPrimary();
    const onPrimary = (action: 'exists' | 'create' | 'drop') => async (): Promise<boolean> => {
      await this.findPrimary();
      return this.pool.admin[action]();
    };
    ({ dialect: this.dialect, transactions: this.transactions } = this.pool);
    this.admin = {
      name: this.pool.admin.name,
      description: this.cluster.description,
      exists: onPrimary('exists'),
      create: onPrimary('create'),
      drop: onPrimary('drop'),
    };
  }

  acquire(use: ConnectionUse, sql?: string): MaybePromise<Connection> {
    const afterSearch = (): Promise<Connection> => this.findPrimary().then(() => this.pool.acquire(use, sql));
    if (this.isSuspect) return afterSearch();
    const { pool } = this;
    const acquired = pool.acquire(use, sql);
    if (!(acquired instanceof Promise)) return acquired;
    // Nothing was sent yet, so the call can go to another host whether or not the caller asked for retries.
    return acquired.catch((error: unknown) => {
      const { kind } = this.describe(error);
      if (this.isClosed || (pool === this.pool && kind !== 'unreachable' && kind !== 'lost')) throw error;
      return afterSearch();
    });
  }

  /** A write that a former primary refused has changed nothing, and can be sent to the new one. */
  describe(error: unknown): Failure {
    const failure = this.cluster.describe(error);
    return failure.kind === 'readOnly' ? { ...failure, kind: 'unreachable' } : failure;
  }

  notice(code: string): void {
    if (SERVER_GONE.test(code)) this.isSuspect = true;
    else if (SERVER_SILENT.test(code) && !this.isClosed) this.findPrimary().catch(ignore);
  }

  usage(): PoolUsage {
    return this.pool.usage!();
  }

  close(): Promise<void> {
    this.isClosed = true;
    return this.pool.close();
  }

  private findPrimary(): Promise<void> {
    return (this.search ??= this.askHosts().finally(() => (this.search = undefined)));
  }

  /** Every host is heard, since a primary that was replaced and then restarted takes writes too. */
  private async askHosts(): Promise<void> {
    const { hosts, acquireTimeout } = this.cluster;
    const timeout = Math.min(acquireTimeout / 2, LONGEST_PROBE);
    const answers = await Promise.allSettled(hosts.map(host => this.ask(host, timeout)));
    const generations = answers.map(answer => (answer.status === 'fulfilled' ? (answer.value ?? -1) : -1));
    const latest = Math.max(this.generation, ...generations);
    const candidates = hosts.filter((_, at) => generations[at] === latest);
    if (candidates.length === 0) throw this.noPrimary(answers);
    if (!candidates.includes(this.host!)) await this.moveTo(candidates[0]);
    this.generation = latest;
    this.isSuspect = false;
  }

  /** A primary that has no room for one more connection still serves those of the pool. */
  private ask(host: Host, timeout: number): Promise<number | undefined> {
    return within(timeout, host.generation(timeout)).catch((error: unknown) => {
      if (host === this.host && this.describe(error).isFull) return this.generation;
      throw error;
    });
  }

  private async moveTo(host: Host): Promise<void> {
    const pool = await host.open();
    (this.isClosed ? pool : this.pool)?.close().catch(ignore);
    if (this.isClosed) return;
    this.pool = pool;
    this.host = host;
  }

  private noPrimary(answers: readonly PromiseSettledResult<number | undefined>[]): MortiseError {
    const { hosts, description } = this.cluster;
    const errors = answers.flatMap(answer =>
      answer.status === 'rejected' ? [answer.reason as unknown] : [],
    );
    const translated = errors.map(error =>
      error instanceof MortiseError ? error : connectionError(this.describe(error), description, error),
    );
    const lasting = translated.find(({ code }) => code !== 'CONNECTION_FAILED');
    if (lasting) return lasting;
    const states = answers.map((answer, at) => {
      if (answer.status === 'rejected') return `${hosts[at].address} cannot be reached`;
      return `${hosts[at].address} ${answer.value === undefined ? 'takes no writes' : 'was replaced by a later primary'}`;
    });
    return new ConnectionError(
      `The ${description} has no primary: ${states.join(', ')}. Start or promote one.`,
      { cause: errors[0] },
    );
  }
}

export async function openCluster(cluster: Cluster): Promise<Pool> {
  const pool = new FailoverPool(cluster);
  await pool.start();
  return pool;
}
