import { uuidv7 } from 'uuidv7';
import { QueryError } from '../errors/index.js';
import { create } from './commands.js';
import { OutboxMessage, ownTableOf, ROW_FORMAT } from './own-tables.js';
import type { Workspace } from './workspace.js';

export interface NewMessage {
  /** What kind of message it is, in at most 255 characters. */
  readonly topic: string;
  /** Messages with the same key are delivered one at a time, in order. Without one, a message waits for no other. */
  readonly key?: string | undefined;
  /** Any JSON value. */
  readonly payload?: unknown;
  /** Passed on as they are, such as a trace's context. */
  readonly headers?: Readonly<Record<string, string>> | undefined;
}

const FIELDS = ['topic', 'key', 'payload', 'headers'];

/** `uow.outbox`. */
export class OutboxWriter {
  readonly #workspace: Workspace;

  /** @internal */
  constructor(workspace: Workspace) {
    this.#workspace = workspace;
  }

  /**
   * The next save stores this message with its other changes, or not at all. Gives the message's id.
   *
   * @example uow.outbox.add({ topic: 'order.paid', key: `order:${order.id}`, payload: { total } });
   */
  add(message: NewMessage): string {
    const type = ownTableOf(this.#workspace.metadata, OutboxMessage);
    if (typeof message?.topic !== 'string' || Object.keys(message).some(name => !FIELDS.includes(name)))
      throw new QueryError('outbox.add takes { topic, key, payload, headers }, of which topic is required.');
    const id = uuidv7();
    const { topic, key = id, payload = null, headers = null } = message;
    create(this.#workspace, type, { format: ROW_FORMAT, id, topic, key, payload, headers, attempts: 0 });
    return id;
  }
}
