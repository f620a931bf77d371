import { expect, inject, onTestFinished } from 'vitest';
import { connect, type ConnectOptions } from '../../../src/index.js';
import type { Orders } from './client.js';
import {
  ACCOUNTS,
  ledger,
  openAccounts,
  OPENING_BALANCE,
  transfer,
  Workload,
  type Ledger,
  type Outcome,
} from './ledger.js';
import { Process, until } from './processes.js';
import { ask, type Server } from './server.js';

export async function open(url: string, options: ConnectOptions = {}): Promise<Ledger> {
  const db = await connect(ledger, url, options);
  onTestFinished(() => db.close());
  return db;
}

export async function fill(url: string): Promise<string> {
  const db = await connect(ledger, url);
  await openAccounts(db).finally(() => db.close());
  return url;
}

export async function newLedger(server: Server): Promise<{ name: string; url: string }> {
  const name = await server.createDatabase();
  return { name, url: await fill(server.url(name)) };
}

export function startWorkload(db: Ledger, other?: Ledger): Workload {
  const workload = new Workload(id => transfer(db, id, other));
  onTestFinished(async () => void (await workload.stop()));
  return workload;
}

export async function savesMore({ outcomes: { saved }, codes }: Workload, count = 15): Promise<void> {
  const wanted = saved.length + count;
  await until(`${count} more transfers are saved`, () => saved.length >= wanted).catch(cause => {
    throw new Error(`Transfers fail with ${[...codes].join(', ')}.`, { cause });
  });
}

export function startClient(orders: Orders): Process {
  const client = new Process(process.execPath, [inject('clientFile'), JSON.stringify(orders)]);
  onTestFinished(() => client.kill());
  return client;
}

/** It must end by itself, which it does only if nothing is left open, and must have had nothing to complain of. */
export async function stopClient(client: Process): Promise<void> {
  client.child.stdin!.end();
  expect({ code: await client.exited, stderr: client.stderr }).toEqual({ code: 0, stderr: '' });
}

export function toldTo(...clients: Process[]): Record<Outcome, string[]> {
  const all = (word: Outcome) => clients.flatMap(client => client.said(word));
  return { saved: all('saved'), refused: all('refused'), unknown: all('unknown') };
}

/**
 * Through the bare driver: each acknowledged transfer is there once, each refused one is not, none is there
 * in part, every balance follows from the postings, and the total is what it was.
 */
export async function expectSound(
  urls: string | string[],
  ...told: Record<Outcome, string[]>[]
): Promise<void> {
  const sides = new Map<string, number[]>();
  let total = 0;
  for (const url of [urls].flat()) {
    const postings = await ask<{ transfer: string; account: number; amount: number }>(
      url,
      'SELECT * FROM postings',
    );
    for (const { transfer: id, amount } of postings) sides.set(id, [...(sides.get(id) ?? []), amount]);
    for (const { id, balance } of await ask<{ id: number; balance: number }>(url, 'SELECT * FROM accounts')) {
      const own = postings.filter(({ account }) => account === id);
      expect(balance).toBe(own.reduce((sum, { amount }) => sum + amount, OPENING_BALANCE));
      total += balance;
    }
  }
  expect(total).toBe([urls].flat().length * ACCOUNTS * OPENING_BALANCE);
  expect([...sides].filter(([, amounts]) => amounts.length !== 2 || amounts[0] !== -amounts[1])).toEqual([]);
  expect(told.flatMap(({ saved }) => saved).filter(id => !sides.has(id))).toEqual([]);
  expect(told.flatMap(({ refused }) => refused).filter(id => sides.has(id))).toEqual([]);
}

/** The pool has every connection back, and after `close` the servers have none. */
export async function expectNoLeak(db: Ledger, name: string, ...servers: Server[]): Promise<void> {
  await until('every connection is back in the pool', async () => {
    const { ok, pool } = await db.health();
    return ok && pool!.used === 0 && pool!.waiting === 0;
  });
  await db.close();
  for (const server of servers)
    await until('the server has no client left', async () => (await server.connections(name)) === 0);
}
