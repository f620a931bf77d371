import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  decisionTable,
  defineModel,
  entity,
  MortiseError,
  outboxTable,
  saveTogether,
  t,
  type Database,
  type Migration,
  type UnitOfWork,
} from '../../../src/index.js';

export const ACCOUNTS = 12;
export const OPENING_BALANCE = 1000;

class Account {
  id!: number;
  balance!: number;
  version!: number;
}

/** One side of a transfer. Nothing makes `transfer` unique, so a save that ran twice would show. */
class Posting {
  id!: number;
  transfer!: string;
  account!: number;
  amount!: number;
}

export const ledger = defineModel({
  accounts: entity(Account, { id: t.int().key(), balance: t.int(), version: t.rowVersion() }),
  postings: entity(Posting, {
    id: t.int().key().generated(),
    transfer: t.string(36),
    account: t.int(),
    amount: t.int(),
  }),
  messages: outboxTable(),
  decisions: decisionTable(),
});

export type Ledger = Database<typeof ledger>;
export type Outcome = 'saved' | 'refused' | 'unknown';

export async function openAccounts(db: Ledger): Promise<void> {
  await db.schema.ensureCreated();
  await db.accounts.bulkInsert(
    Array.from({ length: ACCOUNTS }, (_, id) => ({ id, balance: OPENING_BALANCE })),
  );
}

const below = (limit: number) => Math.floor(Math.random() * limit);

async function post(
  uow: UnitOfWork<typeof ledger>,
  transfer: string,
  id: number,
  amount: number,
): Promise<void> {
  const account = await uow.accounts.get(id);
  account.balance += amount;
  uow.postings.create({ transfer, account: id, amount });
  uow.outbox.add({ topic: 'posted', key: `account ${id}`, payload: { transfer, version: account.version } });
}

/** Moves money between two accounts: by one save, by a transaction, or in two phases if `other` is given. */
export async function transfer(db: Ledger, id: string, other?: Ledger): Promise<void> {
  const [from, amount] = [below(ACCOUNTS), 1 + below(50)];
  const to = (from + 1 + below(ACCOUNTS - 1)) % ACCOUNTS;
  const move = async (debited: UnitOfWork<typeof ledger>, credited = debited) => {
    await post(debited, id, from, -amount);
    await post(credited, id, to, amount);
  };
  if (!other && amount % 2 === 0) return db.transaction(uow => move(uow));
  const [first, second] = [db.unitOfWork(), other?.unitOfWork()];
  await move(first, second);
  await (second ? saveTogether([first, second], { coordinator: db }) : first.saveChanges());
}

/** Runs transfers side by side until it is stopped, and notes what each caller was told. */
export class Workload {
  readonly outcomes: Record<Outcome, string[]> = { saved: [], refused: [], unknown: [] };
  readonly codes = new Set<string>();
  private isStopped = false;
  private readonly loops: Promise<void>[];

  constructor(
    private readonly attempt: (id: string) => Promise<void>,
    private readonly tell?: (outcome: Outcome, id: string) => void,
  ) {
    this.loops = Array.from({ length: 4 }, () => this.loop());
  }

  async stop(): Promise<Record<Outcome, string[]>> {
    this.isStopped = true;
    await Promise.all(this.loops);
    return this.outcomes;
  }

  private async loop(): Promise<void> {
    while (!this.isStopped) {
      const id = randomUUID();
      const outcome = await this.attempt(id).then(
        (): Outcome => 'saved',
        error => this.outcomeOf(error),
      );
      this.outcomes[outcome].push(id);
      this.tell?.(outcome, id);
      await sleep(outcome === 'saved' ? 5 : 30);
    }
  }

  private outcomeOf(error: unknown): Outcome {
    if (!(error instanceof MortiseError)) throw error;
    this.codes.add(error.code);
    if (error.code === 'COMMIT_INCOMPLETE') return 'saved';
    return error.code === 'COMMIT_UNKNOWN' ? 'unknown' : 'refused';
  }
}

/** Takes a fee from one account and gives it to another, with `midway` between the two. */
export function feeMigration(midway: () => unknown = () => {}, transaction?: false): Migration {
  return {
    version: 1,
    id: '20260101000000_fee',
    parent: null,
    transaction,
    up(m) {
      m.createTable('fees', {
        columns: [{ name: 'n', type: 'int' }],
        primaryKey: { name: 'pk_fees', columns: ['n'] },
      });
      m.run('move the fee', async ({ execute, sql }) => {
        for (const [account, amount] of [
          [0, -7],
          [1, 7],
        ]) {
          await execute(
            sql`UPDATE accounts SET balance = balance + ${amount}, version = version + 1 WHERE id = ${account}`,
          );
          await execute(
            sql`INSERT INTO postings (transfer, account, amount) VALUES ('fee', ${account}, ${amount})`,
          );
          if (amount < 0) await midway();
        }
      });
      m.createTable('fees_done', {
        columns: [{ name: 'n', type: 'int' }],
        primaryKey: { name: 'pk_fees_done', columns: ['n'] },
      });
    },
  };
}
