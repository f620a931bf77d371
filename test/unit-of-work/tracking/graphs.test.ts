import { expect, it } from 'vitest';
import { ConcurrencyError } from '../../../src/index.js';
import { eachDatabase } from '../../support/index.js';
import { Album, ALBUM_TAGS } from '../music.js';
import { failure } from '../support.js';
import { seededMusic } from './seeded.js';

eachDatabase('detached graphs', target => {
  const { s } = seededMusic(target);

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
    expect(() => uow.artists.update({ id: 1 }, ['id'])).toThrow(/no property "id" that an update can write/);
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
