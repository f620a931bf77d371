// With `declaration`, the compiler must be able to name the type of each export from `mortise/spec` alone.
import { defineModel, entity, exists, over, projection, search, spec, sql, t, when } from 'mortise/spec';
import type { Decimal, Params, Row } from 'mortise/spec';

export class Address {
  city!: string;
}

export class Artist {
  id!: number;
  name!: string;
  home!: Address | null;
  albums?: Album[];
}

export class Album {
  id!: number;
  price!: Decimal;
  released!: Date;
  cover!: Uint8Array;
  notes!: unknown;
  labels!: string[];
  artistId!: number;
  artist?: Artist;
}

export const id = t.int().key().generated();
export const artistMapping = {
  id,
  name: t.string(),
  home: t.owned(Address, { city: t.string() }).nullable(),
  albums: t.hasMany(() => Album),
};
export const albums = entity(
  Album,
  {
    id,
    price: t.decimal(10, 2),
    released: t.timestamp(),
    cover: t.bytes(),
    notes: t.json(),
    labels: t.array(t.string()),
    artistId: t.int(),
    artist: t.belongsTo(() => Artist),
  },
  { filters: { priced: a => a.price.gt('0') }, validate: album => album.labels.length < 9 },
);
export const model = defineModel(
  { artists: entity(Artist, artistMapping), albums },
  {
    functions: {
      worth: t.scalarFunction({ parameters: { id: t.int() }, returns: t.int() }),
      latest: t.tableFunction({ returns: () => Album }),
    },
    procedures: { count: t.procedure({ parameters: { n: t.output(t.int()) }, results: [() => Album] }) },
  },
);

export const dear = spec(Album, (a, p: Params<{ min: Decimal }>) => a.price.gt(p.min));
export const withAlbums = spec(Artist).include('albums', q => q.include('artist'));
export const dto = projection(Album, a => ({ at: a.released, artist: a.artist, home: a.artist.home }));
export const found = search<Artist>({}, { allow: ['name'] });
export const fragment = sql`1`;
export const tag = sql;
export const builders = t;
export const window = over();
export const parts = (a: Row<Album>) => ({
  row: a,
  columns: [a.price, a.released, a.cover, a.notes, a.labels, a.artist.home] as const,
  name: a.artist.name,
  siblings: a.artist.albums,
  sorted: a.id.desc(),
  has: exists(a.artist),
  size: when(a.id.gt(1), 'big'),
});
export const named = <T extends { name: string }>(type: new () => T) =>
  [spec(type), projection(type, () => ({ one: 1 }))] as const;
