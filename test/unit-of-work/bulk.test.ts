import { describe, expect, it } from 'vitest';
import {
  defineModel,
  entity,
  QueryError,
  t,
  TimeoutError,
  UniqueViolationError,
  ValidationError,
} from '../../src/index.js';
import { eachDatabase } from '../support/index.js';
import { overdueSignal } from '../support/overdue-signal.js';
import { failure, sharedDatabase } from './support.js';

class User {
  id!: number;
  email!: string;
  name!: string | null;
  visits!: number;
  version!: number;
  bossId!: number | null;
  joinedOn!: string | null;
  boss?: User | null;
  staff?: User[];
}

const model = defineModel(
  {
    users: entity(User, {
      id: t.int().key().generated(),
      email: t.string(20).unique(),
      name: t.string().nullable(),
      visits: t.int().default(0),
      version: t.rowVersion(),
      bossId: t.int().nullable(),
      joinedOn: t.date().nullable().unique(),
      boss: t.belongsTo(() => User),
      staff: t.hasMany(() => User, 'bossId'),
    }),
  },
  { naming: 'snake_case' },
);

function* users(count: number) {
  for (let n = 0; n < count; n++) yield { email: `u${n}`, visits: n };
}

eachDatabase(
  'bulk writes',
  target => {
    const s = sharedDatabase(target, model);
    const stored = () => s.rows('select email, name, visits, version from users order by email');

    describe('bulkInsert', () => {
      it('inserts 70,000 rows in order, and reports progress', async () => {
        const progress: number[] = [];
        const onProgress = (rows: number) => progress.push(rows);
        expect(await s.db.users.bulkInsert(users(70_000), { batchSize: 30_000, onProgress })).toBe(70_000);
        expect(progress).toEqual([30_000, 60_000, 70_000]);
        const visits = await s.rows('select visits from users order by id');
        expect([visits.length, visits.every(([value], n) => value === n)]).toEqual([70_000, true]);
        expect(
          s
            .sent()
            .every(sql =>
              (
                ({ postgres: /^COPY/, mssql: /^(?:SELECT TOP \(0\)|INSERT BULK)/ })[target.name as string] ??
                /^INSERT/
              ).test(sql),
            ),
        ).toBe(true);
      }, 60_000);

      it('takes an async source that reuses its object, and changes none', async () => {
        const row = { email: '' };
        async function* source() {
          for (const email of ['a', 'b']) yield Object.assign(row, { email });
        }
        await s.db.users.bulkInsert(source());
        expect([await stored(), row]).toEqual([
          [
            ['a', null, 0, 1],
            ['b', null, 0, 1],
          ],
          { email: 'b' },
        ]);
        expect(await s.db.users.bulkInsert([])).toBe(0);
      });

      it('keeps nothing if a late row, the source or the signal fails', async () => {
        const insert = (rows: Iterable<Partial<User>>, options = {}) =>
          s.db.users.bulkInsert(rows, { batchSize: 2, ...options });
        await failure(insert([...users(5), { email: 'u0' }]), UniqueViolationError);
        const error = await failure(insert([...users(5), { email: 'x'.repeat(21) }]), ValidationError);
        expect(error.message).toBe('users[5].email: must be at most 20 characters long');
        function* broken() {
          yield* users(5);
          throw new Error('unreadable');
        }
        await expect(insert(broken())).rejects.toThrow('unreadable');
        const controller = new AbortController();
        const canceled = insert(users(5), {
          signal: controller.signal,
          onProgress: () => controller.abort(),
        });
        await expect(canceled).rejects.toMatchObject({ code: 'CANCELED' });
        expect(await s.count('users')).toBe(0);
      });

      it('keeps order, progress and the first error over the batches of an array', async () => {
        const progress: number[] = [];
        const options = { batchSize: 600, onProgress: (rows: number) => progress.push(rows) };
        const rows = [...users(2000)];
        const clashing = rows.with(10, rows[0]).with(700, { email: 'x'.repeat(21), visits: 0 });
        await failure(s.db.users.bulkInsert(clashing, options), UniqueViolationError);
        await failure(s.db.users.bulkInsert(rows.with(601, null as never), options), QueryError);
        expect([progress.splice(0), await s.count('users')]).toEqual([[600], 0]);

        expect(await s.db.users.bulkInsert(rows, options)).toBe(2000);
        expect(progress).toEqual([600, 1200, 1800, 2000]);
        const visits = await s.rows('select visits from users order by id');
        expect(visits.flat()).toEqual(rows.map(row => row.visits));
      });

      it('lets batches share a COPY only while their rows are alike', async () => {
        const rows: Partial<User>[] = [...users(40)];
        rows[25] = { ...rows[25], id: 1_000_000 };
        expect(await s.db.users.bulkInsert(rows, { batchSize: 10 })).toBe(40);
        const copies = s.sent().filter(sql => sql.startsWith('COPY'));
        expect(copies.map(sql => sql.includes('("id"'))).toEqual(
          target.name === 'postgres' ? [false, false, true, false, false] : [],
        );
        const stored = await s.rows('select visits, id from users order by id');
        expect(stored.map(([visits]) => visits)).toEqual(rows.map(row => row.visits));
        expect(stored[25][1]).toBe(1_000_000);
      });

      it.each(['bulkInsert', 'upsert'])(
        'heeds the signal of a timer while %s reads a long source',
        async method => {
          const { signal, block } = overdueSignal();
          let taken = 0;
          function* counted() {
            for (const row of users(50_000)) {
              if (++taken === 3000) block();
              yield row;
            }
          }
          const writing = s.db.users[method](
            counted(),
            method === 'upsert' ? { signal, on: 'email' } : { signal },
          );
          await expect(writing).rejects.toMatchObject({ code: 'CANCELED' });
          expect([taken < 50_000, await s.count('users')]).toEqual([true, 0]);
        },
      );

      it.runIf(target.name === 'postgres')(
        'stops a COPY on the server when it waits past its timeout',
        async () => {
          await s.raw.exec(`begin; insert into users (email, version) values ('u1', 1)`);
          try {
            await failure(s.db.users.bulkInsert(users(3), { timeout: 200 }), TimeoutError);
            const waiting =
              'select count(*) from pg_locks where pg_backend_pid() = any(pg_blocking_pids(pid))';
            expect(Number((await s.rows(waiting))[0][0])).toBe(0);
          } finally {
            await s.raw.exec('rollback');
          }
          expect(await s.db.users.bulkInsert(users(3))).toBe(3);
        },
      );

      it('closes a source that it does not read to the end', async () => {
        for (const bad of [{ email: 'u0' }, { email: 'x'.repeat(21) }]) {
          let state = 'open';
          function* endless() {
            try {
              yield* users(25);
              yield bad;
              for (let n = 0; ; n++) yield { email: `v${n}` };
            } finally {
              state = 'closed';
            }
          }
          await expect(s.db.users.bulkInsert(endless(), { batchSize: 10 })).rejects.toThrow(/email/);
          expect([state, await s.count('users')]).toEqual(['closed', 0]);
        }
      });

      it('takes a reference for its key, and refuses what it would drop', async () => {
        const boss = { id: 1, email: 'boss' } as User;
        await s.db.users.bulkInsert([boss, { email: 'a', boss }]);
        expect(await s.rows('select boss_id from users order by id')).toEqual([[null], [1]]);
        await expect(s.db.users.bulkInsert([{ email: 'b', staff: [boss] }])).rejects.toThrow(
          /staff: holds entities/,
        );
        await failure(s.db.users.bulkInsert({ email: 'c' } as never), QueryError);
        await failure(s.db.users.bulkInsert([null as never]), QueryError);
      });

      it('splits rows that are too large for one statement', async () => {
        const name = 'x'.repeat(1_000_000);
        await s.db.users.bulkInsert([...users(18)].map(user => ({ ...user, name })));
        expect(await s.db.users.count(user => user.name.length().eq(name.length))).toBe(18);
      });

      it("is part of its unit of work's transaction", async () => {
        const work = s.db.transaction(async uow => {
          await uow.users.bulkInsert(users(3));
          throw new Error(`saw ${await uow.users.count()}`);
        });
        await expect(work).rejects.toThrow('saw 3');
        expect(await s.count('users')).toBe(0);
      });
    });

    describe('upsert', () => {
      it('writes what is given to existing rows, advances their versions, and inserts the rest', async () => {
        await s.db.users.bulkInsert([
          { email: 'a', name: 'Ann', visits: 3 },
          { email: 'b', name: 'Bob' },
        ]);
        const rows = [
          { email: 'a', name: 'Anna' },
          { email: 'b', name: null, visits: 1 },
          { email: 'c', name: 'Cy' },
        ];
        expect(await s.db.users.upsert(rows, { on: 'email' })).toBe(3);
        expect(await stored()).toEqual([
          ['a', 'Anna', 3, 2],
          ['b', null, 1, 2],
          ['c', 'Cy', 0, 1],
        ]);
      });

      it('limits what an existing row gets, and lets the later of two rows win', async () => {
        await s.db.users.upsert([
          { id: 1, email: 'a', visits: 1 },
          { id: 1, email: 'a', visits: 2 },
          { email: 'b' },
        ]);
        await s.db.users.upsert({ id: 1, email: 'z', name: 'Ann' }, { update: ['name'] });
        await s.db.users.upsert([{ email: 'a', visits: 9 }, { email: 'c' }], { on: ['email'], update: [] });
        expect(await stored()).toEqual([
          ['a', 'Ann', 2, 3],
          ['b', null, 0, 1],
          ['c', null, 0, 1],
        ]);
      });

      it.each([undefined, []])(
        'never takes a clash on another unique key for a match (update: %j)',
        async update => {
          await s.db.users.upsert({ id: 1, email: 'a', name: 'Ann' });
          await failure(
            s.db.users.upsert({ id: 2, email: 'a', name: 'Impostor' }, { update }),
            UniqueViolationError,
          );
          expect(await stored()).toEqual([['a', 'Ann', 0, 1]]);
        },
      );

      it.each([undefined, []])('finds a row by a date (update: %j)', async update => {
        const upsert = (email: string, joinedOn: string) =>
          s.db.users.upsert({ email, joinedOn }, { on: 'joinedOn', update });
        await upsert('a', '2026-01-31');
        await upsert('b', '2026-01-31');
        const email = update ? 'a' : 'b';
        await failure(upsert(email, '2026-02-01'), UniqueViolationError);
        expect(await s.rows('select email, joined_on from users')).toEqual([[email, '2026-01-31']]);
      });

      it('refuses properties that nothing makes unique', async () => {
        await expect(s.db.users.upsert({ email: 'a' }, { on: 'name' })).rejects.toThrow(
          'It has: [id], [email], [joinedOn].',
        );
      });

      it.each(['id', 'email'] as const)('leaves one row after 20 concurrent calls on %s', async on => {
        const row = (visits: number) => ({ email: 'a', visits, ...(on === 'id' && { id: 1 }) });
        await Promise.all(Array.from({ length: 20 }, (_, n) => s.db.users.upsert(row(n), { on })));
        expect(await s.rows('select email, version from users')).toEqual([['a', 20]]);
      });
    });
  },
  { everyDriver: true },
);
