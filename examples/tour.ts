// A tour of Mortise on an in-memory SQLite database. Run it with `npm start`.
import { connect, defineModel, entity, spec, t, type Decimal } from 'mortise';

class Artist {
  id!: number;
  name!: string;
  albums?: Album[];
}

class Album {
  id!: number;
  title!: string;
  price!: Decimal;
  artistId!: number;
  version!: number;
  artist?: Artist;
}

const model = defineModel(
  {
    artists: entity(Artist, {
      id: t.int().key().generated(),
      name: t.string(120),
      albums: t.hasMany(() => Album, 'artistId'),
    }),
    albums: entity(Album, {
      id: t.int().key().generated(),
      title: t.string(160),
      price: t.decimal(6, 2).default('9.99'),
      artistId: t.int(),
      version: t.rowVersion(),
      artist: t.belongsTo(() => Artist, 'artistId'),
    }),
  },
  { naming: 'snake_case' },
);

let showsSql = false;
const db = await connect(model, 'sqlite::memory:', {
  log: event => showsSql && console.log(`  sql> ${event.sql}`),
});
await db.schema.ensureCreated();
showsSql = true;

async function step(title: string, work: () => Promise<unknown>): Promise<void> {
  console.log(`\n${title}`);
  console.dir(await work(), { depth: null });
}

await step('Save a graph. Keys and defaults come back.', async () => {
  const uow = db.unitOfWork();
  const nina = uow.artists.create({ name: 'Nina' });
  uow.albums.create({ title: 'Live at Dawn', price: '12.50', artist: nina });
  const studio = uow.albums.create({ title: 'Studio Days', artist: nina });
  uow.artists.create({ name: 'Otis' });
  return { ...(await uow.saveChanges()), studio: { id: studio.id, price: studio.price } };
});

const live = spec(Album, album => album.title.contains('Live'));

await step('Query through a collection with a specification, and shape the result.', () =>
  db.artists
    .where(artist => artist.albums.some(live))
    .select(artist => ({
      name: artist.name,
      titles: artist.albums.select(album => album.title),
      total: artist.albums.sum(album => album.price),
    }))
    .toArray(),
);

await step('The same specification answers in memory.', async () => {
  const albums = await db.albums.orderBy(album => album.id).toArray();
  return albums.map(album => [album.title, live.isSatisfiedBy(album)]);
});

await step('Change what was loaded. Only the differences are written.', async () => {
  const uow = db.unitOfWork();
  const artist = await uow.artists.include('albums').single(a => a.name.eq('Nina'));
  artist.albums[0].price = '8.00';
  artist.albums.pop();
  artist.albums.push(uow.albums.create({ title: 'Encore' }));
  return uow.saveChanges();
});

await step('Of two writers with the same version, the second is refused.', async () => {
  const [first, second] = [db.unitOfWork(), db.unitOfWork()];
  (await first.albums.get(1)).title = 'Live at Noon';
  (await second.albums.get(1)).title = 'Live at Dusk';
  await first.saveChanges();
  return second.saveChanges().catch((error: Error) => `${error.name}: ${error.message}`);
});

await db.close();
