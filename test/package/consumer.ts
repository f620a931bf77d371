import {
  connect,
  defineModel,
  entity,
  sql,
  t,
  UniqueViolationError,
  type Database,
  type Decimal,
} from 'mortise';
import { mysql } from 'mortise/mysql';
import { postgres } from 'mortise/postgres';
import { spec } from 'mortise/spec';
import { sqlite } from 'mortise/sqlite';

class Artist {
  id!: number;
  name!: string | null;
  albums?: Album[];
}

class Album {
  id!: number;
  title!: string;
  price!: Decimal;
  artistId!: number;
  artist?: Artist;
}

const model = defineModel({
  artists: entity(Artist, {
    id: t.int().key().generated(),
    name: t.string(120).nullable().unique(),
    albums: t.hasMany(() => Album, 'artistId'),
  }),
  albums: entity(Album, {
    id: t.int().key().generated(),
    title: t.string(160),
    price: t.decimal(10, 2),
    artistId: t.int(),
    artist: t.belongsTo(() => Artist, 'artistId'),
  }),
});

/** Never called: it shows that the declarations have not decayed to `any`. */
export function mistakes(db: Database<typeof model>): void {
  // @ts-expect-error There is no such set.
  void db.tracks;
  // @ts-expect-error A title is text.
  void db.albums.where(a => a.title.eq(1));
  // @ts-expect-error The key is a number.
  void db.unitOfWork().albums.get('1');
  // @ts-expect-error Internal members are not declared.
  void db.queryContext;
}

async function main(): Promise<object> {
  await using db = await connect(model, sqlite(':memory:'));
  await db.schema.ensureCreated();
  await db.transaction(uow => {
    uow.artists.create({ name: 'Nina', albums: [uow.albums.create({ title: 'Live', price: '9.90' })] });
  });
  const live = spec(Album, a => a.title.contains('Live'));
  const rows: { name: string | null; prices: Decimal[] }[] = await db.artists
    .where(a => a.albums.some(live))
    .select(a => ({ name: a.name, prices: a.albums.select(x => x.price) }))
    .toArray();
  const duplicate: unknown = await db
    .execute(sql`INSERT INTO artists (name) VALUES (${'Nina'})`)
    .catch(error => error);
  const drivers = [
    postgres('postgres://localhost/music').database,
    mysql('mysql://localhost/music').database,
  ];
  return { rows, refused: duplicate instanceof UniqueViolationError, drivers };
}

console.log(JSON.stringify(await main()));
