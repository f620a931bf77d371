import type { Raw } from '../../support/index.js';

// oxlint-disable-next-line typescript/no-explicit-any -- The rows are whatever the bare driver gives.
export type Plain = Record<string, any>;

const camel = (column: string) =>
  column.replace(/_(\w)/g, (_, letter) => letter.toUpperCase()).replace(/^\w/, first => first.toLowerCase());

/** Chinook as linked plain objects, read through the bare driver. Money is in `cents`. */
export async function readPlainData(raw: Raw, isSnakeCase: boolean) {
  async function table(name: string): Promise<Plain[]> {
    const stored = isSnakeCase ? name.replace(/\B[A-Z]/g, '_$&').toLowerCase() : name;
    const rows = (await raw.query(`SELECT * FROM "${stored}" ORDER BY 1, 2`)) as Plain[];
    return rows.map(row => {
      const plain = Object.fromEntries(Object.entries(row).map(([column, value]) => [camel(column), value]));
      for (const date of ['invoiceDate', 'birthDate', 'hireDate']) {
        if (plain[date]) plain[date] = new Date(`${plain[date].slice(0, 10)}T00:00:00Z`);
      }
      return {
        ...plain,
        id: plain[`${camel(name)}Id`],
        cents: Math.round((plain.total ?? plain.unitPrice) * 100),
      };
    });
  }

  function link(children: Plain[], key: string, up: string, parents: Plain[], down: string) {
    const byId = new Map(parents.map(parent => [parent.id, Object.assign(parent, { [down]: [] })]));
    for (const child of children) (child[up] = byId.get(child[key]) ?? null)?.[down].push(child);
  }

  const names = [
    'Artist',
    'Album',
    'Genre',
    'Playlist',
    'Track',
    'Employee',
    'Customer',
    'Invoice',
    'InvoiceLine',
    'PlaylistTrack',
  ];
  const tables: Plain[][] = [];
  for (const name of names) tables.push(await table(name));
  const [artists, albums, genres, playlists, tracks, employees, customers, invoices, lines, entries] = tables;
  link(albums, 'artistId', 'artist', artists, 'albums');
  link(tracks, 'albumId', 'album', albums, 'tracks');
  link(tracks, 'genreId', 'genre', genres, 'tracks');
  link(employees, 'reportsTo', 'manager', employees, 'reports');
  link(customers, 'supportRepId', 'supportRep', employees, 'customers');
  link(invoices, 'customerId', 'customer', customers, 'invoices');
  link(lines, 'invoiceId', 'invoice', invoices, 'lines');
  link(lines, 'trackId', 'track', tracks, 'lines');
  link(entries, 'playlistId', 'playlist', playlists, 'entries');
  link(entries, 'trackId', 'track', tracks, 'entries');
  for (const playlist of playlists) playlist.tracks = playlist.entries.map((entry: Plain) => entry.track);
  for (const track of tracks) track.playlists = track.entries.map((entry: Plain) => entry.playlist);
  return { artists, albums, genres, playlists, tracks, employees, customers, invoices, lines };
}

export type PlainData = Awaited<ReturnType<typeof readPlainData>>;
