import { connect } from '../../../src/index.js';
import { ENGINES } from '../../support/engines.js';
import type { EmptyDatabase, Target } from '../../support/index.js';
import { sampleScript } from '../../support/samples.js';
import { chinookModel } from './model.js';

const SETS = [
  'artists',
  'albums',
  'genres',
  'playlists',
  'tracks',
  'employees',
  'customers',
  'invoices',
  'invoiceLines',
] as const;

const ROWS_PER_INSERT = 1000;

/** For a database that the samples have no script for: SQLite's rows, in tables that Mortise makes. */
export async function copyChinook(target: Target): Promise<EmptyDatabase> {
  const sqlite = await ENGINES.find(({ name }) => name === 'sqlite')!.createDatabase(
    { url: '', prefix: '' },
    true,
  );
  target.defer(async () => {
    await sqlite.raw.close();
    await sqlite.drop();
  });
  await sqlite.raw.exec(`BEGIN; ${sampleScript('chinook', 'sqlite')}; COMMIT`);

  const model = chinookModel('PascalCase');
  await using source = await connect(model, sqlite.url);
  const { db, url, raw } = await target.open(model);
  for (const set of SETS) await db[set].bulkInsert((await source[set].toArray()) as never);
  const links = await sqlite.raw.query<{ PlaylistId: number; TrackId: number }>(
    'SELECT * FROM "PlaylistTrack"',
  );
  while (links.length > 0) {
    const rows = links.splice(0, ROWS_PER_INSERT).map(link => `(${link.PlaylistId}, ${link.TrackId})`);
    await raw.exec(`INSERT INTO "PlaylistTrack" ("PlaylistId", "TrackId") VALUES ${rows.join()}`);
  }
  return { url, raw };
}
