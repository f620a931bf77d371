import { sql, when, t as column } from '../../../src/index.js';
import {
  ascending,
  cents,
  groups,
  ids,
  keysOf,
  money,
  orderOf,
  sortBy,
  sum,
  unique,
  type Case,
} from './answers.js';

export const results: Case[] = [
  [
    'order',
    db => orderOf(db.tracks.orderBy(t => t.milliseconds).take(25)),
    d => ids(sortBy(d.tracks, t => t.milliseconds).slice(0, 25)),
  ],
  [
    'descending order with ties',
    db => orderOf(db.invoices.orderByDesc(i => i.total)),
    d => ids(sortBy(d.invoices, i => -i.cents)),
  ],
  [
    'two sort keys',
    db => orderOf(db.invoices.orderBy(i => i.customerId).thenByDesc(i => i.invoiceDate)),
    d =>
      ids(
        sortBy(
          d.invoices,
          i => i.customerId,
          i => -i.invoiceDate,
        ),
      ),
  ],
  [
    'nulls first',
    db => orderOf(db.employees.orderBy(e => e.reportsTo)),
    d => ids(sortBy(d.employees, e => e.reportsTo ?? 0)),
  ],
  [
    'nulls last',
    db => orderOf(db.employees.orderBy(e => e.reportsTo, { nulls: 'last' })),
    d => ids(sortBy(d.employees, e => e.reportsTo ?? 99)),
  ],
  [
    'reverse',
    db =>
      orderOf(
        db.invoices
          .orderBy(i => i.total)
          .reverse()
          .take(30),
      ),
    d =>
      ids(
        sortBy(d.invoices, i => i.cents)
          .reverse()
          .slice(0, 30),
      ),
  ],
  [
    'order by a reference',
    db => orderOf(db.invoiceLines.orderByDesc(l => l.track.milliseconds).take(10)),
    d => ids(sortBy(d.lines, l => -l.track.milliseconds).slice(0, 10)),
  ],
  [
    'order by a count',
    db => orderOf(db.artists.orderByDesc(a => a.albums.count()).take(10)),
    d => ids(sortBy(d.artists, a => -a.albums.length).slice(0, 10)),
  ],
  ['skip and take', db => orderOf(db.tracks.skip(100).take(5)), d => ids(d.tracks.slice(100, 105))],
  ['take then skip', db => orderOf(db.tracks.take(10).skip(7)), d => ids(d.tracks.slice(7, 10))],
  [
    'filter after paging',
    db =>
      orderOf(
        db.tracks
          .orderByDesc(t => t.bytes)
          .take(50)
          .where(t => t.genreId.eq(21)),
      ),
    d =>
      ids(
        sortBy(d.tracks, t => -t.bytes)
          .slice(0, 50)
          .filter(t => t.genreId === 21),
      ),
  ],
  [
    'order after paging',
    db => orderOf(db.tracks.take(20).orderBy(t => t.bytes)),
    d => ids(sortBy(d.tracks.slice(0, 20), t => t.bytes)),
  ],
  [
    'first',
    async db => (await db.tracks.orderBy(t => t.bytes).first()).id,
    d => sortBy(d.tracks, t => t.bytes)[0].id,
  ],
  [
    'last',
    async db => (await db.invoices.orderBy(i => i.total).last()).id,
    d => sortBy(d.invoices, i => i.cents).at(-1).id,
  ],
  [
    'single',
    async db => (await db.artists.single(a => a.name.eq('Queen'))).id,
    d => d.artists.find(a => a.name === 'Queen').id,
  ],
  ['get', async db => (await db.customers.get(1)).firstName, d => d.customers[0].firstName],
  ['count', db => db.tracks.count(), d => d.tracks.length],
  [
    'count with a condition',
    db => db.tracks.count(t => t.composer.isNull()),
    d => d.tracks.filter(t => t.composer === null).length,
  ],
  ['count of a page', db => db.tracks.skip(3490).take(50).count(), d => d.tracks.length - 3490],
  [
    'some row',
    db => db.tracks.some(t => t.milliseconds.gt(5e6)),
    d => d.tracks.some(t => t.milliseconds > 5e6),
  ],
  [
    'every row',
    db => db.customers.every(c => c.state.isNotNull()),
    d => d.customers.every(c => c.state !== null),
  ],
  ['decimal sum', db => db.invoices.sum(i => i.total), d => money(cents(d.invoices))],
  ['integer sum past 32 bits', db => db.tracks.sum(t => t.bytes), d => sum(d.tracks, t => t.bytes)],
  [
    'empty sum',
    db => db.invoices.where(i => i.id.lt(0)).sum(i => i.total),
    d => money(cents(d.invoices.filter(i => i.id < 0))),
  ],
  [
    'integer average',
    db => db.tracks.avg(t => t.milliseconds),
    d => sum(d.tracks, t => t.milliseconds) / d.tracks.length,
  ],
  [
    'decimal average',
    db => db.invoices.avg(i => i.total),
    d => (cents(d.invoices) / d.invoices.length / 100).toFixed(8),
  ],
  [
    'average skips nulls',
    db => db.employees.avg(e => e.reportsTo),
    d => sum(d.employees, e => e.reportsTo) / d.employees.filter(e => e.manager).length,
  ],
  [
    'decimal maximum',
    db => db.invoices.max(i => i.total),
    d => money(Math.max(...d.invoices.map(i => i.cents))),
  ],
  [
    'earliest timestamp',
    db => db.employees.min(e => e.birthDate),
    d => new Date(Math.min(...d.employees.map(e => e.birthDate))),
  ],
  [
    'sum of one column',
    db => db.invoiceLines.select(l => l.quantity).sum(),
    d => sum(d.lines, l => l.quantity),
  ],
  [
    'distinct values',
    db =>
      db.tracks
        .select(t => t.mediaTypeId)
        .distinct()
        .orderBy(id => id)
        .toArray(),
    d => ascending(unique(d.tracks.map(t => t.mediaTypeId))),
  ],
  [
    'distinct keeps the order',
    db =>
      db.invoices
        .orderByDesc(i => i.total)
        .select(i => i.total)
        .distinct()
        .toArray(),
    d => unique(sortBy(d.invoices, i => -i.cents).map(i => money(i.cents))),
  ],
  [
    'distinct pairs',
    db =>
      db.tracks
        .select(t => ({ genre: t.genreId, media: t.mediaTypeId }))
        .distinct()
        .count(),
    d => unique(d.tracks.map(t => `${t.genreId}/${t.mediaTypeId}`)).length,
  ],
  [
    'distinct entities',
    db =>
      keysOf(
        db.tracks
          .where(t => t.genreId.eq(2))
          .select(t => t.album.artist)
          .distinct(),
      ),
    d => ascending(unique(d.genres[1].tracks.map(t => t.album.artistId))),
  ],
  [
    'object of references',
    db =>
      db.tracks
        .take(5)
        .select(t => ({ name: t.name, by: { artist: t.album.artist.name } }))
        .toArray(),
    d => d.tracks.slice(0, 5).map(t => ({ name: t.name, by: { artist: t.album.artist.name } })),
  ],
  [
    'tuple with a constant',
    db =>
      db.genres
        .take(3)
        .select(g => [g.id, 'genre', null])
        .toArray(),
    d => d.genres.slice(0, 3).map(g => [g.id, 'genre', null]),
  ],
  [
    'text functions',
    db =>
      db.customers
        .orderBy(c => c.id)
        .select(c => c.lastName.lower().concat(', ', c.firstName.substring(0, 1).upper(), c.state))
        .toArray(),
    d => d.customers.map(c => `${c.lastName.toLowerCase()}, ${c.firstName[0].toUpperCase()}${c.state ?? ''}`),
  ],
  [
    'rounded minutes',
    db =>
      db.tracks
        .take(40)
        .select(t => t.milliseconds.div(60_000).round(1))
        .toArray(),
    d => d.tracks.slice(0, 40).map(t => Math.round(t.milliseconds / 6000) / 10),
  ],
  [
    'decimal with tax',
    db =>
      db.invoices
        .take(40)
        .select(i => i.total.times('1.25').round(2))
        .toArray(),
    d => d.invoices.slice(0, 40).map(i => money(Math.round(i.cents * 1.25))),
  ],
  [
    'labels',
    db =>
      db.tracks
        .take(60)
        .select(t =>
          when(t.milliseconds.gt(400_000), 'long')
            .when(t.milliseconds.gt(200_000), 'usual')
            .otherwise('short'),
        )
        .toArray(),
    d =>
      d.tracks
        .slice(0, 60)
        .map(t => (t.milliseconds > 400_000 ? 'long' : t.milliseconds > 200_000 ? 'usual' : 'short')),
  ],
  [
    'condition as a value',
    db =>
      db.employees
        .orderBy(e => e.id)
        .select(e => e.reportsTo.gt(1))
        .toArray(),
    d => d.employees.map(e => e.reportsTo > 1),
  ],
  [
    'typed raw value',
    db =>
      db.tracks
        .take(5)
        .select(t => sql`${t.milliseconds} + ${1}`.as(column.int()))
        .toArray(),
    d => d.tracks.slice(0, 5).map(t => t.milliseconds + 1),
  ],
  [
    'filter on a projection',
    db =>
      db.albums
        .select(a => ({ id: a.id, tracks: a.tracks.count() }))
        .where(a => a.tracks.gt(25))
        .orderBy(a => a.id)
        .toArray(),
    d => d.albums.map(a => ({ id: a.id, tracks: a.tracks.length })).filter(a => a.tracks > 25),
  ],
  [
    'nested lists',
    db =>
      db.artists
        .take(30)
        .select(a => a.albums.select(x => ({ title: x.title, tracks: x.tracks.select(y => y.id) })))
        .toArray(),
    d => d.artists.slice(0, 30).map(a => a.albums.map(x => ({ title: x.title, tracks: ids(x.tracks) }))),
  ],
  [
    'nested list with the outer row',
    db =>
      db.artists
        .take(10)
        .select(a => a.albums.select(x => a.name.concat(': ', x.title)))
        .toArray(),
    d => d.artists.slice(0, 10).map(a => a.albums.map(x => `${a.name}: ${x.title}`)),
  ],
  [
    'a query as a nested list',
    db =>
      db.employees
        .orderBy(e => e.id)
        .select(e => db.customers.where(c => c.city.eq(e.city)).select(c => c.id))
        .toArray(),
    d => d.employees.map(e => ids(d.customers.filter(c => c.city === e.city))),
  ],
  [
    'grouped query as a nested list',
    db =>
      db.customers
        .take(5)
        .select(c =>
          db.invoices
            .where(i => i.customerId.eq(c.id))
            .groupBy(i => i.invoiceDate.year())
            .select(g => [g.key, g.count()]),
        )
        .toArray(),
    d =>
      d.customers
        .slice(0, 5)
        .map(c => groups(c.invoices, i => i.invoiceDate.getUTCFullYear()).map(g => [g.key, g.rows.length])),
  ],
  [
    'first entity of each',
    async db =>
      ids(
        await db.albums
          .take(40)
          .select(a => a.tracks.orderByDesc(t => t.bytes).firstOrNull())
          .toArray(),
      ),
    d => d.albums.slice(0, 40).map(a => sortBy(a.tracks, t => -t.bytes)[0].id),
  ],
  [
    'include a collection',
    async db => (await db.artists.include('albums').take(60).toArray()).map(a => ids(a.albums)),
    d => d.artists.slice(0, 60).map(a => ids(a.albums)),
  ],
  [
    'include nested references',
    async db =>
      (
        await db.tracks
          .include('album', q => q.include('artist'))
          .take(50)
          .toArray()
      ).map(t => t.album.artist.name),
    d => d.tracks.slice(0, 50).map(t => t.album.artist.name),
  ],
  [
    'include a null reference',
    async db =>
      (
        await db.employees
          .include('manager')
          .orderBy(e => e.id)
          .toArray()
      ).map(e => e.manager && e.manager.id),
    d => d.employees.map(e => e.reportsTo),
  ],
  [
    'include a many-to-many',
    async db =>
      (
        await db.playlists
          .include('tracks')
          .orderBy(p => p.id)
          .toArray()
      ).map(p => ids(p.tracks)),
    d => d.playlists.map(p => ids(p.tracks)),
  ],
  [
    'filtered include',
    async db =>
      (
        await db.customers
          .include('invoices', q => q.where(i => i.total.gt(10)))
          .take(20)
          .toArray()
      ).map(c => ids(c.invoices)),
    d => d.customers.slice(0, 20).map(c => ids(c.invoices.filter(i => i.cents > 1000))),
  ],
  [
    'include paged for each parent',
    async db =>
      (
        await db.genres
          .include('tracks', q =>
            q
              .orderByDesc(t => t.milliseconds)
              .skip(1)
              .take(2),
          )
          .orderBy(g => g.id)
          .toArray()
      ).map(g => ids(g.tracks)),
    d => d.genres.map(g => ids(sortBy(g.tracks, t => -t.milliseconds).slice(1, 3))),
  ],
  [
    'include below a reference',
    async db =>
      (
        await db.invoices
          .include('customer', q => q.include('invoices', r => r.take(2)))
          .take(70)
          .toArray()
      ).map(i => ids(i.customer.invoices)),
    d => d.invoices.slice(0, 70).map(i => ids(i.customer.invoices.slice(0, 2))),
  ],
  [
    'the same include twice',
    async db =>
      (
        await db.invoices
          .include('lines', q => q.include('track'))
          .include('lines', q => q.include('invoice'))
          .get(5)
      ).lines.map(l => [l.track.name, l.invoice.id]),
    d => d.invoices[4].lines.map(l => [l.track.name, 5]),
  ],
  [
    'page',
    async db => {
      const page = await db.albums.orderBy(a => a.artistId).page({ page: 3, size: 50 });
      return { ...page, items: ids(page.items) };
    },
    d => ({
      items: ids(sortBy(d.albums, a => a.artistId).slice(100, 150)),
      total: d.albums.length,
      page: 3,
      size: 50,
      pageCount: Math.ceil(d.albums.length / 50),
    }),
  ],
];
