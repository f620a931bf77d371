import { and, dateFromParts, exists, not, or, sql, subquery, when } from '../../../src/index.js';
import { cents, day, ids, keysOf, sortBy, sum, type Case } from './answers.js';

export const filters: Case[] = [
  [
    'equal integer',
    db => keysOf(db.tracks.where(t => t.genreId.eq(2))),
    d => ids(d.tracks.filter(t => t.genreId === 2)),
  ],
  [
    'unequal integer',
    db => keysOf(db.tracks.where(t => t.mediaTypeId.ne(1))),
    d => ids(d.tracks.filter(t => t.mediaTypeId !== 1)),
  ],
  [
    'greater',
    db => keysOf(db.tracks.where(t => t.milliseconds.gt(1_000_000))),
    d => ids(d.tracks.filter(t => t.milliseconds > 1_000_000)),
  ],
  [
    'at most',
    db => keysOf(db.tracks.where(t => t.milliseconds.lte(30_000))),
    d => ids(d.tracks.filter(t => t.milliseconds <= 30_000)),
  ],
  [
    'between',
    db => keysOf(db.tracks.where(t => t.milliseconds.between(200_000, 201_000))),
    d => ids(d.tracks.filter(t => t.milliseconds >= 200_000 && t.milliseconds <= 201_000)),
  ],
  [
    'integer against a fraction',
    db => keysOf(db.invoices.where(i => i.customerId.lt(2.5))),
    d => ids(d.invoices.filter(i => i.customerId < 2.5)),
  ],
  [
    'in a list',
    db => keysOf(db.tracks.where(t => t.albumId.in([1, 5, 300]))),
    d => ids(d.tracks.filter(t => [1, 5, 300].includes(t.albumId))),
  ],
  [
    'not in a list',
    db => keysOf(db.customers.where(c => c.state.notIn(['CA', 'SP']))),
    d => ids(d.customers.filter(c => c.state !== 'CA' && c.state !== 'SP')),
  ],
  [
    'in a list with null',
    db => keysOf(db.customers.where(c => c.state.in(['CA', null]))),
    d => ids(d.customers.filter(c => c.state === 'CA' || c.state === null)),
  ],
  [
    'not in a list with null',
    db => keysOf(db.customers.where(c => c.state.notIn(['CA', null]))),
    d => ids(d.customers.filter(c => c.state !== 'CA' && c.state !== null)),
  ],
  [
    'is null',
    db => keysOf(db.tracks.where(t => t.composer.isNull())),
    d => ids(d.tracks.filter(t => t.composer === null)),
  ],
  [
    'is not null',
    db => keysOf(db.customers.where(c => c.company.isNotNull())),
    d => ids(d.customers.filter(c => c.company !== null)),
  ],
  [
    'equal to null',
    db => keysOf(db.employees.where(e => e.reportsTo.eq(null))),
    d => ids(d.employees.filter(e => e.reportsTo === null)),
  ],
  [
    'unequal includes nulls',
    db => keysOf(db.customers.where(c => c.state.ne('CA'))),
    d => ids(d.customers.filter(c => c.state !== 'CA')),
  ],
  [
    'negated order includes nulls',
    db => keysOf(db.employees.where(e => e.reportsTo.gt(1).not())),
    d => ids(d.employees.filter(e => !(e.reportsTo > 1))),
  ],
  [
    'two nullable columns',
    db => keysOf(db.customers.where(c => c.state.eq(c.company))),
    d => ids(d.customers.filter(c => c.state === c.company)),
  ],
  [
    'two nullable columns differ',
    db => keysOf(db.customers.where(c => c.fax.ne(c.company))),
    d => ids(d.customers.filter(c => c.fax !== c.company)),
  ],
  [
    'and',
    db => keysOf(db.tracks.where(t => t.genreId.eq(1).and(t.milliseconds.gt(600_000)))),
    d => ids(d.tracks.filter(t => t.genreId === 1 && t.milliseconds > 600_000)),
  ],
  [
    'or inside and',
    db => keysOf(db.tracks.where(t => t.genreId.eq(2).or(t.genreId.eq(6)).and(t.composer.isNull()))),
    d => ids(d.tracks.filter(t => [2, 6].includes(t.genreId) && t.composer === null)),
  ],
  [
    'negated or',
    db => keysOf(db.customers.where(c => not(or(c.country.eq('USA'), c.state.eq('SP'))))),
    d => ids(d.customers.filter(c => c.country !== 'USA' && c.state !== 'SP')),
  ],
  [
    'and of a list',
    db => keysOf(db.tracks.where(t => and(...[1, 2, 3].map(genre => t.genreId.ne(genre))))),
    d => ids(d.tracks.filter(t => t.genreId > 3)),
  ],
  [
    'coalesce',
    db => keysOf(db.customers.where(c => c.state.coalesce('none').eq('none'))),
    d => ids(d.customers.filter(c => c.state === null)),
  ],
  [
    'equal decimal',
    db => keysOf(db.invoices.where(i => i.total.eq('13.86'))),
    d => ids(d.invoices.filter(i => i.cents === 1386)),
  ],
  [
    'decimal order is numeric',
    db => keysOf(db.invoices.where(i => i.total.gt('9.9'))),
    d => ids(d.invoices.filter(i => i.cents > 990)),
  ],
  [
    'decimal finer than its column',
    db => keysOf(db.invoices.where(i => i.total.gte('13.861'))),
    d => ids(d.invoices.filter(i => i.cents > 1386)),
  ],
  [
    'decimals in a list',
    db => keysOf(db.invoices.where(i => i.total.in(['0.99', '1.98']))),
    d => ids(d.invoices.filter(i => i.cents === 99 || i.cents === 198)),
  ],
  [
    'decimal product',
    db => keysOf(db.invoiceLines.where(l => l.unitPrice.times(3).eq('5.97'))),
    d => ids(d.lines.filter(l => l.cents === 199)),
  ],
  [
    'contains minds case',
    db => keysOf(db.tracks.where(t => t.name.contains('love'))),
    d => ids(d.tracks.filter(t => t.name.includes('love'))),
  ],
  [
    'contains ignoring case',
    db => keysOf(db.tracks.where(t => t.name.contains('LOVE', { ignoreCase: true }))),
    d => ids(d.tracks.filter(t => t.name.toLowerCase().includes('love'))),
  ],
  [
    'contains an accent',
    db => keysOf(db.artists.where(a => a.name.contains('ã'))),
    d => ids(d.artists.filter(a => a.name.includes('ã'))),
  ],
  [
    'contains a percent sign',
    db => keysOf(db.tracks.where(t => t.name.contains('%'))),
    d => ids(d.tracks.filter(t => t.name.includes('%'))),
  ],
  [
    'contains a bracket',
    db => keysOf(db.albums.where(a => a.title.contains('['))),
    d => ids(d.albums.filter(a => a.title.includes('['))),
  ],
  [
    'contains an underscore',
    db => keysOf(db.customers.where(c => c.email.contains('_'))),
    d => ids(d.customers.filter(c => c.email.includes('_'))),
  ],
  [
    'starts with',
    db => keysOf(db.albums.where(a => a.title.startsWith('The '))),
    d => ids(d.albums.filter(a => a.title.startsWith('The '))),
  ],
  [
    'ends with',
    db => keysOf(db.customers.where(c => c.email.endsWith('.com'))),
    d => ids(d.customers.filter(c => c.email.endsWith('.com'))),
  ],
  [
    'does not contain, with nulls',
    db => keysOf(db.tracks.where(t => t.composer.contains('a').not())),
    d => ids(d.tracks.filter(t => !t.composer?.includes('a'))),
  ],
  [
    'like',
    db => keysOf(db.artists.where(a => a.name.like('A_r%'))),
    d => ids(d.artists.filter(a => /^A.r/.test(a.name))),
  ],
  [
    'equal ignoring case',
    db => keysOf(db.artists.where(a => a.name.eq('ac/dc', { ignoreCase: true }))),
    d => ids(d.artists.filter(a => a.name.toLowerCase() === 'ac/dc')),
  ],
  [
    'contains another column',
    db => keysOf(db.albums.where(a => a.title.contains(a.artist.name))),
    d => ids(d.albums.filter(a => a.title.includes(a.artist.name))),
  ],
  [
    'length',
    db => keysOf(db.tracks.where(t => t.name.length().gt(80))),
    d => ids(d.tracks.filter(t => t.name.length > 80)),
  ],
  [
    'remainder',
    db => keysOf(db.tracks.where(t => t.milliseconds.mod(1000).eq(0))),
    d => ids(d.tracks.filter(t => t.milliseconds % 1000 === 0)),
  ],
  [
    'quotient keeps its fraction',
    db => keysOf(db.tracks.where(t => t.bytes.div(t.milliseconds).gt(40.5))),
    d => ids(d.tracks.filter(t => t.bytes / t.milliseconds > 40.5)),
  ],
  [
    'product past 32 bits',
    db => keysOf(db.tracks.where(t => t.bytes.times(1000).gt(1e12))),
    d => ids(d.tracks.filter(t => t.bytes * 1000 > 1e12)),
  ],
  [
    'equal timestamp',
    db => keysOf(db.invoices.where(i => i.invoiceDate.eq(day('2021-02-01')))),
    d => ids(d.invoices.filter(i => +i.invoiceDate === +day('2021-02-01'))),
  ],
  [
    'timestamp range',
    db => keysOf(db.invoices.where(i => i.invoiceDate.between(day('2022-01-08'), day('2022-02-08')))),
    d =>
      ids(d.invoices.filter(i => i.invoiceDate >= day('2022-01-08') && i.invoiceDate <= day('2022-02-08'))),
  ],
  [
    'year and month',
    db => keysOf(db.invoices.where(i => i.invoiceDate.year().eq(2023).and(i.invoiceDate.month().eq(3)))),
    d => ids(d.invoices.filter(i => i.invoiceDate.toISOString().startsWith('2023-03'))),
  ],
  [
    'added years',
    db => keysOf(db.employees.where(e => e.birthDate.add(40, 'year').lt(e.hireDate))),
    d =>
      ids(
        d.employees.filter(
          e => new Date(e.birthDate).setUTCFullYear(e.birthDate.getUTCFullYear() + 40) < e.hireDate,
        ),
      ),
  ],
  [
    'difference in days',
    db => keysOf(db.invoices.where(i => i.invoiceDate.diff(day('2021-01-01'), 'day').lt(31))),
    d => ids(d.invoices.filter(i => i.invoiceDate < day('2021-02-01'))),
  ],
  [
    'date from parts',
    db =>
      keysOf(
        db.invoices.where(i =>
          i.invoiceDate.date().eq(dateFromParts(i.invoiceDate.year(), i.invoiceDate.month(), 1)),
        ),
      ),
    d => ids(d.invoices.filter(i => i.invoiceDate.getUTCDate() === 1)),
  ],
  [
    'through a reference',
    db => keysOf(db.albums.where(a => a.artist.name.eq('Iron Maiden'))),
    d => ids(d.albums.filter(a => a.artist.name === 'Iron Maiden')),
  ],
  [
    'through three references',
    db => keysOf(db.invoiceLines.where(l => l.track.album.artist.name.startsWith('Led'))),
    d => ids(d.lines.filter(l => l.track.album.artist.name.startsWith('Led'))),
  ],
  [
    'through a null reference',
    db => keysOf(db.employees.where(e => e.manager.manager.id.ne(1))),
    d => ids(d.employees.filter(e => e.manager?.manager?.id !== 1)),
  ],
  [
    'reference exists',
    db => keysOf(db.employees.where(e => exists(e.manager.manager))),
    d => ids(d.employees.filter(e => e.manager?.manager)),
  ],
  [
    'references are the same entity',
    db => keysOf(db.customers.where(c => c.supportRep.manager.eq(c.supportRep).not().and(c.id.lt(5)))),
    d => ids(d.customers.filter(c => c.supportRep.manager !== c.supportRep && c.id < 5)),
  ],
  [
    'some',
    db => keysOf(db.artists.where(a => a.albums.some(x => x.title.contains('Live')))),
    d => ids(d.artists.filter(a => a.albums.some(x => x.title.includes('Live')))),
  ],
  [
    'none',
    db => keysOf(db.artists.where(a => a.albums.none())),
    d => ids(d.artists.filter(a => a.albums.length === 0)),
  ],
  [
    'every, true when empty',
    db => keysOf(db.artists.where(a => a.albums.every(x => x.tracks.count().gt(15)))),
    d => ids(d.artists.filter(a => a.albums.every(x => x.tracks.length > 15))),
  ],
  [
    'every with nulls',
    db => keysOf(db.albums.where(a => a.tracks.every(x => x.composer.contains('e')))),
    d => ids(d.albums.filter(a => a.tracks.every(x => x.composer?.includes('e')))),
  ],
  [
    'nested some',
    db => keysOf(db.artists.where(a => a.albums.some(x => x.tracks.some(y => y.lines.count().gt(1))))),
    d => ids(d.artists.filter(a => a.albums.some(x => x.tracks.some(y => y.lines.length > 1)))),
  ],
  [
    'some with the outer row',
    db => keysOf(db.albums.where(a => a.tracks.some(x => x.name.startsWith(a.title)))),
    d => ids(d.albums.filter(a => a.tracks.some(x => x.name.startsWith(a.title)))),
  ],
  [
    'many-to-many',
    db => keysOf(db.playlists.where(p => p.tracks.some(x => x.genreId.eq(24)))),
    d => ids(d.playlists.filter(p => p.tracks.some(x => x.genreId === 24))),
  ],
  [
    'many-to-many count',
    db => keysOf(db.tracks.where(t => t.playlists.count().gte(5))),
    d => ids(d.tracks.filter(t => t.playlists.length >= 5)),
  ],
  [
    'collection sum',
    db => keysOf(db.customers.where(c => c.invoices.sum(x => x.total).gt('45'))),
    d => ids(d.customers.filter(c => cents(c.invoices) > 4500)),
  ],
  [
    'sum equals a column',
    db => keysOf(db.invoices.where(i => i.lines.sum(x => x.unitPrice.times(x.quantity)).eq(i.total))),
    d => ids(d.invoices.filter(i => sum(i.lines, x => x.cents * x.quantity) === i.cents)),
  ],
  [
    'collection maximum',
    db => keysOf(db.albums.where(a => a.tracks.max(x => x.milliseconds).lt(200_000))),
    d => ids(d.albums.filter(a => a.tracks.every(x => x.milliseconds < 200_000))),
  ],
  [
    'sum of the top three',
    db =>
      keysOf(
        db.customers.where(c =>
          c.invoices
            .orderByDesc(x => x.total)
            .take(3)
            .sum(x => x.total)
            .gt(32),
        ),
      ),
    d => ids(d.customers.filter(c => cents(sortBy(c.invoices, x => -x.cents).slice(0, 3)) > 3200)),
  ],
  [
    'first of a collection',
    db =>
      keysOf(
        db.customers.where(c =>
          c.invoices
            .orderByDesc(x => x.invoiceDate)
            .firstOrNull()
            .total.gt(10),
        ),
      ),
    d => ids(d.customers.filter(c => sortBy(c.invoices, x => -x.invoiceDate)[0].cents > 1000)),
  ],
  [
    'in a subquery',
    db =>
      keysOf(
        db.genres.where(g => g.id.in(db.tracks.where(x => x.milliseconds.gt(2e6)).select(x => x.genreId))),
      ),
    d => ids(d.genres.filter(g => g.tracks.some(x => x.milliseconds > 2e6))),
  ],
  [
    'not in a subquery with nulls',
    db => keysOf(db.employees.where(e => e.id.notIn(db.employees.select(x => x.reportsTo)))),
    d => ids(d.employees.filter(e => e.reports.length === 0)),
  ],
  [
    'in a paged subquery',
    db =>
      keysOf(
        db.customers.where(c =>
          c.id.in(
            db.invoices
              .orderByDesc(x => x.total)
              .take(5)
              .select(x => x.customerId),
          ),
        ),
      ),
    d =>
      ids(
        d.customers.filter(c =>
          sortBy(d.invoices, x => -x.cents)
            .slice(0, 5)
            .some(x => x.customer === c),
        ),
      ),
  ],
  [
    'correlated exists',
    db => keysOf(db.customers.where(c => exists(db.employees.where(x => x.city.eq(c.city))))),
    d => ids(d.customers.filter(c => d.employees.some(x => x.city === c.city))),
  ],
  [
    'above the average',
    db => keysOf(db.invoices.where(i => i.total.gt(subquery(db.invoices).avg(x => x.total)))),
    d => ids(d.invoices.filter(i => i.cents > cents(d.invoices) / d.invoices.length)),
  ],
  [
    'choice',
    db => keysOf(db.tracks.where(t => when(t.genreId.eq(1), t.milliseconds, 0).gt(900_000))),
    d => ids(d.tracks.filter(t => t.genreId === 1 && t.milliseconds > 900_000)),
  ],
  [
    'raw condition',
    db => keysOf(db.tracks.where(t => sql`${t.milliseconds} < ${20_000} OR ${t.id} = 7`)),
    d => ids(d.tracks.filter(t => t.milliseconds < 20_000 || t.id === 7)),
  ],
  [
    'negated raw condition with nulls',
    db => keysOf(db.employees.where(e => not(sql`${e.reportsTo} = 2`))),
    d => ids(d.employees.filter(e => e.reportsTo !== 2)),
  ],
];
