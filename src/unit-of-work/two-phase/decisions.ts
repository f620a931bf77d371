import { QueryError } from '../../errors/index.js';
import type { QueryContext } from '../../query/context.js';
import type { Query } from '../../query/query.js';
import type { Session } from '../../sql/session.js';
import { EntitySet } from '../entity-set.js';
import { CommitDecision, ownTableOf, ROW_FORMAT } from '../own-tables.js';
import { createUnitOfWork } from '../unit-of-work.js';

/** What `connect` gives, of any model. */
export interface AnyDatabase {
  unitOfWork(): unknown;
  close(): Promise<void>;
}

const BRANCH = /^mortise_([\da-f-]{36})_\d+$/;

export const branchName = (id: string, index: number): string => `mortise_${id}_${index}`;
export const decisionOfBranch = (name: string): string | undefined => BRANCH.exec(name)?.[1];

export async function contextOfDatabase(db: AnyDatabase, role: string): Promise<QueryContext> {
  const context = (db as { queryContext?: QueryContext } | undefined)?.queryContext;
  if (!context || context.tracker) throw new QueryError(`${role} must be a database that connect() gave.`);
  await context.opening?.();
  return context;
}

/** The coordinator's table. A row leaves `pending` once, so the coordinator and a recovery cannot both decide. */
export class Decisions {
  constructor(private readonly context: QueryContext) {
    ownTableOf(context.metadata, CommitDecision);
  }

  async open(id: string, participants: string[]): Promise<void> {
    const uow = createUnitOfWork(this.context);
    uow.repository(CommitDecision).create({ id, format: ROW_FORMAT, outcome: 'pending', participants });
    await uow.saveChanges();
  }

  /** False if it was decided before. */
  async decide(id: string, outcome: 'commit' | 'abort', session?: Session): Promise<boolean> {
    const pending = this.rows(session).where(row => row.id.eq(id).and(row.outcome.eq('pending')));
    return (await pending.executeUpdate({ outcome })) === 1;
  }

  /** Aborts unless it is decided, waiting for a commit that is under way, and gives the outcome that stands. */
  async settle(id: string): Promise<CommitDecision['outcome'] | undefined> {
    return (await this.decide(id, 'abort')) ? 'abort' : (await this.rows().find(id))?.outcome;
  }

  async forget(id: string): Promise<void> {
    await this.rows()
      .where(row => row.id.eq(id))
      .executeDelete();
  }

  all(): Promise<CommitDecision[]> {
    return this.rows()
      .where(row => row.format.eq(ROW_FORMAT))
      .orderBy(row => row.createdAt)
      .toArray();
  }

  private rows(session = this.context.session): Query<CommitDecision, CommitDecision, string> {
    const context: QueryContext = Object.create(this.context, {
      session: { value: session },
      replicas: { value: undefined },
    });
    return new EntitySet<CommitDecision, string>(context, ownTableOf(context.metadata, CommitDecision));
  }
}

/** Ends a prepared transaction from any connection. False if the server still has it, or cannot say. */
export async function finishBranch(session: Session, name: string, commits: boolean): Promise<boolean> {
  const twoPhase = session.dialect.twoPhase!;
  try {
    await session.script(twoPhase.finish(name, commits));
    return true;
  } catch {
    // Someone else may have ended it, and some servers fail the commit of a transaction that wrote nothing.
    return twoPhase.prepared(session).then(
      names => !names.includes(name),
      () => false,
    );
  }
}
