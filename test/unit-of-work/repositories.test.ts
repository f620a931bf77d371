import { describe, expect, it } from 'vitest';
import { connect, defineModel, entity, ModelError, Repository, t, type UnitOfWork } from '../../src/index.js';
import { eachDatabase } from '../support/index.js';
import { Album, Artist, music, seedMusic } from './music.js';
import { sharedDatabase } from './support.js';

class AlbumRepository extends Repository<Album> {
  constructor(uow: UnitOfWork) {
    super(uow, Album);
  }

  titled(title: string) {
    return this.where(album => album.title.eq(title)).single();
  }
}

class Catalogue {
  constructor(private readonly uow: UnitOfWork<typeof music>) {}

  async transfer(title: string, name: string) {
    const album = await this.uow.repository(AlbumRepository).titled(title);
    album.artist = this.uow.artists.create({ name });
  }
}

eachDatabase('repositories', target => {
  const s = sharedDatabase(target, music);

  it('are one for each class and unit of work', () => {
    const uow = s.db.unitOfWork();
    expect(uow.repository(Artist)).toBe(uow.artists);
    expect(uow.repository(AlbumRepository)).toBe(uow.repository(AlbumRepository));
    expect(uow.repository(AlbumRepository)).not.toBe(s.db.unitOfWork().repository(AlbumRepository));
    expect(() => new AlbumRepository(s.db as never)).toThrow(/needs a unit of work/);
  });

  it('can be custom, and span several entities', async () => {
    await seedMusic(s.db);
    const uow = s.db.unitOfWork();
    await uow.repository(Catalogue).transfer('First', 'Cy');
    expect(await uow.repository(AlbumRepository).get(1)).toBe(await uow.albums.get(1));
    await uow.saveChanges();
    expect(
      await s.rows('select r.name from albums a join artists r on r.id = a.artist_id where a.id = 1'),
    ).toEqual([['Cy']]);
  });

  it('create an instance that a parsed body cannot give another prototype', () => {
    const artist = s.db.unitOfWork().artists.create(JSON.parse('{"name":"Cy","__proto__":{"admin":true}}'));
    expect([artist instanceof Artist, 'admin' in artist]).toEqual([true, false]);
  });
});

describe('set names', () => {
  it('cannot be that of any member of db or uow', async () => {
    const db = await connect(defineModel({}), 'sqlite::memory:');
    const members = new Set<string>();
    for (const start of [db, db.unitOfWork()]) {
      for (let holder = start; holder; holder = Object.getPrototypeOf(holder)) {
        for (const name of Object.getOwnPropertyNames(holder)) members.add(name);
      }
    }
    await db.close();
    class Row {
      id!: number;
    }
    expect(members).toContain('saveChanges');
    for (const name of members) {
      expect(() => defineModel({ [name]: entity(Row, { id: t.int().key() }) }), name).toThrow(ModelError);
    }
  });
});
