// An application in a process of its own. It prints what it was told, and stops in good order when its input ends.
import { once } from 'node:events';
import { writeSync } from 'node:fs';
import { connect, type LogEvent } from '../../../src/index.js';
import { feeMigration, ledger, transfer, Workload } from './ledger.js';

export interface Orders {
  readonly task: 'transfer' | 'migrate' | 'deliver';
  readonly url: string;
  readonly otherUrl?: string;
  /** It kills itself after the `count`th statement that matches. `DECIDED` is the commit of a two-phase decision. */
  readonly diesAfter?: { readonly pattern: string; readonly count: number };
  /** A worker stalls in its handlers from this delivery on. */
  readonly stallsAt?: number;
}

const { task, url, otherUrl, diesAfter, stallsAt = Infinity } = JSON.parse(process.argv[2]) as Orders;
const say = (word: string, text: string) => writeSync(1, `${word} ${text}\n`);
const inputEnds = () => once(process.stdin.resume(), 'end');
let matches = 0;
let isDeciding = false;

function log({ sql, error }: LogEvent): void {
  const text = sql === 'COMMIT' && isDeciding ? 'DECIDED' : sql;
  isDeciding = sql !== 'COMMIT' && (isDeciding || /^UPDATE .mortise_decisions/.test(sql));
  if (diesAfter && !error && new RegExp(diesAfter.pattern).test(text) && ++matches === diesAfter.count)
    process.kill(process.pid, 'SIGKILL');
}

// With one connection, the COMMIT that follows a decision is that decision's own.
const db = await connect(ledger, url, { retry: true, log, pool: { max: otherUrl === undefined ? 10 : 1 } });
const other = otherUrl === undefined ? undefined : await connect(ledger, otherUrl, { log });

if (task === 'transfer') {
  const workload = new Workload(id => transfer(db, id, other), say);
  await inputEnds();
  await workload.stop();
} else if (task === 'migrate') {
  const { applied } = await db.schema.migrate({
    migrations: [feeMigration(() => (say('midway', 'now'), inputEnds()))],
  });
  say('applied', applied.join());
} else {
  let count = 0;
  await db.outbox.work(
    async ({ id, key, payload }) => {
      say(
        'delivered',
        JSON.stringify({ at: String(process.hrtime.bigint()), id, key, ...(payload as object) }),
      );
      if (++count >= stallsAt) await new Promise(() => say('stalled', id));
    },
    { lease: 4000, pollInterval: 50, concurrency: 3 },
  );
  await inputEnds();
}
await Promise.all([db.close(), other?.close()]);
