import { connect, type Database, type UnitOfWork } from 'mortise';
import { model } from './model.js';

export type StoreDatabase = Database<typeof model>;
export type StoreUnitOfWork = UnitOfWork<typeof model>;

export const databaseUrl = process.env.DATABASE_URL ?? 'sqlite:spystore.db';
export const migrations = new URL('../../migrations', import.meta.url);

/** Connects, creates the database if it is missing, and applies the migrations that it lacks. */
export async function openStore(url: string): Promise<StoreDatabase> {
  const db = await connect(model, url, { retry: true });
  await db.schema.migrate({ migrations });
  return db;
}
