import { MortiseError, QueryError } from '../errors/index.js';
import type { EntityType, ModelMetadata, Navigation } from '../model/metadata.js';
import type { PlanCache } from '../query/cache/plan-cache.js';
import type { QueryContext } from '../query/context.js';
import type { Identities, Tracker } from '../query/tracker.js';
import type { Dialect } from '../sql/dialect.js';
import type { Session } from '../sql/session.js';
import { Events } from './events.js';
import { Gate, type Turn } from './gate.js';
import { keepSpecimens } from './specimens.js';
import { detectChanges } from './tracking/change-detection.js';
import { ChangeTracker } from './tracking/change-tracker.js';
import { checkpoint } from './tracking/checkpoint.js';
import type { Entry } from './tracking/entry.js';
import { navigationLoaded } from './tracking/loaded-navigations.js';
import type { UnitOfWorkCore } from './unit-of-work.js';

export const WORKSPACE: unique symbol = Symbol('workspace');

export function workspaceOf(uow: UnitOfWorkCore): Workspace {
  const workspace = (uow as UnitOfWorkCore | undefined)?.[WORKSPACE];
  if (!workspace) throw new QueryError('This needs a unit of work, which db.unitOfWork() gives.');
  return workspace;
}

/** The inside of a unit of work, which its public face, its repositories and its entries share. */
export class Workspace implements Tracker {
  readonly metadata: ModelMetadata;
  readonly tracker: ChangeTracker;
  readonly gate = new Gate();
  readonly events: Events;
  readonly context: QueryContext;
  private committed: (() => unknown)[] = [];

  constructor(
    readonly base: QueryContext,
    readonly facade: UnitOfWorkCore,
  ) {
    keepSpecimens(base.metadata);
    this.metadata = base.metadata;
    this.tracker = new ChangeTracker(base.metadata, base.view);
    this.events = new Events(this.tracker);
    this.context = new WorkspaceContext(this, this);
  }

  get dialect(): Dialect {
    return this.base.dialect;
  }

  /** A save's transaction is only for that save's own hooks. */
  get session(): Session {
    const { gate } = this;
    gate.assertUsable();
    for (let turn = gate.current; turn; turn = turn.parent) {
      if (turn.session && (turn.kind === 'transaction' || gate.isCalledBy(turn))) return turn.session;
    }
    return this.base.session;
  }

  /** For reading rows beside the tracked ones. */
  get untrackedContext(): QueryContext {
    return new WorkspaceContext(this, undefined);
  }

  identities(root: EntityType): Identities {
    return this.tracker.mapOf(root);
  }

  navigationLoaded(
    owner: object,
    navigation: Navigation,
    loaded: object[] | object | null,
    complete: boolean,
  ): void {
    navigationLoaded(this.tracker, owner, navigation, loaded, complete);
  }

  reading<Result>(work: () => Result | Promise<Result>): Result | Promise<Result> {
    return this.gate.reading(work, this.afterReading);
  }

  private readonly afterReading = (): void => {
    this.tracker.linker.catchUp();
    this.events.flush();
  };

  /** Changes what is tracked, completely or not at all. */
  edit<Result>(action: string, work: () => Result): Result {
    const { tracker } = this;
    this.gate.assertEditable(action);
    const result = tracker.atomically(work);
    tracker.tidy();
    this.events.flush();
    return result;
  }

  /** While a save is writing, its own detection is the latest there can be. */
  detect(): Set<Entry> {
    const turn = this.gate.current;
    if (turn && !turn.call) return new Set(this.tracker.entries.values());
    const changed = detectChanges(this.tracker);
    this.events.flush();
    return changed;
  }

  /** Takes the unit of work for a save or a transaction, which must end in `succeed` or `fail`. */
  open(kind: Turn['kind'], isPrivate = false): Turn {
    return this.gate.enter(kind, this.session, isPrivate);
  }

  /** Marks the state that `rewind` returns to. Queries that were under way must have finished. */
  start(turn: Turn): void {
    turn.mark = this.tracker.journal.begin();
    if (turn.kind === 'transaction') turn.restore = checkpoint(this.tracker);
  }

  rewind({ mark, restore }: Turn): void {
    if (mark === undefined) return;
    this.tracker.undo(mark);
    restore?.();
  }

  /** Runs the application's code with the unit of work in the turn's transaction. */
  async within<Result>(turn: Turn, session: Session, work: () => Result | Promise<Result>): Promise<Result> {
    turn.session = session;
    try {
      return await this.gate.callOut(turn, work);
    } finally {
      turn.session = undefined;
    }
  }

  afterCommit(callback: () => unknown): void {
    const { committed } = this;
    committed.push(callback);
    this.tracker.journal.onUndo(() => committed.pop());
  }

  fail(turn: Turn): void {
    this.rewind(turn);
    if (turn.mark !== undefined) this.tracker.journal.end();
    this.gate.leave(turn);
    this.events.flush();
  }

  /** Runs the `afterCommit` hooks, unless a transaction around this one has yet to end. */
  async succeed(turn: Turn, announce?: () => void): Promise<void> {
    const { tracker } = this;
    const due = turn.parent ? [] : this.committed;
    if (!turn.parent) this.committed = [];
    const isUndecided = !turn.parent && turn.outer.inTransaction;
    if (isUndecided) {
      turn.outer.onOutcome(committed => {
        if (!committed) this.rewind(turn);
        tracker.journal.end();
        return committed ? runAll(due) : undefined;
      });
    } else {
      tracker.journal.end();
    }
    this.gate.leave(turn);
    tracker.tidy();
    const listeners = [() => this.events.flush(), () => announce?.()];
    if (turn.outer.inTransaction) for (const listener of listeners) listener();
    else await runAll([...listeners, ...due]);
  }
}

/** One failure does not stop the others, and must not look like a failed save. */
async function runAll(callbacks: readonly (() => unknown)[]): Promise<void> {
  const errors: unknown[] = [];
  for (const callback of callbacks) {
    try {
      await callback();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length === 0) return;
  throw new MortiseError(
    'AFTER_COMMIT_FAILED',
    'The changes were committed, but an afterCommit hook or a listener failed. Do not save them again.',
    { cause: errors.length === 1 ? errors[0] : new AggregateError(errors) },
  );
}

class WorkspaceContext implements QueryContext {
  readonly metadata: ModelMetadata;
  readonly view: QueryContext['view'];
  readonly opening: QueryContext['opening'];

  constructor(
    private readonly workspace: Workspace,
    readonly tracker: Tracker | undefined,
  ) {
    ({ metadata: this.metadata, view: this.view, opening: this.opening } = workspace.base);
  }

  get dialect(): Dialect {
    return this.workspace.base.dialect;
  }

  get plans(): PlanCache {
    return this.workspace.base.plans;
  }

  get watcher(): QueryContext['watcher'] {
    return this.workspace.base.watcher;
  }

  get session(): Session {
    return this.workspace.session;
  }
}
