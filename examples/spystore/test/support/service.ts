import type { FastifyInstance } from 'fastify';
import { afterAll, afterEach, beforeAll, beforeEach } from 'vitest';
import { createApp } from '../../src/api/app.js';
import type { StoreDatabase } from '../../src/data/database.js';
import { Client, signedIn } from './client.js';
import type { TestStore } from './databases.js';

interface Service {
  db: StoreDatabase;
  app: FastifyInstance;
  visitor: Client;
  demo: Client;
}

/** The service on a store. Its members are there once a test runs. */
export function useService(store: () => TestStore): Service {
  const service = {} as Service;
  beforeAll(async () => {
    const { db } = store();
    const app = await createApp(db);
    Object.assign(service, { db, app, visitor: new Client(app), demo: await signedIn(app, db, 0) });
  });
  afterAll(() => service.app?.close());
  return service;
}

export function rollBackEachTest(store: () => TestStore): void {
  beforeEach(() => store().begin());
  afterEach(() => store().rollback());
}

export const refusal = (status: number, Error: string) => ({ status, body: { Error } });
export const namesOf = (rows: { ModelName: string | null }[]) => rows.map(row => row.ModelName);
