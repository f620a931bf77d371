import { randomUUID } from 'node:crypto';
import { exists } from '../../expressions/functions.js';
import type { QueryContext } from '../../query/context.js';
import type { Query } from '../../query/query.js';
import type { Session } from '../../sql/session.js';
import { databaseTime } from '../../unit-of-work/database-time.js';
import { EntitySet } from '../../unit-of-work/entity-set.js';
import { OutboxMessage, ownTableOf, ROW_FORMAT } from '../../unit-of-work/own-tables.js';
import { withMembers } from '../views.js';
import type { OutboxWorkerOptions } from './outbox.js';

type Messages = Query<OutboxMessage, OutboxMessage, bigint>;

export interface Wanted extends Pick<OutboxWorkerOptions, 'topics' | 'deadLetters'> {
  readonly lease: number;
  readonly limit: number;
  readonly key?: string;
}

const CLOCK_LIFETIME = 5000;

/** The statements of delivery. Each is atomic by itself, so no connection or lock is held while a handler runs. */
export class OutboxStore {
  readonly session: Session;
  private readonly messages: Messages;
  private clock: { readonly time: number; readonly readAt: number } | undefined;

  constructor(context: QueryContext) {
    this.session = context.session;
    const type = ownTableOf(context.metadata, OutboxMessage);
    this.messages = new EntitySet<OutboxMessage, bigint>(
      withMembers(context, { replicas: undefined, watcher: undefined }),
      type,
    );
  }

  /** Takes messages that are first of their keys. Undefined if none is due; empty if other workers were quicker. */
  async claim(wanted: Wanted): Promise<OutboxMessage[] | undefined> {
    if (!this.clock || performance.now() - this.clock.readAt > CLOCK_LIFETIME)
      this.clock = { time: await databaseTime(this.session), readAt: performance.now() };
    const now = this.fromNow(0);
    const heads = await this.heads(wanted, now)
      .select(({ position, id }) => ({ position, id }))
      .toArray();
    if (heads.length === 0) return undefined;
    const claim = randomUUID();
    // SQLite gives a deleted row's position to the next one, so the id must match too.
    const found = this.messages.where(m =>
      m.position.in(heads.map(head => head.position)).and(m.id.in(heads.map(head => head.id))),
    );
    const availableAt = this.fromNow(wanted.lease);
    const taken = await due(found, now).executeUpdate(m => ({
      claim,
      availableAt,
      attempts: m.attempts.plus(1),
    }));
    return taken === 0
      ? []
      : found
          .where(m => m.claim.eq(claim))
          .orderBy(m => m.position)
          .toArray();
  }

  /** False if another worker has taken the message over. */
  async renew(message: OutboxMessage, lease: number): Promise<boolean> {
    return (await this.held(message).executeUpdate({ availableAt: this.fromNow(lease) })) === 1;
  }

  async remove(message: OutboxMessage): Promise<void> {
    await this.held(message).executeDelete();
  }

  async postpone(message: OutboxMessage, lastError: string, delay: number): Promise<void> {
    await this.held(message).executeUpdate({ claim: null, lastError, availableAt: this.fromNow(delay) });
  }

  async bury(message: OutboxMessage, lastError: string, attempts: number): Promise<void> {
    await this.held(message).executeUpdate({
      claim: null,
      lastError,
      attempts,
      availableAt: null,
      deadAt: this.fromNow(0),
    });
  }

  async revive(id: string): Promise<boolean> {
    return (await this.dead(id).executeUpdate({ deadAt: null, attempts: 0 })) > 0;
  }

  async discard(id: string): Promise<boolean> {
    return (await this.dead(id).executeDelete()) > 0;
  }

  private heads({ topics, deadLetters, key, limit }: Wanted, now: Date): Messages {
    const { messages } = this;
    const blocking = deadLetters === 'skip' ? messages.where(m => m.deadAt.isNull()) : messages;
    // A message can be overtaken by a later one whose transaction committed first, and then waits for it.
    const inHand = messages.where(m => m.claim.isNotNull().and(m.availableAt.gt(now)));
    let heads = due(messages, now)
      .where(m => m.format.eq(ROW_FORMAT))
      .where(m =>
        exists(blocking.where(other => other.key.eq(m.key).and(other.position.lt(m.position)))).not(),
      )
      .where(m => exists(inHand.where(other => other.key.eq(m.key))).not());
    if (topics) heads = heads.where(m => m.topic.in(topics));
    if (key !== undefined) heads = heads.where(m => m.key.eq(key));
    return heads.orderBy(m => m.position).take(limit);
  }

  private held({ position, claim }: OutboxMessage): Messages {
    return this.messages.where(m => m.position.eq(position).and(m.claim.eq(claim)));
  }

  private dead(id: string): Messages {
    return this.messages.where(m => m.id.eq(id).and(m.deadAt.isNotNull()));
  }

  private fromNow(delay: number): Date {
    const { time, readAt } = this.clock!;
    return new Date(time + performance.now() - readAt + delay);
  }
}

function due(messages: Messages, now: Date): Messages {
  return messages.where(m => m.deadAt.isNull().and(m.availableAt.isNull().or(m.availableAt.lte(now))));
}
