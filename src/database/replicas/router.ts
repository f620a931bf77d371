import { MortiseError } from '../../errors/index.js';
import type { ReadRouter } from '../../query/context.js';
import type { Invocation, Runner } from '../../query/run/execution.js';
import type { LogPosition } from '../../sql/cluster-dialect.js';
import { withMembers } from '../views.js';
import { hasReached } from './positions.js';
import type { ReplicaSet } from './replica-set.js';
import type { Replica } from './replica.js';

const REPLICA_GONE = /^(?:CONNECTION_|LOGIN_FAILED|DATABASE_NOT_FOUND|NOT_A_REPLICA)/;
/** Replay cancels reads that are in its way, and a new table or column arrives late. */
const ANSWERED_ELSEWHERE = /^(?:SERIALIZATION_FAILURE|DEADLOCK|(?:TABLE|COLUMN)_NOT_FOUND|DATABASE_CLOSED)$/;

/** Gives reads to the healthy replicas in turn, and to the primary when none can answer. */
export class ReplicaRouter implements ReadRouter {
  constructor(
    readonly set: ReplicaSet,
    private readonly turn: { next: number },
    private readonly wanted: LogPosition | undefined,
  ) {}

  /** A router that passes over each replica that has not replayed this far. */
  caughtUpTo(position: LogPosition): ReplicaRouter {
    const earlier = [...(this.wanted ?? [])].filter(([stream, at]) => at > (position.get(stream) ?? -1n));
    return new ReplicaRouter(this.set, this.turn, new Map([...position, ...earlier]));
  }

  run<Result>(runner: Runner<Result>, invocation: Invocation): Promise<Result> {
    return this.route(invocation, runner);
  }

  /** Only the start can move to another server: later, the caller has seen rows. */
  async *stream<Item>(
    open: (invocation: Invocation) => AsyncIterator<Item>,
    invocation: Invocation,
  ): AsyncIterable<Item> {
    const { items, first, replica } = await this.route(invocation, async (routed, chosen) => {
      const opened = open(routed);
      return { items: opened, first: await opened.next(), replica: chosen };
    });
    const next = (): Promise<IteratorResult<Item>> => items.next();
    let isWaiting = false;
    try {
      for (let step = first; !step.done; isWaiting = false) {
        yield step.value;
        isWaiting = true;
        step = await (replica ? replica.unlessDropped(next) : next());
      }
    } finally {
      // A step that was given up may never end, and `return` would wait for it.
      const returned = items.return?.();
      if (isWaiting) returned?.catch(() => undefined);
      else await returned;
    }
  }

  private async route<Result>(
    invocation: Invocation,
    work: (invocation: Invocation, replica?: Replica) => Result | Promise<Result>,
  ): Promise<Result> {
    const { context } = invocation;
    // A tenant's own database, or a test's transaction, is not what the replicas follow.
    const candidates = context.session === this.set.primary ? this.inTurn() : [];
    for (const replica of candidates) {
      const { session } = replica;
      if (!session) continue;
      try {
        // It is asked each time, since a replica that restarts goes back in the log.
        const applied =
          this.wanted && (await replica.unlessDropped(() => session.dialect.replication!.applied(session)));
        if (this.wanted && !hasReached(applied, this.wanted)) continue;
        const routed = { ...invocation, context: withMembers(context, { session }) };
        return await replica.unlessDropped(() => work(routed, replica));
      } catch (error) {
        if (!(error instanceof MortiseError)) throw error;
        if (ANSWERED_ELSEWHERE.test(error.code)) break;
        if (!REPLICA_GONE.test(error.code)) throw error;
        if (replica.session === session) replica.drop(error);
      }
    }
    return work(invocation);
  }

  private inTurn(): Replica[] {
    const healthy = this.set.replicas.filter(({ problem }) => !problem);
    const first = this.turn.next++ % (healthy.length || 1);
    return [...healthy.slice(first), ...healthy.slice(0, first)];
  }
}
