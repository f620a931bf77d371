import { beforeEach, describe, expect, it } from 'vitest';
import { ConcurrencyError, QueryError, UniqueViolationError, ValidationError } from '../../src/index.js';
import { eachDatabase } from '../support/index.js';
import { Album, ALBUM_TAGS, Artist, Biography, Genre, music, seedMusic, Tag, Track } from './music.js';
import { failure, make, sharedDatabase } from './support.js';

eachDatabase('tracking', target => {
  const s = sharedDatabase(target, music);
  const owners = () => s.rows('select title, artist_id from albums order by title');
  beforeEach(async () => {
    await seedMusic(s.db);
    s.sent();
  });

  describe('states', () => {
    it('follows an entity from added to detached', async () => {
      const uow = s.db.unitOfWork();
      const artist = make(Artist, { name: 'Cy' });
      const entry = uow.entry(artist);
      expect(entry.state).toBe('detached');
      uow.add(artist);
      expect([entry.state, entry.original, uow.hasChanges()]).toEqual(['added', undefined, true]);
      expect(await uow.saveChanges()).toEqual({ inserted: 1, updated: 0, deleted: 0 });
      expect([entry.state, typeof artist.id, artist.albums]).toEqual(['unchanged', 'number', undefined]);
      expect(await uow.artists.find(artist.id)).toBe(artist);

      artist.name = 'Di';
      expect(entry.state).toBe('modified');
      expect(entry.changes).toEqual({ name: { original: 'Cy', current: 'Di' } });
      expect(entry.original).toEqual({ id: artist.id, name: 'Cy' });
      artist.name = 'Cy';
      expect([entry.state, uow.hasChanges()]).toEqual(['unchanged', false]);

      uow.remove(artist);
      expect(entry.state).toBe('deleted');
      expect(await uow.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 1 });
      expect([entry.state, await uow.artists.find(artist.id)]).toEqual(['detached', null]);
    });

    it('sends nothing when nothing changed, and only the changed columns otherwise', async () => {
      const uow = s.db.unitOfWork();
      const album = await uow.albums.get(1);
      album.price = '9.990';
      s.statements.length = 0;
      await uow.saveChanges();
      expect(s.statements).toEqual([]);
      album.title = 'New';
      await uow.saveChanges();
      expect(s.sent()).toEqual([expect.not.stringContaining('price')]);
      expect(await s.rows('select title, version from albums where id = 1')).toEqual([['New', 2]]);
      expect(album.version).toBe(2);
    });

    it('keeps one instance for each key, with its unsaved edits and no hidden properties', async () => {
      const uow = s.db.unitOfWork();
      const album = await uow.albums.get(1);
      expect(Reflect.ownKeys(album)).toEqual(Reflect.ownKeys(await s.db.albums.get(1)));
      album.title = 'Edited';
      expect((await uow.albums.orderBy(a => a.id).toArray())[0]).toBe(album);
      expect(album.title).toBe('Edited');
      for (const track of [uow.add, uow.attach, uow.update, uow.remove]) {
        expect(() => track.call(uow, make(Album, { id: 1 }))).toThrow(/already tracked/);
      }
    });

    it('tracks none of a list if one is refused', () => {
      const uow = s.db.unitOfWork();
      const tag = make(Tag, { name: 'new' });
      expect(() => uow.add([tag, { name: 'plain' }])).toThrow(/class is not in the model/);
      expect([uow.entries(), tag.id]).toEqual([[], undefined]);
      expect(() => uow.artists.add(make(Genre, {}))).toThrow(
        /needs an entity of artists, and got one of genres/,
      );
      expect(() => uow.artists.add(null as never)).toThrow(QueryError);
    });

    it('lets a state be set', async () => {
      const uow = s.db.unitOfWork();
      const [one, two] = await uow.tracks.orderBy(x => x.id).toArray();
      one.name = 'Not saved';
      uow.entry(one).state = 'unchanged';
      uow.remove(two);
      uow.entry(two).state = 'modified';
      uow.entry(make(Artist, { id: 2 })).state = 'deleted';
      uow.entry(make(Genre, { name: 'Jazz' })).state = 'added';
      expect(await uow.saveChanges()).toEqual({ inserted: 1, updated: 1, deleted: 1 });
      expect(await s.rows('select name from tracks order by id')).toEqual([['One'], ['Two']]);
      expect(() => (uow.entry(one).state = 'dirty' as never)).toThrow(/must be one of/);
    });

    it('forgets what is detached or cleared, even if a navigation still holds it', async () => {
      const uow = s.db.unitOfWork();
      const artist = await uow.artists.include('albums').get(1);
      artist.name = 'Forgotten';
      uow.detach(artist);
      expect(uow.entries().map(entry => entry.set)).toEqual(['albums', 'albums']);
      artist.albums[0].title = 'Forgotten';
      uow.clear();
      expect(await uow.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 0 });
      expect(await uow.artists.get(1)).not.toBe(artist);
    });

    it('never inserts an entity that was added and removed', async () => {
      const uow = s.db.unitOfWork();
      const artist = await uow.artists.include('albums').get(2);
      const album = make(Album, { title: 'Draft', tracks: [make(Track, { name: 'Sketch' })] });
      artist.albums.push(album);
      uow.remove(album);
      expect(await uow.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 0 });
      expect([artist.albums, uow.entries().length]).toEqual([[], 1]);
    });

    it('refuses a changed key, and reloads such an entity', async () => {
      const uow = s.db.unitOfWork();
      const artist = await uow.artists.get(2);
      artist.id = 7;
      const error = await failure(uow.saveChanges(), ValidationError);
      expect(error.message).toMatch(/artists\.id: .*cannot change/);
      await uow.entry(artist).reload();
      expect([artist.id, uow.hasChanges()]).toEqual([2, false]);
    });

    it('reloads values and relations, and detaches an entity whose row is gone', async () => {
      const uow = s.db.unitOfWork();
      const [ann, bob] = await uow.artists
        .include('albums')
        .orderBy(a => a.id)
        .toArray();
      const [first, second] = ann.albums;
      first.title = 'Mine';
      await s.raw.exec(
        "update albums set title = 'Theirs', artist_id = 2 where id = 1; delete from albums where id = 2",
      );
      expect(await uow.entry(first).databaseValues()).toMatchObject({ title: 'Theirs', artistId: 2 });
      expect(first.title).toBe('Mine');
      await uow.entry(first).reload();
      await uow.entry(second).reload();
      expect([first.title, first.artist, bob.albums]).toEqual(['Theirs', bob, [first]]);
      expect([uow.entry(second).state, uow.hasChanges()]).toEqual(['detached', false]);
    });

    it('raises events', async () => {
      const uow = s.db.unitOfWork();
      const heard: string[] = [];
      uow.on('tracked', e => heard.push(`tracked ${e.set} ${e.state} ${e.fromQuery}`));
      uow.on('stateChanged', e => heard.push(`${e.set} ${e.from} to ${e.to}`));
      const stop = uow.on('saving', () => heard.push('saving'));
      uow.on('saved', e => heard.push(`saved ${e.inserted} ${e.updated}`));
      uow.on('saveFailed', e => heard.push((e.error as Error).name));
      const bob = await uow.artists.get(2);
      bob.name = 'Rob';
      uow.genres.create({ name: 'Jazz' });
      await uow.saveChanges();
      expect(heard.splice(0).sort()).toEqual([
        'artists modified to unchanged',
        'artists unchanged to modified',
        'genres added to unchanged',
        'saved 1 1',
        'saving',
        'tracked artists unchanged true',
        'tracked genres added false',
      ]);
      stop();
      bob.name = 'Ann';
      await failure(uow.saveChanges(), UniqueViolationError);
      expect(heard).toEqual(['artists unchanged to modified', 'UniqueViolationError']);
    });

    it('saves nothing unless the row count is as expected', async () => {
      const uow = s.db.unitOfWork();
      const nothing = await failure(uow.saveChanges({ expect: 1 }), ConcurrencyError);
      expect(nothing.code).toBe('UNEXPECTED_ROW_COUNT');
      uow.genres.create({ name: 'Jazz' });
      await failure(uow.saveChanges({ expect: { inserted: 2 } }), ConcurrencyError);
      expect(await s.count('genres')).toBe(1);
      await uow.saveChanges({ expect: { inserted: 1, deleted: 0 } });
      expect(await s.count('genres')).toBe(2);
    });
  });

  describe('fix-up', () => {
    it('links entities that were read apart, in either order, and leaves collections unloaded', async () => {
      const uow = s.db.unitOfWork();
      const track = await uow.tracks.get(1);
      const artist = await uow.artists.get(1);
      expect(track.album).toBeUndefined();
      const album = await uow.albums.get(1);
      const biography = await uow.biographies.get(1);
      expect(track.album).toBe(album);
      expect(album.artist).toBe(artist);
      expect(artist.biography).toBe(biography);
      expect([artist.albums, album.tracks, uow.hasChanges()]).toEqual([undefined, undefined, false]);
    });

    it.each(['key', 'reference', 'collection', 'both collections'])('moves a dependent by %s', async way => {
      const uow = s.db.unitOfWork();
      const [ann, bob] = await uow.artists
        .include('albums')
        .orderBy(a => a.id)
        .toArray();
      const [first, second] = ann.albums;
      if (way === 'key') first.artistId = 2;
      else if (way === 'reference') first.artist = bob;
      else bob.albums.push(way === 'collection' ? first : ann.albums.shift()!);
      expect(await uow.saveChanges()).toEqual({ inserted: 0, updated: 1, deleted: 0 });
      expect([first.artistId, first.artist, ann.albums, bob.albums]).toEqual([2, bob, [second], [first]]);
      expect(await owners()).toEqual([
        ['First', 2],
        ['Second', 1],
      ]);
    });

    it('unloads a reference whose key now points at an untracked row', async () => {
      const uow = s.db.unitOfWork();
      const album = await uow.albums.include('artist').get(1);
      album.artistId = 2;
      await uow.saveChanges();
      expect(album.artist).toBeUndefined();
      const bob = await uow.artists.get(2);
      expect(album.artist).toBe(bob);
    });

    it('moves a dependent to a principal that is new', async () => {
      const uow = s.db.unitOfWork();
      const album = await uow.albums.get(1);
      album.artist = make(Artist, { name: 'Cy', albums: [] });
      expect(uow.entry(album).state).toBe('modified');
      await uow.saveChanges();
      expect(album.artist.albums).toEqual([album]);
      expect(await owners()).toEqual([
        ['First', album.artist.id],
        ['Second', 1],
      ]);
    });

    it('refuses two principals at once', async () => {
      const uow = s.db.unitOfWork();
      const bob = await uow.artists.include('albums').get(2);
      bob.albums.push(uow.albums.create({ title: 'Torn', artist: await uow.artists.get(1) }));
      expect((await failure(uow.saveChanges(), QueryError)).code).toBe('RELATION_CONFLICT');
    });

    it('deletes a required orphan, and frees an optional one', async () => {
      const uow = s.db.unitOfWork();
      const genre = await uow.genres.include('albums', q => q.include('tracks')).get(1);
      const first = genre.albums.shift()!;
      first.tracks.pop();
      expect(await uow.saveChanges()).toEqual({ inserted: 0, updated: 1, deleted: 1 });
      expect([first.genreId, first.genre]).toEqual([null, null]);
      expect(await s.rows('select genre_id from albums order by id')).toEqual([[null], [1]]);
      expect(await s.count('tracks')).toBe(1);
    });

    it('lets an orphan find a new principal until the save', async () => {
      const uow = s.db.unitOfWork();
      const [ann, bob] = await uow.artists
        .include('albums', q => q.include('tracks'))
        .orderBy(a => a.id)
        .toArray();
      const first = ann.albums.shift()!;
      expect(uow.entry(first.tracks[0]).state).toBe('deleted');
      bob.albums.push(first);
      expect(await uow.saveChanges()).toEqual({ inserted: 0, updated: 1, deleted: 0 });
    });

    it('clears a foreign key through a reference that was never loaded', async () => {
      const uow = s.db.unitOfWork();
      (await uow.albums.get(1)).genre = null;
      await uow.saveChanges();
      expect(await s.rows('select genre_id from albums order by id')).toEqual([[null], [1]]);
    });

    it('takes no item that a filter left out for an orphan', async () => {
      const uow = s.db.unitOfWork();
      await uow.artists.include('albums').get(1);
      const ann = await uow.artists.include('albums', q => q.where(a => a.id.eq(2))).get(1);
      uow.albums.create({ title: 'Third', artistId: 1 });
      expect(await uow.saveChanges()).toEqual({ inserted: 1, updated: 0, deleted: 0 });
      expect(ann.albums.map(album => album.title)).toEqual(['Second']);
    });

    it.each([false, true])(
      'keeps edits to a collection that is loaded again (detected: %s)',
      async detect => {
        const uow = s.db.unitOfWork();
        const ann = await uow.artists.include('albums').get(1);
        ann.albums.shift();
        ann.albums.push(make(Album, { title: 'Third' }));
        if (detect) uow.detectChanges();
        await uow.artists.include('albums').toArray();
        expect(ann.albums.map(album => album.title)).toEqual(['Second', 'Third']);
        await uow.saveChanges();
        expect(await owners()).toEqual([
          ['Second', 1],
          ['Third', 1],
        ]);
      },
    );

    it("does not take another writer's move for an edit", async () => {
      const uow = s.db.unitOfWork();
      await uow.albums.get(1);
      await s.raw.exec('update albums set artist_id = 2, genre_id = null where id = 1');
      await uow.albums.include('artist').include('genre').toArray();
      await uow.artists.include('albums').toArray();
      expect(uow.hasChanges()).toBe(false);
    });

    it.each(['principal', 'dependent'])('replaces the dependent of a one-to-one from the %s', async side => {
      const uow = s.db.unitOfWork();
      const ann = await uow.artists.include('biography').get(1);
      if (side === 'principal') ann.biography = make(Biography, { text: 'Reborn' });
      else uow.biographies.create({ text: 'Reborn', artist: ann });
      expect(await uow.saveChanges()).toEqual({ inserted: 1, updated: 0, deleted: 1 });
      expect(ann.biography?.text).toBe('Reborn');
      expect(await s.rows('select text, artist_id from biographies')).toEqual([['Reborn', 1]]);
    });

    it('writes the links of a many-to-many, from either side or both', async () => {
      const uow = s.db.unitOfWork();
      const [first, second] = await uow.albums
        .include('tags')
        .orderBy(a => a.id)
        .toArray();
      const [live, rare] = await uow.tags
        .include('albums')
        .orderBy(x => x.name)
        .toArray();
      first.tags.splice(0, 1, rare, make(Tag, { name: 'new' }));
      live.albums.push(second);
      second.tags.push(live);
      expect(uow.hasChanges()).toBe(true);
      expect(await uow.saveChanges()).toEqual({ inserted: 4, updated: 0, deleted: 1 });
      expect([live.albums, rare.albums, uow.hasChanges()]).toEqual([[second], [first], false]);
      expect(await s.rows(ALBUM_TAGS)).toEqual([
        ['First', 'new'],
        ['First', 'rare'],
        ['Second', 'live'],
      ]);

      uow.remove(rare);
      await uow.saveChanges();
      expect(first.tags.map(tag => tag.name)).toEqual(['new']);
    });

    it('only adds links through a many-to-many that was not loaded', async () => {
      const uow = s.db.unitOfWork();
      (await uow.albums.get(1)).tags = await uow.tags.toArray();
      expect(await uow.saveChanges()).toEqual({ inserted: 1, updated: 0, deleted: 0 });
      expect(await s.rows(ALBUM_TAGS)).toEqual([
        ['First', 'live'],
        ['First', 'rare'],
      ]);
    });
  });

  describe('detached graphs', () => {
    const body = async () =>
      JSON.parse(JSON.stringify(await s.db.albums.include('tracks').include('tags').get(1)));

    it('updates an edited JSON body', async () => {
      const album = await body();
      album.title = 'Edited';
      album.tracks[0].name = 'Uno';
      delete album.tracks[1].albumId;
      album.tracks.push({ name: 'Three' });
      album.tags.push({ ...(await s.db.tags.where(x => x.name.eq('rare')).single()) });
      const uow = s.db.unitOfWork();
      uow.albums.update(album);
      await uow.saveChanges();
      expect([album.version, album.tracks[2].albumId]).toEqual([2, 1]);
      expect(await s.rows('select name from tracks where album_id = 1 order by id')).toEqual([
        ['Uno'],
        ['Two'],
        ['Three'],
      ]);
      expect(await s.rows(ALBUM_TAGS)).toEqual([
        ['Edited', 'live'],
        ['Edited', 'rare'],
      ]);
    });

    it('attaches a graph as unchanged, and sees later edits', async () => {
      const uow = s.db.unitOfWork();
      const album = uow.albums.attach(await body());
      expect(uow.hasChanges()).toBe(false);
      album.tracks.pop();
      album.tags.pop();
      expect(await uow.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 2 });
    });

    it('lets a callback choose each state', async () => {
      const album = await body();
      album.tracks[0].state = 'deleted';
      album.tracks.push({ name: 'Three', state: 'added' }, { name: 'Skipped', state: 'detached' });
      const uow = s.db.unitOfWork();
      uow.trackGraph(album, node => (node.entity as { state?: 'added' }).state ?? 'unchanged', Album);
      await uow.saveChanges();
      expect(await s.rows('select name from tracks order by id')).toEqual([['Two'], ['Three']]);
    });

    it('writes only the named properties, and none that is undefined', async () => {
      const uow = s.db.unitOfWork();
      uow.albums.update({ id: 1, version: 1, title: 'Named', genreId: null }, ['title']);
      uow.albums.update({ id: 2, version: 1, genreId: null });
      await uow.saveChanges();
      expect(await s.rows('select title, genre_id from albums order by id')).toEqual([
        ['Named', 1],
        ['Second', null],
      ]);
      expect(() => uow.artists.update({ id: 1 }, ['id'])).toThrow(
        /no property "id" that an update can write/,
      );
    });

    it('refuses a body whose reference and foreign key disagree', () => {
      const album = { id: 1, version: 1, artistId: 2, artist: { id: 1, name: 'Ann' } };
      expect(() => s.db.unitOfWork().albums.update(album)).toThrow(/albums\.artist holds another entity/);
    });

    it('links to an untracked principal without writing it', async () => {
      const uow = s.db.unitOfWork();
      (await uow.albums.get(1)).artist = await s.db.artists.get(2);
      expect(await uow.saveChanges()).toEqual({ inserted: 0, updated: 1, deleted: 0 });
    });

    it('deletes by key and version with no read', async () => {
      const uow = s.db.unitOfWork();
      uow.albums.removeByKey(2, 1);
      await uow.saveChanges();
      expect(s.sent()).toEqual([expect.stringMatching(/^DELETE/)]);
      uow.albums.removeByKey(1, 5);
      expect((await uow.albums.toArray())[0].title).toBe('First');
      await failure(uow.saveChanges(), ConcurrencyError);
      uow.clear();
      uow.albums.removeByKey(1);
      await uow.saveChanges();
      expect([await s.count('albums'), await s.count('tracks')]).toEqual([0, 0]);
    });
  });

  describe('explicit loading', () => {
    it('makes one query of the loads of one tick', async () => {
      const uow = s.db.unitOfWork();
      const artists = await uow.artists.orderBy(a => a.id).toArray();
      s.sent();
      const lists = await Promise.all(
        artists.map(async artist => {
          if (artist.id === 2) await Promise.resolve();
          return uow.load(artist, 'albums');
        }),
      );
      expect(s.sent()).toHaveLength(1);
      expect(lists.map(albums => albums.length)).toEqual([2, 0]);
      expect(artists[0].albums).toBe(lists[0]);
    });

    it('loads every kind of navigation, for a list and with a refinement', async () => {
      const uow = s.db.unitOfWork();
      const albums = await uow.albums.orderBy(a => a.id).toArray();
      const [[ann], tags] = await Promise.all([uow.load(albums, 'artist'), uow.load(albums, 'tags')]);
      expect([ann.name, tags.map(list => list.length)]).toEqual(['Ann', [1, 0]]);
      expect((await uow.load(ann, 'biography'))?.text).toBe('Born');
      await uow.load(albums[0], 'tracks', q => q.orderByDesc(x => x.id).take(1));
      expect([albums[0].tracks?.map(x => x.name), uow.hasChanges()]).toEqual([['Two'], false]);
    });

    it('follows an edited key, and needs no query for a new entity', async () => {
      const uow = s.db.unitOfWork();
      const album = await uow.albums.include('artist').get(1);
      album.artistId = 2;
      expect((await uow.load(album, 'artist')).name).toBe('Bob');
      const genre = uow.genres.create({ name: 'Jazz' });
      album.genre = genre;
      s.sent();
      expect(await uow.load(genre, 'albums')).toEqual([album]);
      expect(s.sent()).toEqual([]);
    });

    it('queries from a navigation without loading it', async () => {
      const uow = s.db.unitOfWork();
      const album = await uow.albums.get(1);
      const entry = uow.entry(album);
      expect(
        await entry
          .query('tracks')
          .where(x => x.name.eq('Two'))
          .count(),
      ).toBe(1);
      expect(
        await entry
          .query('tags')
          .select(x => x.name)
          .toArray(),
      ).toEqual(['live']);
      expect([album.tracks, album.tags]).toEqual([undefined, undefined]);
    });

    it('refuses an untracked entity and an unknown name', async () => {
      const uow = s.db.unitOfWork();
      await expect(uow.load(await s.db.artists.get(1), 'albums')).rejects.toMatchObject({
        code: 'NOT_TRACKED',
      });
      await expect(uow.load(await uow.artists.get(1), 'songs' as never)).rejects.toThrow(/It has: /);
    });
  });
});
