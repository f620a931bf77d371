import { expect, it } from 'vitest';
import { QueryError } from '../../../src/index.js';
import { eachDatabase } from '../../support/index.js';
import { Album, ALBUM_TAGS, Artist, Biography, Tag } from '../music.js';
import { failure, make } from '../support.js';
import { seededMusic } from './seeded.js';

eachDatabase('fix-up', target => {
  const { s, owners } = seededMusic(target);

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

  it.each([false, true])('keeps edits to a collection that is loaded again (detected: %s)', async detect => {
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
  });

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
