// With `declaration`, the compiler must be able to name the type of each export.
import {
  connect,
  defineConfig,
  outboxTable,
  Repository,
  type Params,
  type Query,
  type UnitOfWork,
} from 'mortise';
import { sqlite } from 'mortise/sqlite';
import { createFactories, createTestDatabase } from 'mortise/testing';
import { Album, dto, model, withAlbums } from './exported-domain.js';

declare module 'mortise' {
  interface ScopeValues {
    region: string;
  }
}

export default defineConfig({ model, seed: { artists: [{ name: 'Nina' }] } });
export const messages = outboxTable();

export async function open() {
  const db = await connect(model, sqlite(':memory:'));
  const uow = db.unitOfWork();
  const test = await createTestDatabase(model);
  db.withScope({ actor: 1 });
  // @ts-expect-error The declaration above has reached the package's own interface.
  db.withScope({ region: 1 });
  return {
    ...db,
    ...test,
    db,
    uow,
    repository: uow.repository(Album),
    outboxes: [db.outbox, uow.outbox] as const,
    latest: db.functions.latest,
    counted: db.procedures.count(),
    included: db.artists.include('albums', q => q.include('artist')),
    loaded: await db.artists.where(withAlbums).first(),
    shaped: db.albums.select(dto),
    groups: db.albums.groupBy(a => a.artistId),
    versions: db.albums.history(),
    page: db.albums.page({ page: 1, size: 1 }),
    compiled: db.compile((q, p: Params<{ id: number }>) => q.albums.get(p.id)),
    changes: uow.entry(new Album()).changes,
    migrated: db.schema.migrate(),
    factories: createFactories(db),
  };
}

export const firstTen = <T>(query: Query<T>) => query.take(10).select(row => ({ row }));

export class AlbumRepository extends Repository<Album> {
  constructor(
    uow: UnitOfWork,
    readonly context: string,
  ) {
    super(uow, Album);
  }

  node = () => this.include('artist');
  owner = () => this.unitOfWork;
}
