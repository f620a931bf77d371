import { ModelError } from '../errors/index.js';
import { t } from '../model/builders.js';
import { entity, type EntityDefinition, type EntityOptions } from '../model/entity.js';
import type { EntityType, ModelMetadata } from '../model/metadata.js';
import type { EntityClass } from '../model/relation.js';

/** In each row of both tables. Their names and columns are stored formats, which no naming convention changes. */
export const ROW_FORMAT = 1;

export type OwnTableOptions = Pick<EntityOptions<object>, 'table' | 'schema'>;

/** A message that has yet to be delivered, or a dead letter. */
export class OutboxMessage {
  /** Orders the messages of one key. */
  declare position: bigint;
  declare format: number;
  /** The same in every delivery, so that a receiver can tell a repeat. */
  declare id: string;
  declare topic: string;
  declare key: string;
  declare payload: unknown;
  declare headers: Record<string, string> | null;
  declare createdAt: Date;
  /** How many deliveries have begun. */
  declare attempts: number;
  /** The end of a worker's lease, or of the pause after a failure. */
  declare availableAt: Date | null;
  /** Set while a worker has it. */
  declare claim: string | null;
  declare lastError: string | null;
  /** When it became a dead letter. */
  declare deadAt: Date | null;
}

/** One commit over several databases, from before its first write until all of them have ended it. */
export class CommitDecision {
  declare id: string;
  declare format: number;
  declare outcome: 'pending' | 'commit' | 'abort';
  /** The databases that prepare. The transaction of each is called `mortise_<id>_<index>`. */
  declare participants: string[];
  declare createdAt: Date;
}

/**
 * The table of `uow.outbox` and `db.outbox`. As a set of the model, it is created by migrations like any other.
 *
 * @example defineModel({ orders, messages: outboxTable() });
 */
export function outboxTable({ table = 'mortise_outbox', schema }: OwnTableOptions = {}): EntityDefinition<
  OutboxMessage,
  bigint
> {
  return entity(
    OutboxMessage,
    {
      position: t.bigint().key().generated().column('position'),
      format: t.int().column('format'),
      id: t.uuid().column('id'),
      topic: t.string(255).column('topic'),
      key: t.string(255).column('message_key'),
      payload: t.json().nullable().column('payload'),
      headers: t.json<Record<string, string>>().nullable().column('headers'),
      createdAt: t.timestamp().defaultNow().column('created_at'),
      attempts: t.int().column('attempts'),
      availableAt: t.timestamp().nullable().column('available_at'),
      claim: t.uuid().nullable().column('claim'),
      lastError: t.string().nullable().column('last_error'),
      deadAt: t.timestamp().nullable().column('dead_at'),
    },
    { table, schema, indexes: [{ on: ['key', 'position'] }, { on: ['key', 'claim'] }] },
  );
}

/**
 * The table in which the coordinator of `saveTogether` keeps its decisions.
 *
 * @example defineModel({ orders, decisions: decisionTable() });
 */
export function decisionTable({
  table = 'mortise_decisions',
  schema,
}: OwnTableOptions = {}): EntityDefinition<CommitDecision, string> {
  return entity(
    CommitDecision,
    {
      id: t.uuid().key().column('id'),
      format: t.int().column('format'),
      outcome: t.enum(['pending', 'commit', 'abort']).column('outcome'),
      participants: t.json<string[]>().column('participants'),
      createdAt: t.timestamp().defaultNow().column('created_at'),
    },
    { table, schema },
  );
}

export function isOwnTable({ ctor }: EntityType): boolean {
  return ctor === OutboxMessage || ctor === CommitDecision;
}

export function ownTableOf(metadata: ModelMetadata, ctor: EntityClass): EntityType {
  const type = metadata.byClass.get(ctor);
  if (type) return type;
  const set = ctor === OutboxMessage ? 'messages: outboxTable()' : 'decisions: decisionTable()';
  throw new ModelError(`The model has no table for this. Add a set such as ${set}, and a migration.`);
}
