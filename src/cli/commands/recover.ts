import { InvalidArgumentError, type Command } from 'commander';
import { connect } from '../../database/connect.js';
import type { Database } from '../../database/database.js';
import { messageOf } from '../../errors/caught.js';
import { defineModel } from '../../model/model.js';
import { recover, type RecoveredTransaction } from '../../unit-of-work/two-phase/recovery.js';
import { Findings } from '../command-error.js';
import type { Project } from '../project.js';
import { note, print, printable, printJson } from '../terminal.js';
import { examples, inProject, jsonOption, repeated, type CommonOptions } from './options.js';

interface RecoverOptions extends CommonOptions {
  readonly participant?: readonly string[];
  readonly olderThan?: number;
  readonly dryRun?: boolean;
}

const WORDS: Record<RecoveredTransaction['state'], string> = {
  committed: 'committed',
  rolledBack: 'rolled back',
  running: 'left alone, since its coordinator may still be at work',
  failed: 'still prepared: the server would not end it',
  unknown: 'left alone, since this coordinator has no decision for it',
  unchecked: 'not checked: name its database with --participant',
};

const MILLISECONDS_IN = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

/** The unit is required: the option of the same name counts milliseconds, and few would type those here. */
function duration(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)(ms|s|m|h)$/.exec(text) ?? [];
  if (!unit) throw new InvalidArgumentError('It must be a time with its unit, such as 500ms, 30s, 5m or 1h.');
  return Number(amount) * MILLISECONDS_IN[unit as keyof typeof MILLISECONDS_IN];
}

export function addRecoverCommand(group: Command): void {
  group
    .command('recover')
    .summary('end transactions that are in doubt')
    .description(
      'Commit or roll back what a commit over several databases left prepared, as this database, its coordinator, decided. Exits with 1 if any is left.',
    )
    .option('--participant <url>', 'a database to look in (default: every configured one)', repeated)
    .option('--older-than <time>', 'abort an undecided commit from this age on (default: 60s)', duration)
    .option('--dry-run', 'only say what would be done')
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples('database recover', 'database recover --model orders --participant "$BILLING_URL"'),
    )
    .action(inProject(run));
}

/** One that is down must not keep the others' rows locked. Its transactions are reported as unchecked. */
async function openParticipants(project: Project, urls: readonly string[] | undefined): Promise<Database[]> {
  const configured = urls?.map(source => ({ source, options: undefined })) ?? (await project.allSources());
  const opened = await Promise.allSettled(
    configured.map(({ source, options }) =>
      connect(defineModel({}), source, { tls: options?.tls, credentials: options?.credentials }),
    ),
  );
  for (const outcome of opened) if (outcome.status === 'rejected') note(printable(messageOf(outcome.reason)));
  return opened.flatMap(outcome => (outcome.status === 'fulfilled' ? [outcome.value] : []));
}

function run(project: Project, { participant, olderThan, dryRun, json }: RecoverOptions): Promise<void> {
  return project.withExistingDatabase(async (_session, coordinator) => {
    const databases = await openParticipants(project, participant);
    const transactions = await recover(coordinator, databases, { olderThan, dryRun }).finally(() =>
      Promise.all(databases.map(db => db.close())),
    );
    const isEnded = ({ state }: RecoveredTransaction): boolean =>
      state === 'committed' || state === 'rolledBack';
    const line = (one: RecoveredTransaction): string =>
      printable(
        `${one.name} in the ${one.database}: ${dryRun && isEnded(one) ? 'would be ' : ''}${WORDS[one.state]}.`,
      );
    if (json) printJson({ transactions });
    else print(...(transactions.length > 0 ? transactions.map(line) : ['No transaction is in doubt.']));
    if (transactions.some(one => one.state !== 'running' && (dryRun || !isEnded(one)))) throw new Findings();
  });
}
