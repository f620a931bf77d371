import { connect, type ConnectOptions, type Database, type UnitOfWork } from 'mortise';
import { model } from './model.js';

export type LotDatabase = Database<typeof model>;
export type LotUnitOfWork = UnitOfWork<typeof model>;

export const databaseUrl = process.env.DATABASE_URL ?? 'sqlite:autolot.db';
export const migrations = new URL('../../migrations', import.meta.url);

export function openLot(url: string, options?: ConnectOptions): Promise<LotDatabase> {
  return connect(model, url, { retry: true, ...options });
}
