import { checkOptionNames, QueryError } from '../errors/index.js';
import type { Session, TransactionOptions } from '../sql/session.js';
import type { Turn } from './gate.js';
import type { SaveResult } from './saving/result.js';
import { saveChanges } from './saving/save.js';
import type { Workspace } from './workspace.js';

type Work<Result> = () => Result | Promise<Result>;

export function checkCallback(work: unknown): void {
  if (typeof work !== 'function')
    throw new QueryError('transaction takes a function, as in transaction(async uow => { ... }).');
}

async function runAndSave<Result>(
  workspace: Workspace,
  turn: Turn,
  session: Session,
  work: Work<Result>,
): Promise<Result> {
  const result = await workspace.within(turn, session, work);
  await workspace.within(turn, session, () => saveChanges(workspace));
  return result;
}

/** Takes the units of work while `commit` runs. If it throws, they go back to how they were. */
export async function inTurns<Result>(
  workspaces: readonly Workspace[],
  commit: (turns: readonly Turn[]) => Promise<Result>,
): Promise<Result> {
  const turns: Turn[] = [];
  let result: Result;
  try {
    for (const workspace of workspaces) turns.push(workspace.open('transaction'));
    for (const [at, workspace] of workspaces.entries()) {
      if (workspace.gate.isBusy(turns[at])) await workspace.gate.drain(turns[at]);
      workspace.start(turns[at]);
    }
    result = await commit(turns);
  } catch (error) {
    turns.forEach((turn, at) => workspaces[at].fail(turn));
    throw error;
  }
  const outcomes = await Promise.allSettled(turns.map((turn, at) => workspaces[at].succeed(turn)));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  return result;
}

export function checkTransactionOptionNames(options: TransactionOptions | undefined): void {
  checkOptionNames(options, ['isolation', 'signal', 'retry'], 'A transaction');
}

/** Runs one transaction over units of work that outlive it. Each attempt finds them as the first did. */
function holding<Result>(
  workspaces: readonly Workspace[],
  work: (session: Session, turns: readonly Turn[]) => Promise<Result>,
  options: TransactionOptions | undefined,
): Promise<Result> {
  checkTransactionOptionNames(options);
  return inTurns(workspaces, turns => {
    if (turns.some(turn => turn.outer !== turns[0].outer)) {
      throw new QueryError(
        'Units of work can be saved together only if they come from one connect() and are in no transaction. For several databases, name a coordinator.',
      );
    }
    let attempts = 0;
    return turns[0].outer.transaction(session => {
      if (attempts++ > 0) turns.forEach((turn, at) => workspaces[at].rewind(turn));
      return work(session, turns);
    }, options);
  });
}

export function transaction<Result>(
  workspace: Workspace,
  work: Work<Result>,
  options?: TransactionOptions,
): Promise<Result> {
  return holding([workspace], (session, [turn]) => runAndSave(workspace, turn, session, work), options);
}

export function saveAll(
  workspaces: readonly Workspace[],
  options?: TransactionOptions,
): Promise<SaveResult[]> {
  const saveEach = async (session: Session, turns: readonly Turn[]): Promise<SaveResult[]> => {
    const results: SaveResult[] = [];
    for (const [at, workspace] of workspaces.entries()) {
      results.push(await workspace.within(turns[at], session, () => saveChanges(workspace)));
    }
    return results;
  };
  return holding(workspaces, saveEach, options);
}

/** Gives each attempt a new unit of work. A failed one refuses whatever its callback left running. */
export async function privateTransaction<Result>(
  outer: Session,
  create: () => Workspace,
  work: (workspace: Workspace) => Result | Promise<Result>,
  options: TransactionOptions | undefined,
): Promise<Result> {
  checkTransactionOptionNames(options);
  let latest: [Workspace, Turn] | undefined;
  const abandon = (): void => {
    if (!latest) return;
    const [workspace, turn] = latest;
    workspace.gate.isAbandoned = true;
    workspace.fail(turn);
  };
  let result: Result;
  try {
    result = await outer.transaction(session => {
      abandon();
      const workspace = create();
      const turn = workspace.open('transaction', true);
      workspace.start(turn);
      latest = [workspace, turn];
      return runAndSave(workspace, turn, session, () => work(workspace));
    }, options);
  } catch (error) {
    abandon();
    throw error;
  }
  await latest![0].succeed(latest![1]);
  return result;
}
