import { expectTypeOf } from 'vitest';
import {
  over,
  projection,
  spec,
  sql,
  t,
  when,
  type Database,
  type Decimal,
  type Infer,
  type Params,
} from 'mortise';
import { Album, Artist, Track, type chinookModel } from '../query/chinook/model.js';

declare const db: Database<ReturnType<typeof chinookModel>>;

const artist = await db.artists.include('albums', albums => albums.take(2).include('tracks')).get(1);
expectTypeOf(artist.albums[0].tracks[0].name).toEqualTypeOf<string>();
artist.albums.map(album => album.tracks.length);
artist.albums.push(new Album() as (typeof artist.albums)[number]);
// @ts-expect-error The artist of an album was not included.
void artist.albums[0].artist.name;
// @ts-expect-error The albums were not included.
void (await db.artists.first()).albums.length;
const twice = db.artists
  .include('albums', a => a.include('tracks'))
  .include('albums', a => a.include('artist'));
void (await twice.first()).albums.map(album => album.tracks.length + album.artist.id);
// @ts-expect-error A track's album can be null.
void (await db.tracks.include('album').first()).album.title;
void (await db.albums.include('artist').first()).artist.name;
void (await db.albums.where(spec(Album).include('tracks')).first()).tracks.length;

const row = await db.tracks
  .select(track => ({
    name: track.name,
    album: track.album.title,
    price: track.unitPrice.times(2),
    minutes: track.milliseconds.div(60_000),
    composer: track.composer.coalesce('unknown'),
    long: track.milliseconds.gt(1),
    size: when(track.bytes.gt(1), 'large', 'small'),
    lines: track.lines.select(line => line.quantity),
    sold: track.lines.sum(line => line.unitPrice),
    place: over({ orderBy: track.id }).rank(),
    raw: sql`1`.as(t.bigint()),
  }))
  .first();
expectTypeOf(row).toEqualTypeOf<{
  name: string;
  album: string | null;
  price: Decimal;
  minutes: number | null;
  composer: string;
  long: boolean;
  size: 'large' | 'small';
  lines: number[];
  sold: Decimal;
  place: number;
  raw: bigint;
}>();

expectTypeOf(await db.invoices.sum(i => i.total)).toEqualTypeOf<Decimal>();
expectTypeOf(await db.invoices.max(i => i.invoiceDate)).toEqualTypeOf<Date | null>();
expectTypeOf(
  await db.tracks
    .groupBy(x => x.genreId)
    .select(g => ({ key: g.key, n: g.count() }))
    .first(),
).toEqualTypeOf<{ key: number | null; n: number }>();
expectTypeOf(
  await db.artists
    .leftJoin(
      db.albums,
      (a, b) => b.artistId.eq(a.id),
      (_, b) => b.title,
    )
    .first(),
).toEqualTypeOf<string | null>();
expectTypeOf(await db.albums.select(a => a.artist).first()).toEqualTypeOf<Artist>();

const albumDto = projection(Album, a => ({ title: a.title }));
const trackDto = projection(Track, x => ({ album: albumDto.on(x.album) }));
expectTypeOf<Infer<typeof trackDto>>().toEqualTypeOf<{ album: { title: string } | null }>();

const byTitle = db.compile((q, p: Params<{ title: string }>) => q.albums.where(a => a.title.eq(p.title)));
expectTypeOf(await byTitle({ title: 'x' })).toEqualTypeOf<Album[]>();
// @ts-expect-error The parameter is text.
await byTitle({ title: 1 });

// @ts-expect-error A wrong operand.
db.tracks.where(x => x.milliseconds.eq('long'));
// @ts-expect-error Undefined is no operand.
db.tracks.where(x => x.composer.eq(undefined));
// @ts-expect-error A text method on a number.
db.tracks.where(x => x.milliseconds.contains('1'));
// @ts-expect-error An unknown property.
db.tracks.where(x => x.title.eq('x'));
// @ts-expect-error A plain boolean.
db.tracks.where(x => x.id === x.id);
// @ts-expect-error Not a condition.
db.tracks.where(x => x.name);
// @ts-expect-error Not a navigation.
db.tracks.include('name');
// @ts-expect-error A specification of another class.
db.tracks.where(spec(Artist, a => a.name.isNull()).and(spec(Album)));
// @ts-expect-error Text has no sum.
await db.tracks.sum(x => x.name);
// @ts-expect-error A new value of another type.
await db.tracks.executeUpdate({ name: 1 });
declare const body: unknown;
await db.tracks.search(body, { allow: ['name'] });
// @ts-expect-error Not a field.
await db.tracks.search({}, { allow: ['title'] });
