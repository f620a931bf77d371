import { beforeAll, beforeEach, expect, it } from 'vitest';
import { ForeignKeyViolationError, sql, UniqueViolationError, UnsupportedError } from '../../src/index.js';
import { eachDatabase, type Opened } from '../support/index.js';
import { bank, idsIn, insert, latch } from './accounts.js';

const mistake = new Error('from the callback');

eachDatabase(
  'transactions',
  target => {
    let shared: Opened<typeof bank>;
    const ids = () => idsIn(shared.raw);
    beforeAll(async () => void (shared = await target.open(bank)));
    beforeEach(() => shared.raw.exec('DELETE FROM accounts'));

    it('saves and commits on return, and gives the result', async () => {
      const result = await shared.db.transaction(async uow => {
        await uow.execute(insert(1));
        uow.accounts.create({ id: 2, balance: 0 });
        expect(await ids()).toEqual([]);
        return 'done';
      });
      expect([result, await ids()]).toEqual(['done', [1, 2]]);
    });

    it('rolls back on a throw, and passes the error on', async () => {
      const failing = shared.db.transaction(async uow => {
        await uow.execute(insert(1));
        throw mistake;
      });
      await expect(failing).rejects.toBe(mistake);
      expect(await ids()).toEqual([]);
    });

    it('undoes only the savepoint that failed, at any depth', async () => {
      await shared.db.transaction(async uow => {
        await uow.execute(insert(1));
        await uow.transaction(async middle => {
          await middle.execute(insert(2));
          const inner = middle.transaction(async deepest => {
            await deepest.execute(insert(3));
            await deepest.execute(insert(1));
          });
          await expect(inner).rejects.toThrow(UniqueViolationError);
          await middle.execute(insert(4));
        });
      });
      expect(await ids()).toEqual([1, 2, 4]);
    });

    it('keeps overlapping savepoints and writes apart', async () => {
      await shared.session.transaction(async session => {
        const write = (on: typeof session, id: number) => on.raw(`INSERT INTO accounts VALUES (${id}, 0)`);
        await Promise.allSettled([
          session.transaction(async inner => {
            await write(inner, 1);
            throw mistake;
          }),
          write(session, 2),
          session.transaction(inner => write(inner, 3)),
        ]);
      });
      expect(await ids()).toEqual([2, 3]);
    });

    it('never reports a commit that a swallowed error prevented', async () => {
      const outcome = shared.db.transaction(async uow => {
        await uow.execute(insert(1));
        await uow.execute(insert(1)).catch(() => {});
      });
      if (target.name === 'postgres') {
        await expect(outcome).rejects.toMatchObject({
          code: 'TRANSACTION_ABORTED',
          cause: expect.any(UniqueViolationError),
        });
      } else await outcome;
      expect(await ids()).toEqual(target.name === 'postgres' ? [] : [1]);
    });

    it('rejects when a deferred check fails at the commit', async () => {
      const { db, raw } = shared;
      const deferred = `CREATE TABLE cards (owner INTEGER REFERENCES accounts (id) DEFERRABLE INITIALLY DEFERRED)`;
      // MariaDB and SQL Server defer nothing, and so refuse the same row sooner.
      await raw.exec(
        target.name === 'mysql' || target.name === 'mssql'
          ? 'CREATE TABLE cards (owner INTEGER, FOREIGN KEY (owner) REFERENCES accounts (id))'
          : deferred,
      );
      const failing = db.transaction(async uow => {
        await uow.execute(insert(1));
        await uow.execute(sql`INSERT INTO cards VALUES (9)`);
      });
      await expect(failing).rejects.toThrow(ForeignKeyViolationError);
      await db.transaction(uow => uow.execute(insert(2)));
      expect(await ids()).toEqual([2]);
    });

    it('refuses work that arrives after the end', async () => {
      const escaped = await shared.session.transaction(async session => session);
      await expect(escaped.raw('INSERT INTO accounts VALUES (1, 0)')).rejects.toMatchObject({
        code: 'TRANSACTION_ENDED',
      });
      expect(await ids()).toEqual([]);
    });

    it('rolls back work that was still running when the callback threw', async () => {
      let late: Promise<unknown> | undefined;
      const failing = shared.session.transaction(async session => {
        late = (async () => {
          for (let id = 1; id < 1000; id++) await session.raw(`INSERT INTO accounts VALUES (${id}, 0)`);
        })().catch(error => error);
        throw mistake;
      });
      await expect(failing).rejects.toBe(mistake);
      expect(await late).toMatchObject({ code: 'TRANSACTION_ENDED' });
      expect(await ids()).toEqual([]);
    });

    it('sends nothing more once raw SQL has ended the transaction', async () => {
      const failing = shared.db.transaction(async uow => {
        await expect(uow.execute(sql`ROLLBACK`)).rejects.toMatchObject({ code: 'TRANSACTION_ENDED' });
        await uow.execute(insert(1));
      });
      await expect(failing).rejects.toMatchObject({ code: 'TRANSACTION_ABORTED' });
      expect(await ids()).toEqual([]);
    });

    it('rolls back when its signal fires', async () => {
      const controller = new AbortController();
      const stopped = shared.db.transaction(
        async uow => {
          await uow.execute(insert(1));
          controller.abort();
        },
        { signal: controller.signal },
      );
      await expect(stopped).rejects.toMatchObject({ code: 'CANCELED' });
      expect(await ids()).toEqual([]);
    });

    it('tells listeners the outcome of their own savepoint, and a commit only at the end', async () => {
      const heard: string[] = [];
      const listen = (name: string) => (committed: boolean) => void heard.push(`${name} ${committed}`);
      await shared.session.transaction(async session => {
        await session.transaction(async inner => inner.onOutcome(listen('kept')));
        const failing = session.transaction(async inner => {
          inner.onOutcome(listen('first'));
          inner.onOutcome(listen('second'));
          throw mistake;
        });
        await failing.catch(() => heard.push('caught'));
      });
      expect(heard).toEqual(['second false', 'first false', 'caught', 'kept true']);
    });

    it('checks the isolation level', async () => {
      const { db } = shared;
      await expect(db.transaction(() => 1, { isolation: 'chaos' as never })).rejects.toThrow(
        /isolation must be one of/,
      );
      const nested = db.transaction(uow => uow.transaction(() => 1, { isolation: 'serializable' }));
      await expect(nested).rejects.toThrow(/cannot change the isolation level/);
      const snapshot = db.transaction(() => 1, { isolation: 'snapshot' });
      if (target.name === 'mysql') await expect(snapshot).rejects.toThrow(UnsupportedError);
      else expect(await snapshot).toBe(1);
    });

    it('finishes 20 concurrent transactions that nest and query on a pool of one', async () => {
      const { db } = await target.open(bank, { url: shared.url, pool: { max: 1 } });
      const counts = await Promise.all(
        Array.from({ length: 20 }, (_, id) =>
          db.transaction(uow =>
            uow.transaction(async inner => {
              await inner.execute(insert(id));
              return inner.accounts.count();
            }),
          ),
        ),
      );
      expect(counts.sort((a, b) => a - b)).toEqual(Array.from({ length: 20 }, (_, index) => index + 1));
    });

    it('ends an impossible wait in a named error', async () => {
      const { db, session } = await target.open(bank, {
        url: shared.url,
        pool: { max: 1, acquireTimeout: 500 },
      });
      await expect(db.transaction(() => db.execute(insert(1)))).rejects.toMatchObject({
        name: 'TimeoutError',
        code: 'POOL_TIMEOUT',
        message: expect.stringContaining('use its uow'),
      });
      const inverted = session.transaction(outer =>
        outer.transaction(() => outer.raw('DELETE FROM accounts')),
      );
      await expect(inverted).rejects.toMatchObject({ code: 'SAVEPOINT_TIMEOUT' });
      await db.execute(insert(2));
      expect(await ids()).toEqual([2]);
    });
  },
  { everyDriver: true },
);

eachDatabase(
  'isolation levels',
  target => {
    // On SQL Server, repeatableRead locks the rows that it has read, and sees new ones.
    it.each([
      ['readCommitted', 1],
      [target.name === 'mssql' ? 'snapshot' : 'repeatableRead', 0],
    ] as const)('%s sees %i of the rows that were committed meanwhile', async (isolation, seen) => {
      const { db, raw } = await target.open(bank);
      const count = await db.transaction(
        async uow => {
          await uow.accounts.count();
          await raw.exec('INSERT INTO accounts VALUES (1, 0)');
          return uow.accounts.count();
        },
        { isolation },
      );
      expect(count).toBe(seen);
    });

    it('sends nothing more after a swallowed deadlock', async () => {
      const { db, raw } = await target.open(bank);
      await raw.exec('INSERT INTO accounts VALUES (0, 0), (1, 0)');
      const locked = [latch(), latch()];
      const outcomes = await Promise.allSettled(
        [0, 1].map(own =>
          db.transaction(async uow => {
            await uow.execute(sql`UPDATE accounts SET balance = 1 WHERE id = ${own}`);
            locked[own].open();
            await locked[1 - own].opened;
            await uow.execute(sql`UPDATE accounts SET balance = 1 WHERE id = ${1 - own}`).catch(() => {});
            await uow.execute(insert(10 + own));
          }),
        ),
      );
      const victim = outcomes.findIndex(({ status }) => status === 'rejected');
      expect(outcomes[victim]).toMatchObject({
        reason: { code: 'TRANSACTION_ABORTED', cause: { code: 'DEADLOCK' } },
      });
      expect(await idsIn(raw)).toEqual([0, 1, 11 - victim]);
    });
  },
  { only: ['postgres', 'mysql', 'mssql'] },
);
