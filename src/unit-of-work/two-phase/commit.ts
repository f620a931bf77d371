import { uuidv7 } from 'uuidv7';
import { ignore } from '../../errors/caught.js';
import { ConnectionError, MortiseError, QueryError, UnsupportedError } from '../../errors/index.js';
import type { Branch, Session, TransactionOptions } from '../../sql/session.js';
import type { Turn } from '../gate.js';
import type { SaveResult } from '../saving/result.js';
import { saveChanges } from '../saving/save.js';
import { inTurns } from '../transactions.js';
import type { Workspace } from '../workspace.js';
import { branchName, contextOfDatabase, Decisions, finishBranch, type AnyDatabase } from './decisions.js';

const RECOVER = 'Run "mortise database recover" or recoverTransactions()';
/** Saves the units of work that belong to `owner` in the transaction `session`. */
type SaveOn = (owner: Session, session: Session) => Promise<void>;

async function requireTwoPhase(session: Session): Promise<void> {
  const { twoPhase, title } = session.dialect;
  const obstacle =
    twoPhase && session.branch
      ? await twoPhase.obstacle(session)
      : twoPhase
        ? 'Its unit of work must come straight from a pool'
        : `Mortise has no two-phase commit on ${title}`;
  if (obstacle === undefined) return;
  throw new UnsupportedError(
    `The ${session.admin.description} cannot prepare a transaction, so nothing was saved. ${obstacle}. Only the coordinator need not prepare.`,
  );
}

/**
 * Every participant prepares. Then the coordinator commits its own changes together with the decision,
 * so that this one commit decides for all, and needs no second connection from the coordinator's pool.
 */
class TwoPhaseCommit {
  private readonly id = uuidv7();
  private readonly branches: Branch[] = [];
  /** The coordinator's COMMIT may have been sent. */
  private mayHaveCommitted = false;

  constructor(
    private readonly decisions: Decisions,
    private readonly coordinator: Session,
    private readonly participants: readonly Session[],
    private readonly options: TransactionOptions,
  ) {}

  /** Gives the participants that could not be told of the commit. */
  async run(save: SaveOn): Promise<Session[]> {
    const { decisions, id, participants } = this;
    await Promise.all(participants.map(requireTwoPhase));
    await decisions.open(
      id,
      participants.map(({ admin }) => admin.description),
    );
    try {
      await this.prepareAndDecide(save);
    } catch (error) {
      if (!(await this.committedAfterAll(error))) {
        await this.finish(false);
        throw error;
      }
    }
    return this.finish(true);
  }

  private async prepareAndDecide(save: SaveOn): Promise<void> {
    const { branches, coordinator, id, options } = this;
    for (const [index, participant] of this.participants.entries()) {
      branches.push(await participant.branch!(branchName(id, index), options));
      await save(participant, branches[index].session);
    }
    const decide = async (session: Session): Promise<void> => {
      await save(coordinator, session);
      for (const outcome of await Promise.allSettled(branches.map(branch => branch.prepare())))
        if (outcome.status === 'rejected') throw outcome.reason;
      if (!(await this.decisions.decide(id, 'commit', session))) {
        throw new QueryError(
          'A recovery took this commit for abandoned and aborted it, so nothing was saved. Save again.',
          {
            code: 'TRANSACTION_ABORTED',
          },
        );
      }
      this.mayHaveCommitted = true;
    };
    await coordinator.transaction(decide, { ...options, retry: false });
  }

  /** Whatever a COMMIT failed with, only the decision's row can say what became of it. */
  private async committedAfterAll(cause: unknown): Promise<boolean> {
    if (!this.mayHaveCommitted) return false;
    const outcome = await this.decisions.settle(this.id).catch(() => undefined);
    if (outcome === 'commit') return true;
    if (outcome === 'abort' && (cause as MortiseError).code !== 'COMMIT_UNKNOWN') return false;
    if (outcome === 'abort') {
      await this.finish(false);
      throw new ConnectionError(
        'The link to the coordinator broke before its commit, so nothing was saved. Save again.',
        {
          code: 'CONNECTION_LOST',
        },
      );
    }
    await Promise.all(this.branches.map(branch => branch.end(undefined)));
    throw new ConnectionError(
      `The ${this.coordinator.admin.description} was lost while it decided the commit ${this.id}, which may or may not have happened. ${RECOVER}, and check the data before you repeat the work.`,
      { code: 'COMMIT_UNKNOWN', cause },
    );
  }

  private async finish(commits: boolean): Promise<Session[]> {
    const { decisions, id, participants } = this;
    const ended = await Promise.all(this.branches.map(branch => branch.end(commits)));
    const again = (index: number): Promise<boolean> =>
      finishBranch(participants[index], branchName(id, index), commits);
    const finished = await Promise.all(ended.map(async (hasEnded, index) => hasEnded || again(index)));
    // A PREPARE whose answer was lost may still be on its way, and a recovery then needs the row.
    if ((commits ? finished : ended).every(Boolean)) await decisions.forget(id).catch(ignore);
    else if (!commits) await decisions.decide(id, 'abort').catch(ignore);
    return participants.filter((_, index) => !finished[index]);
  }
}

function participantsOf(turns: readonly Turn[], coordinator: Session): Session[] {
  const sessions = [...new Set(turns.map(({ outer }) => outer))];
  if ([coordinator, ...sessions].some(({ inTransaction }) => inTransaction))
    throw new QueryError(
      'Units of work of several databases can be saved together only outside any transaction.',
    );
  // No server sees a deadlock that spans two, so all callers take their locks in one order.
  return sessions
    .filter(session => session !== coordinator)
    .sort((a, b) => (a.admin.description < b.admin.description ? -1 : 1));
}

export async function saveAcross(
  workspaces: readonly Workspace[],
  db: AnyDatabase,
  options: TransactionOptions,
): Promise<SaveResult[]> {
  const context = await contextOfDatabase(db, 'The coordinator');
  const decisions = new Decisions(context);
  for (const { base } of workspaces) await base.opening?.();
  const results: SaveResult[] = [];
  let unfinished: Session[] = [];
  await inTurns(workspaces, async turns => {
    const participants = participantsOf(turns, context.session);
    const save: SaveOn = async (owner, session) => {
      for (const [at, workspace] of workspaces.entries()) {
        if (turns[at].outer === owner)
          results[at] = await workspace.within(turns[at], session, () => saveChanges(workspace));
      }
    };
    unfinished = await new TwoPhaseCommit(decisions, context.session, participants, options).run(save);
  });
  if (unfinished.length === 0) return results;
  throw new MortiseError(
    'COMMIT_INCOMPLETE',
    `The changes are committed, but the ${unfinished.map(({ admin }) => admin.description).join(' and the ')} could not be told, and keeps its rows locked. Do not save them again. ${RECOVER}.`,
  );
}
