import { ConnectionError, TimeoutError } from '../../errors/index.js';
import type { TenantId } from '../../query/scoping/view.js';
import type { MaybePromise } from '../../sql/session.js';
import type { PoolSession } from '../sessions/pool-session.js';

interface Slot {
  readonly opened: Promise<PoolSession>;
  users: number;
}

/** The open pools of the tenants' databases, of which there are never more than `max`. */
export class TenantPools {
  /** From the one that was used longest ago. */
  private readonly slots = new Map<string, Slot>();
  private readonly waiting = new Set<() => void>();
  private closing: Promise<void> | undefined;

  constructor(
    private readonly open: (id: TenantId) => Promise<PoolSession>,
    private readonly max: number,
    private readonly acquireTimeout: number,
  ) {}

  /** The pool stays open until `work` ends. */
  async use<Result>(id: TenantId, work: (pool: PoolSession) => MaybePromise<Result>): Promise<Result> {
    const deadline = performance.now() + this.acquireTimeout;
    let slot: Slot | undefined;
    while (!(slot = this.claim(id))) await this.release(deadline);
    try {
      return await work(await slot.opened);
    } finally {
      if (--slot.users === 0) this.wakeAll();
    }
  }

  close(): Promise<void> {
    this.closing ??= Promise.all(Array.from(this.slots.values(), closeSlot)).then(() => undefined);
    this.wakeAll();
    return this.closing;
  }

  private claim(id: TenantId): Slot | undefined {
    if (this.closing)
      throw new ConnectionError('The database is closed. Connect again to use it.', {
        code: 'DATABASE_CLOSED',
      });
    const key = String(id);
    const slot = this.slots.get(key) ?? this.newSlot(key, id);
    if (!slot) return undefined;
    this.slots.delete(key);
    this.slots.set(key, slot);
    slot.users++;
    return slot;
  }

  private newSlot(key: string, id: TenantId): Slot | undefined {
    let room: Promise<unknown> = Promise.resolve();
    if (this.slots.size >= this.max) {
      const idle = [...this.slots].find(([, other]) => other.users === 0);
      if (!idle) return undefined;
      this.slots.delete(idle[0]);
      // A pool that fails to close is no reason to fail another tenant's call.
      room = closeSlot(idle[1]).catch(() => undefined);
    }
    const slot: Slot = { opened: room.then(() => this.open(id)), users: 0 };
    // The next call tries again.
    slot.opened.catch(() => this.slots.get(key) === slot && this.slots.delete(key));
    return slot;
  }

  private release(deadline: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const wake = (): void => {
        clearTimeout(timer);
        resolve();
      };
      const timer = setTimeout(
        () => {
          this.waiting.delete(wake);
          reject(
            new TimeoutError(
              `All ${this.max} open tenant databases stayed in use for ${this.acquireTimeout} ms. Raise tenants.maxOpen, or do not use one tenant inside another's transaction.`,
              { code: 'POOL_TIMEOUT' },
            ),
          );
        },
        Math.max(0, deadline - performance.now()),
      );
      this.waiting.add(wake);
    });
  }

  private wakeAll(): void {
    const woken = [...this.waiting];
    this.waiting.clear();
    for (const wake of woken) wake();
  }
}

async function closeSlot({ opened }: Slot): Promise<void> {
  await (await opened.catch(() => undefined))?.close();
}
