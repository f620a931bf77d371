import { QueryError } from '../errors/index.js';
import type { SaveResult } from './saving/result.js';
import type { ChangeTracker, TrackerObserver } from './tracking/change-tracker.js';
import { stateOf } from './tracking/differences.js';
import type { EntityState, Entry } from './tracking/entry.js';

/** What `uow.on` can listen to. Listeners are called synchronously. */
export interface UnitOfWorkEvents {
  /** A save begins. What the listener adds or edits is part of it. */
  readonly saving: Record<never, never>;
  /** A save succeeded. Inside a transaction, that may still roll back. */
  readonly saved: SaveResult;
  readonly saveFailed: { readonly error: unknown };
  readonly tracked: {
    readonly entity: object;
    readonly set: string;
    readonly state: EntityState;
    readonly fromQuery: boolean;
  };
  /** Not raised when tracking starts. An edit is noticed when changes are next detected. */
  readonly stateChanged: {
    readonly entity: object;
    readonly set: string;
    readonly from: EntityState;
    readonly to: EntityState;
  };
}

type Name = keyof UnitOfWorkEvents;
type Listener = (event: never) => void;

const NAMES: readonly string[] = [
  'saving',
  'saved',
  'saveFailed',
  'tracked',
  'stateChanged',
] satisfies Name[];

/** Tracking events wait until the tracker is consistent again, since a listener may use it. */
export class Events implements TrackerObserver {
  private listeners: Map<Name, Set<Listener>> | undefined;
  /** True for an entry that a query has just brought. */
  private pending: Map<Entry, boolean> | undefined;

  constructor(private readonly tracker: ChangeTracker) {}

  get isBehind(): boolean {
    return this.pending !== undefined;
  }

  on(name: Name, listener: Listener): void {
    if (!NAMES.includes(name) || typeof listener !== 'function') {
      throw new QueryError(`uow.on takes one of ${NAMES.join(', ')}, and a function.`);
    }
    this.listeners ??= new Map();
    this.listeners.set(name, new Set([...(this.listeners.get(name) ?? []), listener]));
    if (this.tracker.observer || (name !== 'tracked' && name !== 'stateChanged')) return;
    for (const entry of this.tracker.entries.values()) entry.announced = stateOf(entry);
    this.tracker.observer = this;
  }

  off(name: Name, listener: Listener): void {
    this.listeners?.get(name)?.delete(listener);
  }

  has(name: Name): boolean {
    return Boolean(this.listeners?.get(name)?.size);
  }

  emit<N extends Name>(name: N, event: UnitOfWorkEvents[N]): void {
    for (const listener of this.listeners?.get(name) ?? []) listener(event as never);
  }

  rowRead(entry: Entry): void {
    (this.pending ??= new Map()).set(entry, true);
  }

  notice(entry: Entry): void {
    if (entry.type.role === 'set' && !this.pending?.has(entry))
      (this.pending ??= new Map()).set(entry, false);
  }

  flush(): void {
    const { pending } = this;
    this.pending = undefined;
    for (const [entry, fromQuery] of pending ?? []) {
      const { entity, announced: from } = entry;
      const set = entry.type.name;
      const to = (entry.announced = stateOf(entry));
      if (to !== 'detached' && (fromQuery || from === 'detached'))
        this.emit('tracked', { entity, set, state: to, fromQuery });
      else if (from !== to) this.emit('stateChanged', { entity, set, from, to });
    }
  }
}
