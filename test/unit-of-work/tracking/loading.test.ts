import { expect, it } from 'vitest';
import { eachDatabase } from '../../support/index.js';
import { seededMusic } from './seeded.js';

eachDatabase('explicit loading', target => {
  const { s } = seededMusic(target);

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
