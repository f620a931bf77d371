// Copied beside each scaffolded Chinook, and compiled against the installed package.
import type { Database } from 'mortise';
import type { model } from './model.js';

export { connect } from 'mortise';
export { model } from './model.js';

type Db = Database<typeof model>;

/** Each query gives the rows of its SQL, whose names are in lower case and whose keywords are not. */
export const queries: Record<string, readonly [(db: Db) => Promise<unknown[][]>, string]> = {
  'two references': [
    db =>
      db.tracks
        .where(t => t.album.artist.name.eq('Queen'))
        .orderBy(t => t.trackId)
        .select(t => [t.name, t.album.title])
        .toArray(),
    `SELECT t.name, a.title FROM track t JOIN album a USING (album_id) JOIN artist r USING (artist_id)
     WHERE r.name = 'Queen' ORDER BY t.track_id`,
  ],
  'an optional self reference': [
    db =>
      db.employees
        .orderBy(e => e.employeeId)
        .select(e => [e.lastName, e.reportsToEmployee.firstName])
        .toArray(),
    'SELECT e.last_name, b.first_name FROM employee e LEFT JOIN employee b ON b.employee_id = e.reports_to ORDER BY e.employee_id',
  ],
  'a self collection': [
    db =>
      db.employees
        .orderBy(e => e.employeeId)
        .select(e => [e.employeeId, e.employees.count()])
        .toArray(),
    `SELECT e.employee_id, COUNT(r.employee_id) FROM employee e LEFT JOIN employee r ON r.reports_to = e.employee_id
     GROUP BY e.employee_id ORDER BY 1`,
  ],
  'no children': [
    db =>
      db.artists
        .where(a => a.albums.none())
        .orderBy(a => a.artistId)
        .select(a => [a.artistId])
        .toArray(),
    'SELECT artist_id FROM artist WHERE artist_id NOT IN (SELECT artist_id FROM album) ORDER BY 1',
  ],
  'every child': [
    db =>
      db.albums
        .where(a => a.tracks.every(t => t.milliseconds.gt(300_000)))
        .orderBy(a => a.albumId)
        .select(a => [a.albumId])
        .toArray(),
    'SELECT album_id FROM track GROUP BY album_id HAVING MIN(milliseconds) > 300000 ORDER BY 1',
  ],
  'some grandchild': [
    db =>
      db.customers
        .where(c => c.invoices.some(i => i.invoiceLines.some(l => l.track.genre.name.eq('Jazz'))))
        .orderBy(c => c.customerId)
        .select(c => [c.email])
        .toArray(),
    `SELECT email FROM customer WHERE customer_id IN (SELECT customer_id FROM invoice JOIN invoice_line USING (invoice_id)
     JOIN track USING (track_id) JOIN genre g USING (genre_id) WHERE g.name = 'Jazz') ORDER BY customer_id`,
  ],
  'a many-to-many count': [
    db =>
      db.playlists
        .orderBy(p => p.playlistId)
        .select(p => [p.playlistId, p.tracks.count()])
        .toArray(),
    'SELECT playlist_id, COUNT(track_id) FROM playlist LEFT JOIN playlist_track USING (playlist_id) GROUP BY playlist_id ORDER BY 1',
  ],
  'a many-to-many filter': [
    db =>
      db.tracks
        .where(t => t.playlists.some(p => p.name.eq('Grunge')))
        .orderBy(t => t.trackId)
        .select(t => [t.trackId])
        .toArray(),
    "SELECT track_id FROM playlist_track JOIN playlist USING (playlist_id) WHERE name = 'Grunge' ORDER BY 1",
  ],
  'the best customers': [
    db =>
      db.customers
        .orderByDesc(c => c.invoices.sum(i => i.total))
        .thenBy(c => c.customerId)
        .take(12)
        .select(c => [c.customerId, c.invoices.sum(i => i.total)])
        .toArray(),
    'SELECT customer_id, ROUND(SUM(total), 2) FROM invoice GROUP BY customer_id ORDER BY 2 DESC, 1 LIMIT 12',
  ],
  'revenue by genre': [
    db =>
      db.invoiceLines
        .groupBy(l => l.track.genreId)
        .orderBy(g => g.key)
        .select(g => [g.key, g.count(), g.sum(l => l.unitPrice.times(l.quantity))])
        .toArray(),
    `SELECT genre_id, COUNT(*), ROUND(SUM(l.unit_price * quantity), 2) FROM invoice_line l JOIN track USING (track_id)
     GROUP BY genre_id ORDER BY 1`,
  ],
  'a filter on groups': [
    db =>
      db.tracks
        .groupBy(t => t.albumId)
        .where(g => g.count().gt(20))
        .orderBy(g => g.key)
        .select(g => [g.key, g.min(t => t.bytes), g.max(t => t.bytes)])
        .toArray(),
    'SELECT album_id, MIN(bytes), MAX(bytes) FROM track GROUP BY album_id HAVING COUNT(*) > 20 ORDER BY 1',
  ],
  'a range of dates': [
    db =>
      db.invoices
        .where(i => i.invoiceDate.between(new Date('2021-01-02T00:00Z'), new Date('2021-02-01T00:00Z')))
        .orderBy(i => i.invoiceId)
        .select(i => [i.invoiceId, i.total])
        .toArray(),
    "SELECT invoice_id, total FROM invoice WHERE invoice_date BETWEEN '2021-01-02 00:00:00' AND '2021-02-01 00:00:00' ORDER BY 1",
  ],
  'totals by year': [
    db =>
      db.invoices
        .groupBy(i => i.invoiceDate.year())
        .orderBy(g => g.key)
        .select(g => [g.key, g.sum(i => i.total)])
        .toArray(),
    'SELECT SUBSTR(CAST(invoice_date AS CHAR(30)), 1, 4), ROUND(SUM(total), 2) FROM invoice GROUP BY 1 ORDER BY 1',
  ],
  'a join on anything': [
    db =>
      db.customers
        .join(
          db.employees,
          (c, e) => c.city.eq(e.city),
          (c, e) => ({ c: c.customerId, e: e.employeeId }),
        )
        .orderBy(r => [r.c, r.e])
        .select(r => [r.c, r.e])
        .toArray(),
    'SELECT customer_id, employee_id FROM customer JOIN employee USING (city) ORDER BY 1, 2',
  ],
  'a nested include': [
    async db => {
      const artists = await db.artists
        .include('albums', q =>
          q.orderBy(a => a.albumId).include('tracks', tracks => tracks.orderBy(t => t.trackId)),
        )
        .orderBy(a => a.artistId)
        .toArray();
      return artists.flatMap(r =>
        r.albums.flatMap(a => a.tracks.map(t => [r.artistId, a.title, t.name, t.unitPrice])),
      );
    },
    'SELECT artist_id, title, name, unit_price FROM album JOIN track USING (album_id) ORDER BY artist_id, album_id, track_id',
  ],
  'a many-to-many include': [
    async db => {
      const playlists = await db.playlists
        .include('tracks', q => q.orderBy(t => t.trackId))
        .orderBy(p => p.playlistId)
        .toArray();
      return playlists.flatMap(p => p.tracks.map(t => [p.playlistId, t.trackId]));
    },
    'SELECT playlist_id, track_id FROM playlist_track ORDER BY 1, 2',
  ],
  'a page with includes': [
    async db => {
      const { items } = await db.invoices
        .include('customer', q => q.include('supportRep'))
        .include('invoiceLines')
        .orderBy(i => i.invoiceId)
        .page({ page: 3, size: 10 });
      return items.map(i => [i.invoiceId, i.customer.supportRep?.lastName, i.invoiceLines.length]);
    },
    `SELECT i.invoice_id, e.last_name, (SELECT COUNT(*) FROM invoice_line l WHERE l.invoice_id = i.invoice_id) FROM invoice i
     JOIN customer c USING (customer_id) JOIN employee e ON e.employee_id = c.support_rep_id ORDER BY 1 LIMIT 10 OFFSET 20`,
  ],
  'the longest two of each album': [
    async db => {
      const albums = await db.albums
        .include('tracks', q => q.orderByDesc(t => t.milliseconds).take(2))
        .orderBy(a => a.albumId)
        .toArray();
      return albums.flatMap(a => a.tracks.map(t => [a.albumId, t.milliseconds]));
    },
    `SELECT album_id, milliseconds FROM (SELECT album_id, milliseconds,
     ROW_NUMBER() OVER (PARTITION BY album_id ORDER BY milliseconds DESC) AS n FROM track) ranked WHERE n <= 2 ORDER BY 1, 2 DESC`,
  ],
  'a nested projection': [
    async db => {
      const rows = await db.mediaTypes
        .orderBy(m => m.mediaTypeId)
        .select(m => ({ name: m.name, ids: m.tracks.orderBy(t => t.trackId).select(t => t.trackId) }))
        .toArray();
      return rows.flatMap(({ name, ids }) => ids.map(id => [name, id]));
    },
    'SELECT m.name, track_id FROM media_type m JOIN track USING (media_type_id) ORDER BY media_type_id, track_id',
  ],
  'nulls that differ': [
    async db => [[await db.customers.count(c => c.state.ne('CA'))]],
    "SELECT COUNT(*) FROM customer WHERE state <> 'CA' OR state IS NULL",
  ],
  'distinct values': [
    async db => [
      [
        await db.invoiceLines
          .select(l => l.track.album.artistId)
          .distinct()
          .count(),
      ],
    ],
    'SELECT COUNT(DISTINCT artist_id) FROM invoice_line JOIN track USING (track_id) JOIN album USING (album_id)',
  ],
  'lone aggregates': [
    async ({ tracks }) => [
      [
        await tracks.sum(t => t.bytes),
        await tracks.max(t => t.unitPrice),
        Math.round((await tracks.avg(t => t.milliseconds))!),
      ],
    ],
    'SELECT SUM(bytes), MAX(unit_price), ROUND(AVG(milliseconds)) FROM track',
  ],
};

export function invoiceTotal(db: Db) {
  return db.invoices.sum(i => i.total);
}

export async function makeChanges(db: Db) {
  const uow = db.unitOfWork();
  const customer = await uow.customers.get(1);
  customer.company = 'Ünïcode & Sons';
  const invoiceLines = [1, 2].map(trackId =>
    uow.invoiceLines.create({ trackId, unitPrice: '0.99', quantity: trackId }),
  );
  uow.invoices.create({
    customer,
    invoiceDate: new Date('2026-01-31T13:05:00Z'),
    total: '2.97',
    invoiceLines,
  });
  uow.invoiceLines.remove(await uow.invoiceLines.get(1));
  return uow.saveChanges();
}

/** What a second connection must see afterwards. */
export const afterChanges: Record<string, unknown[][]> = {
  'SELECT company FROM customer WHERE customer_id = 1': [['Ünïcode & Sons']],
  'SELECT customer_id, invoice_date, total FROM invoice WHERE invoice_id > 412': [
    [1, '2026-01-31 13:05:00', 2.97],
  ],
  'SELECT track_id, unit_price, quantity FROM invoice_line WHERE invoice_id = 413 ORDER BY 1': [
    [1, 0.99, 1],
    [2, 0.99, 2],
  ],
  'SELECT MIN(invoice_line_id), COUNT(*) FROM invoice_line': [[2, 2241]],
};
