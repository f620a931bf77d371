import { defineModel, entity, t, type Database, type Decimal } from '../../src/index.js';
import { make } from './support.js';

export class Artist {
  id!: number;
  name!: string;
  albums?: Album[];
  biography?: Biography | null;
}

export class Biography {
  id!: number;
  text!: string;
  artistId!: number;
  artist?: Artist;
}

export class Album {
  id!: number;
  title!: string;
  price!: Decimal;
  version!: number;
  artistId!: number;
  genreId!: number | null;
  artist?: Artist;
  genre?: Genre | null;
  tracks?: Track[];
  tags?: Tag[];
}

export class Track {
  id!: number;
  name!: string;
  albumId!: number;
  album?: Album;
}

export class Genre {
  id!: number;
  name!: string;
  albums?: Album[];
}

export class Tag {
  id!: string;
  name!: string;
  albums?: Album[];
}

export const music = defineModel(
  {
    artists: entity(Artist, {
      id: t.int().key().generated(),
      name: t.string(40).unique('artist_name_once'),
      albums: t.hasMany(() => Album, 'artistId'),
      biography: t.hasOne(() => Biography, 'artistId'),
    }),
    biographies: entity(Biography, {
      id: t.int().key().generated(),
      text: t.string(100),
      artistId: t.int(),
      artist: t.belongsTo(() => Artist),
    }),
    albums: entity(Album, {
      id: t.int().key().generated(),
      title: t.string(40),
      price: t.decimal(6, 2).default('9.99'),
      version: t.rowVersion(),
      artistId: t.int(),
      genreId: t.int().nullable(),
      artist: t.belongsTo(() => Artist),
      genre: t.belongsTo(() => Genre),
      tracks: t.hasMany(() => Track, 'albumId'),
      tags: t.manyToMany(() => Tag, { table: 'album_tags' }),
    }),
    tracks: entity(Track, {
      id: t.int().key().generated(),
      name: t.string(40),
      albumId: t.int(),
      album: t.belongsTo(() => Album),
    }),
    genres: entity(Genre, {
      id: t.int().key().generated(),
      name: t.string(40),
      albums: t.hasMany(() => Album, 'genreId'),
    }),
    tags: entity(Tag, {
      id: t.uuid().key().generated(),
      name: t.string(40),
      albums: t.manyToMany(() => Album),
    }),
  },
  { naming: 'snake_case' },
);

/** Ann (1) has the rock albums First (1), with tracks 1 and 2 and the tag live, and Second (2). Bob (2) has none. */
export async function seedMusic(db: Database<typeof music>): Promise<void> {
  const uow = db.unitOfWork();
  const rock = make(Genre, { id: 1, name: 'Rock' });
  const tracks = [make(Track, { id: 1, name: 'One' }), make(Track, { id: 2, name: 'Two' })];
  const albums = [
    make(Album, { id: 1, title: 'First', genre: rock, tracks, tags: [make(Tag, { name: 'live' })] }),
    make(Album, { id: 2, title: 'Second', genre: rock }),
  ];
  uow.artists.create({ id: 1, name: 'Ann', albums, biography: make(Biography, { id: 1, text: 'Born' }) });
  uow.artists.create({ id: 2, name: 'Bob' });
  uow.tags.create({ name: 'rare' });
  await uow.saveChanges();
}

export const ALBUM_TAGS =
  'select a.title, t.name from album_tags j join albums a on a.id = j.album_id join tags t on t.id = j.tag_id order by 1, 2';
