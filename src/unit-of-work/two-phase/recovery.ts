import { QueryError } from '../../errors/index.js';
import type { Session } from '../../sql/session.js';
import { databaseTime } from '../database-time.js';
import type { CommitDecision } from '../own-tables.js';
import {
  branchName,
  contextOfDatabase,
  decisionOfBranch,
  Decisions,
  finishBranch,
  type AnyDatabase,
} from './decisions.js';

export interface RecoveryOptions {
  /** Leaves an undecided commit alone until it is this many milliseconds old. Defaults to 60,000. */
  readonly olderThan?: number | undefined;
  /** Only reports what it would do. */
  readonly dryRun?: boolean | undefined;
}

/** One database's part of a commit. */
export interface RecoveredTransaction {
  /** The name under which the server has it. */
  readonly name: string;
  readonly database: string;
  /**
   * `running`: undecided, and too young to abort. `failed`: the server would not end it. `unknown`: this
   * coordinator has no decision for it. `unchecked`: its database was not given, or cannot be reached.
   */
  readonly state: 'committed' | 'rolledBack' | 'running' | 'failed' | 'unknown' | 'unchecked';
}

/** An aborted commit's coordinator may be slow and not dead, and prepare after the recovery has looked. */
const KEEP_ABORTS = 24 * 60 * 60 * 1000;

/** The prepared transactions of the databases that answer. Several databases of one server may list the same. */
async function survey(
  sessions: readonly Session[],
): Promise<{ holders: Map<string, Session>; asked: Set<string> }> {
  const holders = new Map<string, Session>();
  const asked = new Set<string>();
  for (const session of sessions) {
    const names = await (session.dialect.twoPhase?.prepared(session) ?? Promise.resolve([])).catch(
      () => undefined,
    );
    if (names) asked.add(session.admin.description);
    for (const name of names ?? []) if (decisionOfBranch(name)) holders.set(name, session);
  }
  return { holders, asked };
}

export async function recover(
  coordinator: AnyDatabase,
  databases: readonly AnyDatabase[],
  { olderThan = 60_000, dryRun = false }: RecoveryOptions,
): Promise<RecoveredTransaction[]> {
  if (!Array.isArray(databases) || typeof olderThan !== 'number' || !(olderThan >= 0))
    throw new QueryError(
      'recoverTransactions takes the coordinator, a list of databases, and olderThan in milliseconds.',
    );
  const context = await contextOfDatabase(coordinator, 'The coordinator');
  const contexts = await Promise.all(databases.map(db => contextOfDatabase(db, 'Each participant')));
  const sessions = contexts.map(({ session }) => session);
  const decisions = new Decisions(context);

  // A row is older than its prepared transactions and outlives them, so only one that is listed twice can lack it.
  const before = await survey(sessions);
  const rows = await decisions.all();
  const now = await databaseTime(context.session);
  for (const row of rows) {
    if (row.outcome === 'pending' && ageOf(row, now) >= olderThan)
      row.outcome = dryRun ? 'abort' : ((await decisions.settle(row.id)) ?? 'pending');
  }
  // Asked after the decisions were read: a commit's transactions were all prepared by then.
  const { holders, asked } = await survey(sessions);

  const report: RecoveredTransaction[] = [];
  for (const row of rows) {
    const parts: RecoveredTransaction[] = [];
    for (const [index, database] of row.participants.entries()) {
      const name = branchName(row.id, index);
      const holder = holders.get(name);
      holders.delete(name);
      if (holder) parts.push({ name, database, state: await resolve(holder, name, row, dryRun) });
      else if (!asked.has(database)) parts.push({ name, database, state: 'unchecked' });
    }
    const isDone = parts.every(({ state }) => state === 'committed' || state === 'rolledBack');
    const isSpent = row.outcome === 'commit' || (row.outcome === 'abort' && ageOf(row, now) >= KEEP_ABORTS);
    if (isDone && isSpent && !dryRun) await decisions.forget(row.id);
    report.push(...parts);
  }
  for (const [name, { admin }] of holders)
    if (before.holders.has(name)) report.push({ name, database: admin.description, state: 'unknown' });
  return report;
}

/** A column may round its instant up, past the clock that is read just afterwards. */
function ageOf({ createdAt }: CommitDecision, now: number): number {
  return Math.max(now - createdAt.getTime(), 0);
}

async function resolve(
  holder: Session,
  name: string,
  { outcome }: CommitDecision,
  dryRun: boolean,
): Promise<RecoveredTransaction['state']> {
  if (outcome === 'pending') return 'running';
  if (!dryRun && !(await finishBranch(holder, name, outcome === 'commit'))) return 'failed';
  return outcome === 'commit' ? 'committed' : 'rolledBack';
}
