import { getEventListeners } from 'node:events';
import { expect, it, vi } from 'vitest';
import { TimeoutError } from '../../src/index.js';
import { eachDatabase } from '../support/index.js';
import { overdueSignal } from '../support/overdue-signal.js';
import { beginOn, collect, insertSql, model, seriesOn, sharedNotes } from './notes.js';

eachDatabase(
  'cancelling',
  target => {
    const [series, begin] = [seriesOn(target), beginOn(target)];
    const { shared, ids } = sharedNotes(target);

    it('sends nothing for a signal that has fired', async () => {
      const { session, statements } = shared;
      statements.length = 0;
      const signal = AbortSignal.abort('why');
      await expect(session.raw('SELECT 1', [], { signal })).rejects.toMatchObject({
        code: 'CANCELED',
        cause: 'why',
      });
      await expect(session.raw('SELECT 1', [], { timeout: -1 })).rejects.toThrow(/timeout must be/);
      expect(statements).toEqual([]);
    });

    it('lets many calls share one signal', async () => {
      const { signal } = new AbortController();
      const calls = Array.from({ length: 20 }, () => shared.session.raw('SELECT 1', [], { signal }));
      expect(getEventListeners(signal, 'abort').length).toBeLessThan(2);
      expect(await Promise.all(calls)).toHaveLength(20);
    });

    it('lets a timer fire the signal between the statements of a transaction', async () => {
      const { signal, block } = overdueSignal();
      const writing = shared.session.transaction(
        async session => {
          for (let id = 1; id <= 100; id++) {
            await session.write(insertSql(session), [id, 'x']);
            if (id === 2) block();
          }
        },
        { signal },
      );
      await expect(writing).rejects.toMatchObject({ code: 'CANCELED' });
      expect(await ids()).toEqual([]);
    });

    it('lets a timer fire the signal between lone statements, and reports each write that was made', async () => {
      const { session } = shared;
      const { signal, block } = overdueSignal();
      const written: number[] = [];
      const writing = async () => {
        for (let id = 1; id <= 100; id++) {
          await session.write(insertSql(session), [id, 'x'], { signal });
          if (written.push(id) === 2) block();
        }
      };
      await expect(writing()).rejects.toMatchObject({ code: 'CANCELED' });
      expect(await ids()).toEqual(written);
    });

    it('never commits a write that it reported as stopped, though the caller goes on', async () => {
      const { signal, block } = overdueSignal();
      const written: number[] = [];
      const writing = shared.session.transaction(async session => {
        block();
        for (let id = 1; id <= 20; id++) {
          try {
            await session.write(insertSql(session), [id, 'x'], { signal });
            written.push(id);
          } catch {
            // The transaction must either commit without this row, or refuse to commit.
          }
        }
      });
      const outcome = await writing.then(
        () => 'committed',
        error => error.code,
      );
      expect(['committed', 'TRANSACTION_ABORTED']).toContain(outcome);
      expect(await ids()).toEqual(outcome === 'committed' ? written : []);
    });

    it('leaves no transaction open when the signal fires as it begins', async () => {
      const { session } = shared;
      const { signal, block } = overdueSignal();
      block();
      await session
        .transaction(async () => {}, { signal })
        .catch(error => expect(error.code).toBe('CANCELED'));
      await session.raw("INSERT INTO notes VALUES (1, 'x')");
      expect(await ids()).toEqual([1]);
    });

    it('lets a timer fire the signal between the batches of a stream', async () => {
      const { signal, block } = overdueSignal();
      // A server's rows must be more than the socket can hold.
      const million = `SELECT a.n FROM (${series(1000)}) a, (${series(1000)}) b`;
      let seen = 0;
      const reading = async () => {
        for await (const rows of shared.session.stream(million, [], { signal })) {
          if (seen === 0) block();
          seen += rows.length;
        }
      };
      await expect(reading()).rejects.toMatchObject({ code: 'CANCELED' });
      expect(await shared.session.read('SELECT 1', [])).toHaveLength(1);
    });

    it('stops a long read at its timeout', async () => {
      const long = {
        sqlite: series(1e9),
        postgres: 'SELECT pg_sleep(60)',
        mysql: 'SELECT SLEEP(60)',
        mssql: `SELECT MAX(a.n + b.n + c.n) FROM ${[...'abc'].map(name => `(${series(9000)}) ${name}`).join(', ')}`,
      }[target.name];
      await expect(async () => shared.session.read(long, [], { timeout: 30 })).rejects.toThrow(TimeoutError);
      expect(await shared.session.read('SELECT 1', [])).toHaveLength(1);
    });

    it('stops a write that waits for a lock, so that it never happens', async () => {
      const { session, raw, url } = shared;
      await raw.exec("INSERT INTO notes VALUES (1, 'a')");
      const holder = target.connectRaw(url);
      await holder.exec(`${begin}; UPDATE notes SET body = 'held'`);
      const update = async (options: object) => session.write("UPDATE notes SET body = 'late'", [], options);
      await expect(update({ timeout: 30 })).rejects.toMatchObject({ code: 'TIMEOUT' });
      const controller = new AbortController();
      setTimeout(() => controller.abort(), 30);
      await expect(update({ signal: controller.signal })).rejects.toMatchObject({ code: 'CANCELED' });
      await holder.exec('ROLLBACK');
      expect([...(await session.read('SELECT body FROM notes', []))]).toEqual([['a']]);
    });
  },
  { everyDriver: true },
);

eachDatabase(
  'cancelling on the server',
  target => {
    const [sleep, running] = {
      postgres: [
        'SELECT pg_sleep(60)',
        "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND state = 'active' AND query = ?",
      ],
      mysql: [
        'SELECT SLEEP(60)',
        'SELECT 1 FROM information_schema.processlist WHERE db = DATABASE() AND info = ?',
      ],
      mssql: [
        "WAITFOR DELAY '00:01'",
        'SELECT 1 FROM sys.dm_exec_requests CROSS APPLY sys.dm_exec_sql_text(sql_handle) WHERE database_id = DB_ID() AND text = ?',
      ],
    }[target.name];

    it('leaves nothing running, with the timeout of connect or a signal', async () => {
      const { session, raw } = await target.open(model, { create: false, timeout: 300 });
      // Nothing tells Mortise that WAITFOR writes nothing.
      const stoppedBy = target.name === 'mssql' ? /may have been committed/ : /timeout of 300 ms/;
      await expect(session.raw(sleep)).rejects.toThrow(stoppedBy);
      expect(await raw.query(running, [sleep])).toEqual([]);

      const controller = new AbortController();
      const stopped = session.transaction(inner => inner.raw(sleep, [], { timeout: Infinity }), {
        signal: controller.signal,
      });
      await vi.waitFor(async () => expect(await raw.query(running, [sleep])).toHaveLength(1), {
        timeout: 10_000,
      });
      controller.abort();
      await expect(stopped).rejects.toMatchObject({ code: 'CANCELED' });
      expect(await raw.query(running, [sleep])).toEqual([]);
    });

    it('stops a stream whose first batch does not come', async () => {
      const { session } = await target.open(model, { create: false, pool: { max: 1 } });
      await expect(collect(session.stream(sleep, [], { timeout: 50 }))).rejects.toThrow(TimeoutError);
      expect(await session.read('SELECT 1', [])).toHaveLength(1);
    });
  },
  { everyDriver: true, only: ['postgres', 'mysql', 'mssql'] },
);
