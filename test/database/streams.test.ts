import { expect, it } from 'vitest';
import { eachDatabase } from '../support/index.js';
import { collect, insertSql, seriesOn, sharedNotes } from './notes.js';

eachDatabase(
  'streams',
  target => {
    const series = seriesOn(target);
    const { shared, ids } = sharedNotes(target);

    it('streams in bounded batches', async () => {
      const sizes: number[] = [];
      for await (const rows of shared.session.stream(series(2500), [])) sizes.push(rows.length);
      expect(sizes).toEqual([1000, 1000, 500]);
      expect(await collect(shared.session.stream(series(2000), []))).toHaveLength(2000);
      expect(await collect(shared.session.stream('SELECT id FROM notes', []))).toEqual([]);
    });

    it('frees the only connection when a stream is left early, or fails', async () => {
      const { session } = shared;
      for await (const rows of session.stream(
        `SELECT a.n FROM (${series(3000)}) a CROSS JOIN (${series(3000)}) b`,
        [],
      )) {
        expect(rows).toHaveLength(1000);
        break;
      }
      await expect(collect(session.stream('SELECT id FROM nowhere', []))).rejects.toMatchObject({
        code: 'TABLE_NOT_FOUND',
      });
      await session.write(insertSql(session), [1, 'a']);
      expect(await ids()).toEqual([1]);
    });

    it('stops a stream when its signal fires', async () => {
      const controller = new AbortController();
      const batches = shared.session
        .stream(series(5000), [], { signal: controller.signal })
        [Symbol.asyncIterator]();
      await batches.next();
      controller.abort();
      await expect(batches.next()).rejects.toMatchObject({ code: 'CANCELED' });
      expect(await shared.session.read('SELECT 1', [])).toHaveLength(1);
    });

    it('lets a transaction write while it streams', async () => {
      let seen = 0;
      await shared.session.transaction(async session => {
        for await (const rows of session.stream(series(3500), [])) {
          seen += rows.length;
          await session.write(insertSql(session), [seen, 'x']);
        }
      });
      expect(await ids()).toEqual([1000, 2000, 3000, 3500]);
    });

    it('ends a stream with its transaction', async () => {
      const batches = await shared.session.transaction(async session => {
        const open = session.stream(series(5000), [])[Symbol.asyncIterator]();
        await open.next();
        await session.write(insertSql(session), [1, 'a']);
        return open;
      });
      await expect(batches.next()).rejects.toMatchObject({ code: 'TRANSACTION_ENDED' });
      expect(await ids()).toEqual([1]);
    });
  },
  { everyDriver: true },
);
