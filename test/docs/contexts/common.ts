// What an example can use without declaring it, unless a marker before it names another context.
import type { IncomingHttpHeaders } from 'node:http';
import type { Express, Response } from 'express';
import type * as mortise from 'mortise';
import type { TestDatabase } from 'mortise/testing';
import type pg from 'pg';
import type * as the from './entities.js';
import type { model } from './model.js';

export { readFileSync } from 'node:fs';
export { Decimal as Big } from 'decimal.js';
export * from 'mortise';
export { mssql } from 'mortise/mssql';
export { mysql } from 'mortise/mysql';
export { postgres } from 'mortise/postgres';
export { sqlite } from 'mortise/sqlite';
export * from 'mortise/testing';
export { default as pg } from 'pg';
export { afterAll, afterEach, beforeEach, expect, it } from 'vitest';
export { z } from 'zod';
export * from './entities.js';
export * from './model.js';

type Work = mortise.UnitOfWork<typeof model>;
type Db = mortise.Database<typeof model>;

// Mortise's objects.
export declare const db: Db, shopDb: Db, ordersDb: Db, billingDb: Db, stockDb: Db;
export declare const uow: Work, ordersWork: Work, billingWork: Work;
export declare const shop: typeof model, billing: typeof model, audit: typeof model;
export declare const test: TestDatabase<typeof model>;
export declare const m: mortise.MigrationBuilder;
export declare const trackDto: mortise.Projection<the.Track, { name: string }>;
export declare const albumSummary: mortise.Projection<the.Album, { title: string }>;
export declare const byMake: mortise.CompiledQuery<{ id: number }, the.Car[]>;

// Entities and plain values.
export declare const artist: the.Artist, artists: the.Artist[], album: the.Album, albums: the.Album[];
export declare const car: the.Car, post: the.Post, order: the.Order, invoice: the.Invoice, tags: the.Tag[];
export declare const id: number, ids: number[], makeId: number, version: number, year: number;
export declare const url: string, catalogUrl: string, title: string, name: string, email: string;
export declare const pattern: string, file: string, total: mortise.Decimal;
export declare const monday: Date, friday: Date, yesterday: Date, lastMonday: Date, lastMonth: Date;
export declare const sevenYearsAgo: Date, cutoff: Date;
export declare const error: unknown, removed: Set<object>, signal: AbortSignal;
export declare const rows: { artistId: number; name: string; albumId: number | null; title: string }[];
export declare const csv: AsyncIterable<Record<string, string>>;

// The rest of an application.
export declare const app: Express, response: Response, existingPool: pg.Pool;
export declare const request: {
  body: mortise.SearchRequest;
  cookies: Record<string, string>;
  headers: IncomingHttpHeaders;
  signal: AbortSignal;
  tenantId: number;
};
export declare const cookies: Record<string, string>, body: mortise.SearchRequest;
export declare const user: { id: number; name: string; tenantId: number; region: string };
export declare const broker: { publish(topic: string, payload: unknown, options?: object): Promise<void> };
export declare const mailer: { confirm(order: the.Order): Promise<void> };
export declare const signer: { token(): Promise<string> };
export declare function urlOfTenant(id: mortise.TenantId): Promise<string>;
export declare function write(track: the.Track): void;
export declare function readSecret(name: string): Promise<string>;
export declare function readArtists(): AsyncIterable<{ name: string }>;
export declare function readTracks(file: string): AsyncIterable<Partial<the.Track>>;
export declare function listAlbums(db: Db): Promise<the.Album[]>;
export declare function loadCatalog(db: Db): Promise<the.Artist[]>;
export interface AlbumRepository {
  get(key: number): Promise<the.Album>;
}
export declare class MortiseAlbumRepository extends mortise.Repository<the.Album> {
  constructor(uow: mortise.UnitOfWork);
}
