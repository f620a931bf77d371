import { beforeEach, describe, expect, it } from 'vitest';
import { createDatabase } from '../../src/database/database.js';
import { saveTogether, sql, UniqueViolationError, type UnitOfWork } from '../../src/index.js';
import type { Session } from '../../src/sql/session.js';
import { eachDatabase } from '../support/index.js';
import { Album, Artist, music, seedMusic } from './music.js';
import { failure, make, sharedDatabase } from './support.js';

eachDatabase('a unit of work', target => {
  const s = sharedDatabase(target, music);
  const names = async () => (await s.rows('select name from artists order by name')).flat();
  const over = (session: Session) => createDatabase(music, { ...s.db.queryContext, session }, async () => {});
  beforeEach(() => seedMusic(s.db));

  describe('in a transaction', () => {
    it('goes back to how it was when a savepoint fails, and saves the rest', async () => {
      await s.db.transaction(async uow => {
        const ann = await uow.artists.include('albums').get(1);
        const [first, second] = ann.albums;
        ann.name = 'Pending';
        const savepoint = uow.transaction(async () => {
          first.title = 'Lost';
          ann.albums.pop();
          uow.artists.create({ name: 'Lost' });
          await uow.load(first, 'tracks');
          await uow.saveChanges();
          throw new Error('inner');
        });
        await expect(savepoint).rejects.toThrow('inner');
        expect([first.title, first.version, first.tracks, ann.albums]).toEqual([
          'First',
          1,
          undefined,
          [first, second],
        ]);
        expect(
          uow
            .entries()
            .map(entry => entry.state)
            .sort(),
        ).toEqual(['modified', 'unchanged', 'unchanged']);
      });
      expect([await names(), await s.count('albums')]).toEqual([['Bob', 'Pending'], 2]);
    });

    it('takes back the keys and versions of a transaction that rolls back', async () => {
      const artist = make(Artist, { name: 'Cy', albums: [make(Album, { title: 'Third' })] });
      const before = structuredClone(artist);
      const work = async (uow: UnitOfWork<typeof music>) => {
        uow.add(artist);
        await uow.saveChanges();
        expect(await uow.query(sql`select name from artists where id = ${artist.id}`)).toEqual([
          { name: 'Cy' },
        ]);
        throw new Error('outer');
      };
      await expect(s.db.transaction(work)).rejects.toThrow('outer');
      expect(structuredClone(artist)).toStrictEqual(before);
    });

    it('follows a transaction that it did not start', async () => {
      let [uow, artist] = [] as unknown as [UnitOfWork<typeof music>, Artist];
      const work = async (session: Session) => {
        uow = over(session).unitOfWork();
        artist = uow.artists.create({ name: 'Cy' });
        await uow.saveChanges();
        throw new Error('outer');
      };
      await expect(s.session.transaction(work)).rejects.toThrow('outer');
      expect([artist.id, uow.entry(artist).state]).toEqual([undefined, 'added']);
    });

    it('starts each replay from the same state', async () => {
      // Fails each transaction once, after all of its work, as a serialization failure at commit does.
      const replaying: Session = Object.assign(Object.create(s.session), {
        read: s.session.read.bind(s.session),
        async transaction(work: (session: Session) => Promise<unknown>) {
          const failing = s.session.transaction(async session =>
            Promise.reject(await work(session).then(() => 'replay')),
          );
          await expect(failing).rejects.toBe('replay');
          return s.session.transaction(work);
        },
      });
      const db = over(replaying);
      const uow = db.unitOfWork();
      const album = await uow.albums.get(1);
      await uow.transaction(async () => {
        album.title += '!';
        (await uow.artists.get(2)).name += '!';
        uow.artists.create({ name: 'Cy' });
      });
      album.artist = make(Artist, { name: 'Di' });
      await uow.saveChanges();
      const added = make(Artist, { name: 'Ed' });
      await db.transaction(other => other.add(added));
      expect(await names()).toEqual(['Ann', 'Bob!', 'Cy', 'Di', 'Ed']);
      expect(await s.rows('select title, version, artist_id from albums where id = 1')).toEqual([
        ['First!', 3, album.artist.id],
      ]);
      expect((await s.db.artists.get(added.id)).name).toBe('Ed');
    });

    it.each(['db', 'uow'])('refuses work that a failed %s.transaction left running', async owner => {
      let straggler!: Promise<unknown>;
      let resume!: () => void;
      const work = (uow: UnitOfWork<typeof music>) => {
        straggler = new Promise<void>(resolve => (resume = resolve)).then(() =>
          uow.execute(sql`delete from tracks`),
        );
        throw new Error('failed');
      };
      await expect(
        owner === 'db' ? s.db.transaction(work) : s.db.unitOfWork().transaction(work),
      ).rejects.toThrow('failed');
      resume();
      await expect(straggler).rejects.toMatchObject({ code: 'TRANSACTION_ENDED' });
      expect(await s.count('tracks')).toBe(2);
    });

    it('commits together with others, or not at all', async () => {
      const units = [s.db.unitOfWork(), s.db.unitOfWork()];
      const [cy, twin] = units.map(uow => uow.artists.create({ name: 'Cy' }));
      await failure(saveTogether(units), UniqueViolationError);
      expect([cy.id, await names()]).toEqual([undefined, ['Ann', 'Bob']]);
      twin.name = 'Di';
      expect((await saveTogether(units)).map(result => result.inserted)).toEqual([1, 1]);
    });
  });

  describe('with overlapping calls', () => {
    it('gives concurrent queries the same instances', async () => {
      const uow = s.db.unitOfWork();
      const [[ann], album, again] = await Promise.all([
        uow.artists
          .include('albums')
          .orderBy(a => a.id)
          .toArray(),
        uow.albums.include('artist').get(1),
        uow.artists.get(1),
      ]);
      expect([album.artist === ann, again === ann, ann.albums[0] === album, uow.hasChanges()]).toEqual([
        true,
        true,
        true,
        false,
      ]);
    });

    it('keeps queries and a save apart', async () => {
      const uow = s.db.unitOfWork();
      const cy = uow.artists.create({ name: 'Cy' });
      const [before] = await Promise.all([uow.artists.toArray(), uow.saveChanges()]);
      expect(before).toHaveLength(2);
      const di = uow.artists.create({ name: 'Di' });
      const [, after] = await Promise.all([uow.saveChanges(), uow.artists.orderBy(a => a.name).toArray()]);
      expect([after[2] === cy, after[3] === di]).toEqual([true, true]);
    });

    it('refuses a second save, a second transaction and tracking calls during a save', async () => {
      const uow = s.db.unitOfWork();
      uow.artists.create({ name: 'Cy' });
      const saving = uow.saveChanges();
      expect(() => uow.artists.create({ name: 'Di' })).toThrow(/while this unit of work is saving/);
      await expect(uow.saveChanges()).rejects.toMatchObject({ code: 'UNIT_OF_WORK_BUSY' });
      await saving;
      const outcomes = await Promise.allSettled(
        ['Ed', 'Flo'].map(name => uow.transaction(() => uow.artists.create({ name }))),
      );
      expect(outcomes.map(outcome => outcome.status)).toEqual(['fulfilled', 'rejected']);
      expect(await names()).toEqual(['Ann', 'Bob', 'Cy', 'Ed']);
    });

    it('keeps an edit made during a save for the next one', async () => {
      const uow = s.db.unitOfWork();
      const bob = await uow.artists.get(2);
      bob.name = 'Rob';
      const saving = uow.saveChanges();
      bob.name = 'Bobby';
      await saving;
      expect([await names(), uow.entry(bob).state]).toEqual([['Ann', 'Rob'], 'modified']);
      await uow.saveChanges();
      expect(await names()).toEqual(['Ann', 'Bobby']);
    });
  });
});
