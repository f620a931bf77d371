import { z } from 'zod';
import { connect, defineModel, entity, Repository, t, type UnitOfWork } from '../../src/index.js';

class Artist {
  id!: number;
  name!: string;
  albums?: Album[];
}

class Album {
  id!: number;
  title!: string;
  artistId!: number;
  artist?: Artist;
}

const model = defineModel({
  artists: entity(
    Artist,
    { id: t.int().key().generated(), name: t.string(), albums: t.hasMany(() => Album) },
    {
      validate: [
        z.object({ name: z.string() }),
        async (artist, { uow, original }) =>
          original?.name !== artist.name && (await uow.repository(Artist).some(a => a.name.eq(artist.name)))
            ? { path: 'name', message: 'is taken' }
            : undefined,
      ],
      beforeSave: (artist, { changes }) => changes.name?.current.startsWith(artist.name),
    },
  ),
  albums: entity(
    Album,
    {
      id: t.int().key().generated(),
      title: t.string(),
      artistId: t.int(),
      artist: t.belongsTo(() => Artist),
    },
    { validate: album => album.title.length > 0 },
  ),
});

class Albums extends Repository<Album> {
  constructor(uow: UnitOfWork) {
    super(uow, Album);
  }

  titled(title: string): Promise<Album> {
    return this.where(album => album.title.eq(title)).single();
  }
}

class Catalogue {
  constructor(readonly uow: UnitOfWork<typeof model>) {}
}

export async function use(): Promise<unknown[]> {
  const db = await connect(model, 'sqlite::memory:');
  const uow = db.unitOfWork();
  const album: Album = await uow.repository(Albums).titled('Live');
  const artist: Artist = uow.repository(Catalogue).uow.artists.create({ name: 'Ann' });
  const albums: Album[] = await uow.load(artist, 'albums', query => query.where(a => a.title.eq('Live')));
  const artists: Artist[] = await uow.load(albums, 'artist');
  const title: string = uow.entry(album).property('title').value;
  const count: number = await uow.entry(artist).query('albums').count();
  const added: Album[] = uow.albums.add([album]);
  const id: number = await uow.transaction(async inner => (await inner.albums.get(1)).id);
  uow.albums.update({ id: 1, title: 'New' }, ['title']);
  await db.albums.upsert([{ id: 1, title: 'New' }], { on: 'id', update: ['title'] });

  // @ts-expect-error A column is not a navigation.
  await uow.load(artist, 'name');
  // @ts-expect-error The value has the wrong type.
  uow.artists.create({ name: 5 });
  // @ts-expect-error The class has no such property.
  uow.albums.update(album, ['label']);
  // @ts-expect-error The key is a number.
  uow.albums.removeByKey('1');
  // @ts-expect-error Only a unit of work tracks.
  db.albums.add(album);
  return [artists, title, count, added, id];
}

// Generic code reaches a set by its class, and keeps the type of the key.
export async function readBothWays<T extends { id: number }>(entityClass: new () => T): Promise<T[]> {
  const db = await connect(model, 'sqlite::memory:');
  const repository: Repository<T, number> = db.unitOfWork().repository(entityClass);
  // @ts-expect-error The key is a number.
  await db.setOf(entityClass).get('1');
  return [await repository.get(1), await db.setOf(entityClass).get(1)];
}
