import { expect, it } from 'vitest';
import { ConcurrencyError, QueryError, UniqueViolationError, ValidationError } from '../../../src/index.js';
import { eachDatabase } from '../../support/index.js';
import { Album, Artist, Genre, Tag, Track } from '../music.js';
import { failure, make } from '../support.js';
import { seededMusic } from './seeded.js';

eachDatabase('tracked states', target => {
  const { s } = seededMusic(target);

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
