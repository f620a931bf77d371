import { over } from '../../../src/index.js';
import { ascending, cents, groups, ids, keysOf, money, sortBy, sum, unique, type Case } from './answers.js';

export const combinations: Case[] = [
  [
    'count by key',
    db =>
      db.tracks
        .groupBy(t => t.genreId)
        .select(g => ({ key: g.key, n: g.count() }))
        .orderBy(g => g.key)
        .toArray(),
    d => groups(d.tracks, t => t.genreId).map(g => ({ key: g.key, n: g.rows.length })),
  ],
  [
    'sum by a computed key',
    db =>
      db.invoices
        .groupBy(i => i.invoiceDate.year())
        .orderBy(g => g.key)
        .select(g => [g.key, g.sum(i => i.total)])
        .toArray(),
    d => groups(d.invoices, i => i.invoiceDate.getUTCFullYear()).map(g => [g.key, money(cents(g.rows))]),
  ],
  [
    'key with a parameter',
    db =>
      db.tracks
        .groupBy(t => t.id.mod(7))
        .orderBy(g => g.key)
        .select(g => g.max(t => t.bytes))
        .toArray(),
    d => groups(d.tracks, t => t.id % 7).map(g => Math.max(...g.rows.map(t => t.bytes))),
  ],
  [
    'two keys',
    db =>
      db.tracks
        .groupBy(t => ({ media: t.mediaTypeId, genre: t.genreId }))
        .orderBy(g => [g.key.media, g.key.genre])
        .select(g => g.count())
        .toArray(),
    d => groups(d.tracks, t => t.mediaTypeId * 100 + t.genreId).map(g => g.rows.length),
  ],
  [
    'null as a key',
    db =>
      db.employees
        .groupBy(e => e.reportsTo)
        .orderBy(g => g.key)
        .select(g => [g.key, g.count()])
        .toArray(),
    d => groups(d.employees, e => e.reportsTo).map(g => [g.key, g.rows.length]),
  ],
  [
    'entity as a key',
    db =>
      db.invoiceLines
        .groupBy(l => l.track.album)
        .orderByDesc(g => g.count())
        .take(5)
        .select(g => [g.key.title, g.key.artist.name])
        .toArray(),
    d =>
      sortBy(
        groups(d.lines, l => l.track.albumId),
        g => -g.rows.length,
      )
        .slice(0, 5)
        .map(g => [g.rows[0].track.album.title, g.rows[0].track.album.artist.name]),
  ],
  [
    'one group of everything',
    db =>
      db.invoices
        .groupBy(() => 1)
        .select(g => [g.count(), g.min(i => i.total)])
        .toArray(),
    d => [[d.invoices.length, money(Math.min(...d.invoices.map(i => i.cents)))]],
  ],
  [
    'filter on an aggregate',
    db =>
      db.tracks
        .groupBy(t => t.albumId)
        .where(g => g.count().gt(22))
        .select(g => g.key)
        .orderBy(id => id)
        .toArray(),
    d => ids(d.albums.filter(a => a.tracks.length > 22)),
  ],
  [
    'filter on a selected aggregate',
    db =>
      db.invoices
        .groupBy(i => i.customerId)
        .select(g => ({ id: g.key, spent: g.sum(i => i.total) }))
        .where(c => c.spent.gte(45))
        .orderByDesc(c => c.spent)
        .toArray(),
    d =>
      sortBy(d.customers, c => -cents(c.invoices))
        .filter(c => cents(c.invoices) >= 4500)
        .map(c => ({ id: c.id, spent: money(cents(c.invoices)) })),
  ],
  [
    'conditional aggregates',
    db =>
      db.tracks
        .groupBy(t => t.mediaTypeId)
        .orderBy(g => g.key)
        .select(g => [
          g.count(t => t.composer.isNull()),
          g.where(t => t.genreId.eq(1)).sum(t => t.milliseconds),
        ])
        .toArray(),
    d =>
      groups(d.tracks, t => t.mediaTypeId).map(g => [
        g.rows.filter(t => !t.composer).length,
        sum(
          g.rows.filter(t => t.genreId === 1),
          t => t.milliseconds,
        ),
      ]),
  ],
  [
    'distinct count in a group',
    db =>
      db.customers
        .groupBy(c => c.supportRepId)
        .orderBy(g => g.key)
        .select(g =>
          g
            .select(c => c.state)
            .distinct()
            .count(),
        )
        .toArray(),
    d => groups(d.customers, c => c.supportRepId).map(g => unique(g.rows.map(c => c.state)).length),
  ],
  [
    'aggregate of aggregates',
    db =>
      db.tracks
        .groupBy(t => t.albumId)
        .select(g => g.count())
        .max(),
    d => Math.max(...d.albums.map(a => a.tracks.length)),
  ],
  [
    'aggregate over collections',
    db =>
      db.customers
        .groupBy(c => c.supportRepId)
        .orderBy(g => g.key)
        .select(g => g.sum(c => c.invoices.count()))
        .toArray(),
    d => groups(d.customers, c => c.supportRepId).map(g => sum(g.rows, c => c.invoices.length)),
  ],
  [
    'number of groups',
    db => db.tracks.groupBy(t => t.albumId).count(),
    d => d.albums.filter(a => a.tracks.length > 0).length,
  ],
  [
    'groups after paging',
    db =>
      db.tracks
        .take(100)
        .groupBy(t => t.albumId)
        .orderBy(g => g.key)
        .select(g => g.count())
        .toArray(),
    d => groups(d.tracks.slice(0, 100), t => t.albumId).map(g => g.rows.length),
  ],
  [
    'rows of each group',
    db =>
      db.employees
        .groupBy(e => e.reportsTo)
        .orderBy(g => g.key)
        .select(g => g.select(e => e.id))
        .toArray(),
    d => groups(d.employees, e => e.reportsTo).map(g => ids(g.rows)),
  ],
  [
    'top rows of each group',
    db =>
      db.invoices
        .groupBy(i => i.invoiceDate.year())
        .orderBy(g => g.key)
        .select(g =>
          g
            .orderByDesc(i => i.total)
            .take(2)
            .select(i => i.id),
        )
        .toArray(),
    d =>
      groups(d.invoices, i => i.invoiceDate.getUTCFullYear()).map(g =>
        ids(sortBy(g.rows, i => -i.cents).slice(0, 2)),
      ),
  ],
  [
    'some row of a group',
    db =>
      db.tracks
        .groupBy(t => t.genreId)
        .where(g => g.some(t => t.milliseconds.gt(2e6)))
        .select(g => g.key)
        .orderBy(id => id)
        .toArray(),
    d => ids(d.genres.filter(g => g.tracks.some(t => t.milliseconds > 2e6))),
  ],
  [
    'join',
    db =>
      db.customers
        .join(
          db.employees,
          (c, e) => c.city.eq(e.city),
          (c, e) => [c.id, e.id],
        )
        .orderBy(pair => pair[0])
        .toArray(),
    d => d.customers.flatMap(c => d.employees.filter(e => e.city === c.city).map(e => [c.id, e.id])),
  ],
  [
    'join on an inequality',
    db =>
      db.employees
        .join(
          db.employees,
          (a, b) => a.hireDate.lt(b.hireDate),
          a => a.id,
        )
        .count(),
    d => sum(d.employees, a => d.employees.filter(b => a.hireDate < b.hireDate).length),
  ],
  [
    'join through references',
    db =>
      db.genres
        .join(
          db.invoiceLines,
          (g, l) => l.track.genreId.eq(g.id),
          (g, l) => ({ genre: g.id, price: l.unitPrice }),
        )
        .where(r => r.genre.eq(1))
        .sum(r => r.price),
    d => money(cents(d.lines.filter(l => l.track.genreId === 1))),
  ],
  [
    'join to groups',
    db =>
      db.artists
        .join(
          db.albums.groupBy(a => a.artistId).select(g => ({ id: g.key, n: g.count() })),
          (a, g) => a.id.eq(g.id),
          (a, g) => ({ name: a.name, n: g.n }),
        )
        .orderByDesc(r => r.n)
        .take(3)
        .toArray(),
    d =>
      sortBy(d.artists, a => -a.albums.length)
        .slice(0, 3)
        .map(a => ({ name: a.name, n: a.albums.length })),
  ],
  [
    'left join',
    db =>
      db.artists
        .take(30)
        .leftJoin(
          db.albums,
          (a, x) => x.artistId.eq(a.id),
          (a, x) => [a.id, x.title],
        )
        .orderBy(r => r[0])
        .toArray(),
    d =>
      d.artists
        .slice(0, 30)
        .flatMap(a => (a.albums.length > 0 ? a.albums.map(x => [a.id, x.title]) : [[a.id, null]])),
  ],
  [
    'left join finds the unmatched',
    db =>
      keysOf(
        db.artists
          .leftJoin(
            db.albums,
            (a, x) => x.artistId.eq(a.id),
            (artist, album) => ({ artist, album }),
          )
          .where(r => r.album.isNull())
          .select(r => r.artist),
      ),
    d => ids(d.artists.filter(a => a.albums.length === 0)),
  ],
  [
    'left join to constants',
    db =>
      db.employees
        .leftJoin(
          db.customers.where(c => c.id.eq(1)).select(c => ({ rep: c.supportRepId, mark: 'first' })),
          (e, c) => c.rep.eq(e.id),
          (e, c) => ({ id: e.id, c }),
        )
        .orderBy(r => r.id)
        .toArray(),
    d =>
      d.employees.map(e => ({
        id: e.id,
        c: e === d.customers[0].supportRep ? { rep: e.id, mark: 'first' } : null,
      })),
  ],
  [
    'union of values',
    db =>
      db.employees
        .select(e => e.reportsTo)
        .union(db.customers.select(c => c.supportRepId))
        .orderBy(id => id)
        .toArray(),
    d => ascending(unique([...d.employees.map(e => e.reportsTo), ...d.customers.map(c => c.supportRepId)])),
  ],
  [
    'union with repeats',
    db =>
      db.employees
        .select(e => e.city)
        .unionAll(db.customers.select(c => c.city))
        .count(),
    d => d.employees.length + d.customers.length,
  ],
  [
    'union of objects',
    db =>
      db.genres
        .take(2)
        .select(g => ({ kind: 'a', id: g.id }))
        .union(db.albums.take(2).select(a => ({ id: a.id, kind: 'b' })))
        .orderByDesc(r => [r.kind, r.id])
        .toArray(),
    d => [
      ...ids(d.albums.slice(0, 2))
        .reverse()
        .map(id => ({ kind: 'b', id })),
      ...ids(d.genres.slice(0, 2))
        .reverse()
        .map(id => ({ kind: 'a', id })),
    ],
  ],
  [
    'union of entities, then a reference',
    async db =>
      (
        await db.albums
          .where(a => a.id.lt(4))
          .union(db.albums.where(a => a.artistId.eq(1)))
          .include('artist')
          .orderBy(a => a.id)
          .toArray()
      ).map(a => a.artist.name),
    d => d.albums.filter(a => a.id < 4 || a.artistId === 1).map(a => a.artist.name),
  ],
  [
    'intersect',
    db =>
      db.tracks
        .select(t => t.unitPrice)
        .intersect(db.invoices.select(i => i.total))
        .orderBy(price => price)
        .toArray(),
    d =>
      ascending(unique(d.tracks.map(t => t.cents)))
        .filter(price => d.invoices.some(i => i.cents === price))
        .map(money),
  ],
  [
    'except',
    db =>
      db.artists
        .select(a => a.id)
        .except(db.albums.select(a => a.artistId))
        .orderBy(id => id)
        .toArray(),
    d => ids(d.artists.filter(a => a.albums.length === 0)),
  ],
  [
    'row numbers',
    db =>
      db.invoices
        .orderBy(i => i.id)
        .select(i => over({ partitionBy: i.customerId, orderBy: i.total.desc() }).rowNumber())
        .toArray(),
    d => d.invoices.map(i => sortBy(i.customer.invoices, x => -x.cents).indexOf(i) + 1),
  ],
  [
    'ranks',
    db =>
      db.invoices
        .orderBy(i => i.id)
        .select(i => [over({ orderBy: i.total }).rank(), over({ orderBy: i.total }).denseRank()])
        .toArray(),
    d =>
      d.invoices
        .map(i => d.invoices.map(x => x.cents).filter(x => x < i.cents))
        .map(less => [less.length + 1, unique(less).length + 1]),
  ],
  [
    'running sum',
    db =>
      db.invoices
        .orderBy(i => i.id)
        .select(i => over({ orderBy: i.id }).sum(i.total))
        .toArray(),
    d => d.invoices.map((_, index) => money(cents(d.invoices.slice(0, index + 1)))),
  ],
  [
    'filter on a window',
    db =>
      db.tracks
        .select(t => ({
          id: t.id,
          place: over({ partitionBy: t.genreId, orderBy: t.bytes.desc() }).rowNumber(),
        }))
        .where(t => t.place.eq(1))
        .select(t => t.id)
        .orderBy(id => id)
        .toArray(),
    d => ascending(d.genres.map(g => sortBy(g.tracks, t => -t.bytes)[0].id)),
  ],
  [
    'window over groups',
    db =>
      db.invoices
        .groupBy(i => i.invoiceDate.year())
        .orderBy(g => g.key)
        .select(g => over({ orderBy: g.key }).sum(g.sum(i => i.total)))
        .toArray(),
    d =>
      groups(d.invoices, i => i.invoiceDate.getUTCFullYear()).map(g =>
        money(cents(d.invoices.filter(i => i.invoiceDate.getUTCFullYear() <= g.key))),
      ),
  ],
  [
    'descendants',
    db => keysOf(db.employees.where(e => e.id.eq(1)).traverse('reports')),
    d => ids(d.employees.filter(e => e.manager)),
  ],
  [
    'descendants to a depth',
    db =>
      keysOf(db.employees.where(e => e.id.eq(1)).traverse('reports', { maxDepth: 1, includeStart: true })),
    d => ids([d.employees[0], ...d.employees[0].reports]),
  ],
  [
    'ancestors',
    db => keysOf(db.employees.where(e => e.id.eq(8)).traverse('manager')),
    d => ids([d.employees[7].manager.manager, d.employees[7].manager]),
  ],
  [
    'aggregate of descendants',
    db =>
      db.employees
        .where(e => e.id.eq(2))
        .traverse('reports')
        .sum(e => e.customers.count()),
    d => sum(d.employees[1].reports, e => e.customers.length),
  ],
];
