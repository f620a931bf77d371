import { checkOptionNames, QueryError } from '../../errors/index.js';
import { ascentsOf } from '../../model/aggregates.js';
import type { ModelMetadata } from '../../model/metadata.js';
import { hasTenantColumns } from '../../model/scoping.js';
import { onSession } from '../../query/keys/key-sets.js';
import { RUN_OPTIONS } from '../../query/run/execution.js';
import { Stamper } from '../../query/scoping/stamper.js';
import type { RunOptions, Session } from '../../sql/session.js';
import type { Turn } from '../gate.js';
import { hooksOf, hooksUsedIn, saveContext, type Hooks, type SaveContext } from '../hooks.js';
import { detectChanges } from '../tracking/change-detection.js';
import type { ChangeTracker } from '../tracking/change-tracker.js';
import { stateOf } from '../tracking/differences.js';
import type { Entry } from '../tracking/entry.js';
import type { Workspace } from '../workspace.js';
import { acceptWrites } from './accept.js';
import { affectedRoots, type AffectedRoots } from './aggregates.js';
import { Batches, RowsMissed } from './batches.js';
import { concurrencyError } from './conflicts.js';
import { missingToken } from './matches.js';
import { settlePairs } from './pairs.js';
import { planWrites, type EntryIssue, type Plan } from './plan.js';
import { checkExpectation, type SaveResult } from './result.js';
import { assignDefaults } from './rows.js';
import { SoftDeletes } from './soft-deletes.js';
import { tableFacts } from './table-order.js';
import { checkReferences } from './tenant-checks.js';
import { entriesToValidate, validate, validationError } from './validation.js';
import { orderWrites } from './write-order.js';
import type { Write } from './write.js';

export interface SaveOptions extends RunOptions {
  /** Saves nothing unless this many rows would be written: in all, or of each kind that is named. */
  readonly expect?: number | Partial<SaveResult> | undefined;
}

const MAX_HOOK_ROUNDS = 100;
const STATES = { insert: 'added', update: 'modified', delete: 'deleted' } as const;
const NO_ROOTS: AffectedRoots = { tracked: new Set(), untracked: [] };

export async function saveChanges(workspace: Workspace, options: SaveOptions = {}): Promise<SaveResult> {
  checkOptionNames(options, ['expect', ...RUN_OPTIONS], 'saveChanges()');
  const opening = workspace.base.opening?.();
  if (opening) await opening;
  const turn = workspace.open('save');
  let result: SaveResult;
  try {
    if (workspace.gate.isBusy(turn)) await workspace.gate.drain(turn);
    workspace.start(turn);
    result = await new Save(workspace, turn, options).run();
  } catch (error) {
    workspace.fail(turn);
    workspace.events.emit('saveFailed', { error });
    throw error;
  }
  await workspace.succeed(turn, () => workspace.events.emit('saved', result));
  return result;
}

/** One call of `saveChanges`: detect, `beforeSave`, validate, write, `afterSave`, commit. */
class Save {
  private readonly tracker: ChangeTracker;
  private readonly used: ReadonlySet<keyof Hooks>;
  private readonly stamper: Stamper;
  private changed = new Set<Entry>();
  private roots = NO_ROOTS;
  private readonly joinDeletes: Write[] = [];
  /** The entities whose many-to-many collections were edited. */
  private readonly paired = new Set<Entry>();

  constructor(
    private readonly workspace: Workspace,
    private readonly turn: Turn,
    private readonly options: SaveOptions,
  ) {
    this.tracker = workspace.tracker;
    this.used = hooksUsedIn(workspace.metadata);
    this.stamper = new Stamper(workspace.dialect, workspace.base.view);
  }

  async run(): Promise<SaveResult> {
    const { workspace, tracker, turn, options } = this;
    const { events, metadata } = workspace;
    if (events.has('saving')) await this.callOut(() => events.emit('saving', {}));
    this.detect();
    const needsMore =
      this.used.has('beforeSave') || tracker.pairChanges.length > 0 || ascentsOf(metadata).size > 0;
    if (needsMore) await this.prepare();
    if (events.isBehind) await this.callOut(() => events.flush());
    const issues = this.used.has('validate') ? await this.validate() : [];
    // The application may have edited entities while the save waited.
    if (turn.hasWaited) this.detect();

    let plan = this.plan(issues);
    if (plan.writes.length + plan.marks.length === 0) {
      const result = this.checked(plan);
      acceptWrites(tracker, this.changed, plan);
      return result;
    }
    const mark = tracker.journal.mark();
    let attempts = 0;
    try {
      const unguarded = [...plan.marks, ...plan.writes].filter(
        write => write.kind !== 'insert' && missingToken(write),
      );
      if (unguarded.length > 0) throw new RowsMissed(unguarded);
      let steps = orderWrites(metadata, plan.writes);
      return await turn.outer.transaction(
        session => {
          if (attempts++ > 0) {
            tracker.undo(mark);
            this.detect();
            plan = this.plan([]);
            steps = orderWrites(metadata, plan.writes);
          }
          return this.write(session, plan, steps);
        },
        options.signal && { signal: options.signal },
      );
    } catch (error) {
      if (!(error instanceof RowsMissed)) throw error;
      const existing = entriesOf(plan).filter(entry => !entry.isNew);
      const suspects = error.suspects.flatMap(write => write.entry ?? []);
      throw await concurrencyError(
        workspace,
        new Batches(turn.outer, tracker.view, options),
        existing,
        suspects,
      );
    }
  }

  private detect(): void {
    this.changed = detectChanges(this.tracker, true);
    this.turn.hasWaited = false;
  }

  private callOut<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    return this.workspace.gate.callOut(this.turn, work);
  }

  private written(): Entry[] {
    return [...this.changed].filter(entry => !['unchanged', 'detached'].includes(stateOf(entry)));
  }

  /** Settles links and aggregates, and runs `beforeSave`, until these bring no further entity into the save. */
  private async prepare(): Promise<void> {
    const { workspace, tracker } = this;
    const batches = new Batches(this.turn.outer, tracker.view, this.options);
    const hooked = new Set<Entry>();
    for (let round = 0; round < MAX_HOOK_ROUNDS; round++) {
      if (tracker.pairChanges.length > 0) {
        for (const { owner, item, navigation } of tracker.pairChanges) {
          this.paired.add(owner);
          if (navigation.inverse && item.seenOf(navigation.inverse)) this.paired.add(item);
        }
        for (const write of await settlePairs(tracker, batches)) this.joinDeletes.push(write);
        this.detect();
      }
      const ascents = ascentsOf(workspace.metadata);
      if (ascents.size === 0 && !this.used.has('beforeSave')) return;
      const written = this.written();
      if (this.joinDeletes.length > 0 || written.some(entry => ascents.has(entry.type.root))) {
        this.roots = await affectedRoots(tracker, batches, written, this.joinDeletes);
        this.turn.hasWaited = true;
      }
      const due = [...new Set([...written, ...this.roots.tracked])].filter(
        entry => hooksOf(entry.type).beforeSave.length > 0 && !hooked.has(entry),
      );
      if (due.length === 0) return;
      for (const entry of due) hooked.add(entry);
      await this.callOut(() => this.runBeforeSave(due));
      this.detect();
    }
    throw new QueryError(
      `beforeSave hooks were still adding entities after ${MAX_HOOK_ROUNDS} rounds. Check for a hook that adds an entity of its own set.`,
    );
  }

  private async runBeforeSave(entries: readonly Entry[]): Promise<void> {
    for (const entry of entries) {
      assignDefaults(this.tracker.journal, entry, this.stamper);
      for (const hook of hooksOf(entry.type).beforeSave) {
        const state = stateOf(entry);
        if (state !== 'detached') await hook(entry.entity, saveContext(this.workspace.facade, entry, state));
      }
    }
  }

  private async validate(): Promise<EntryIssue[]> {
    const entries = entriesToValidate(this.tracker, this.written(), [...this.roots.tracked, ...this.paired]);
    if (entries.length === 0) return [];
    for (const entry of entries) assignDefaults(this.tracker.journal, entry, this.stamper);
    return this.callOut(() => validate(this.workspace.facade, entries));
  }

  private plan(earlier: readonly EntryIssue[]): Plan {
    const { tracked, untracked } = this.roots;
    const plan = planWrites(this.workspace.dialect, this.stamper, this.changed, tracked);
    if (earlier.length + plan.issues.length > 0) {
      const subjects = new Set([...entriesOf(plan), ...tracked, ...earlier.map(issue => issue.entry)]);
      throw validationError(this.tracker, [...earlier, ...plan.issues], subjects);
    }
    for (const write of [...this.joinDeletes, ...untracked]) plan.writes.push(write);
    return plan;
  }

  private checked(plan: Plan): SaveResult {
    const counts = { insert: 0, update: this.roots.untracked.length, delete: this.joinDeletes.length };
    for (const { kind } of plan.ofEntities) counts[kind]++;
    const result = { inserted: counts.insert, updated: counts.update, deleted: counts.delete };
    if (this.options.expect !== undefined) checkExpectation(result, this.options.expect);
    return result;
  }

  private async write(session: Session, plan: Plan, steps: readonly Write[][]): Promise<SaveResult> {
    const { workspace, turn } = this;
    const result = this.checked(plan);
    const after = this.afterHooks(plan);
    await this.send(session, plan, steps);

    for (const [entry, context] of after) {
      for (const hook of hooksOf(entry.type).afterCommit)
        workspace.afterCommit(() => hook(entry.entity, context));
    }
    if (after.some(([entry]) => hooksOf(entry.type).afterSave.length > 0)) {
      await workspace.within(turn, session, async () => {
        for (const [entry, context] of after) {
          for (const hook of hooksOf(entry.type).afterSave) await hook(entry.entity, context);
        }
      });
    }
    return result;
  }

  private async send(session: Session, plan: Plan, steps: readonly Write[][]): Promise<void> {
    const { workspace, tracker, options } = this;
    const { metadata, view } = tracker;
    const batches = new Batches(session, view, options);
    const cascading = exposedToCascades(metadata, plan);
    if (cascading.length > 0) await verifyAhead(batches, cascading);
    const checksTenants = hasTenantColumns(metadata);
    if (checksTenants) await checkReferences(batches, this.joinDeletes, view);
    const softDeletes =
      plan.marks.length + plan.restores.length > 0
        ? new SoftDeletes(
            tracker,
            plan,
            { context: onSession(workspace.base, session), parameters: undefined, options },
            this.stamper,
          )
        : undefined;
    if (softDeletes) await softDeletes.before(batches);
    await batches.sendAll(steps);
    if (checksTenants)
      await checkReferences(
        batches,
        plan.writes.filter(write => write.kind !== 'delete'),
        view,
      );
    if (softDeletes) await softDeletes.after();
    acceptWrites(tracker, this.changed, plan);
    softDeletes?.accept();
  }

  private afterHooks(plan: Plan): [Entry, SaveContext<object>][] {
    if (!this.used.has('afterSave') && !this.used.has('afterCommit')) return [];
    return plan.ofEntities
      .filter(({ type }) => hooksOf(type).afterSave.length + hooksOf(type).afterCommit.length > 0)
      .map(({ entry, kind }) => [entry!, saveContext(this.workspace.facade, entry!, STATES[kind])]);
  }
}

function entriesOf({ ofEntities }: Plan): Entry[] {
  return ofEntities.map(write => write.entry!);
}

/** Deletes whose row an earlier delete may take with it, through rows that are not tracked. */
function exposedToCascades(metadata: ModelMetadata, { ofEntities }: Plan): Write[] {
  const deletes = ofEntities.filter(write => write.kind === 'delete' && !write.entry!.keepsRow);
  return deletes.length > 1 ? deletes.filter(write => tableFacts(metadata, write.type).cascadesToItself) : [];
}

async function verifyAhead(batches: Batches, deletes: readonly Write[]): Promise<void> {
  const found = await batches.read(deletes, () => []);
  const missed = deletes.filter(write => !found.get(write));
  if (missed.length > 0) throw new RowsMissed(missed);
  for (const write of deletes) write.mustMatch = false;
}
