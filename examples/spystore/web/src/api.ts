import type { z } from 'zod';
import type * as contracts from '../../src/api/contracts.js';

export type Category = z.input<typeof contracts.Category>;
export type Product = z.input<typeof contracts.Product>;
export type CartRecord = z.input<typeof contracts.CartRecord>;
export type Order = z.input<typeof contracts.Order>;
export type OrderWithDetails = z.input<typeof contracts.OrderWithDetails>;
export type Session = z.input<typeof contracts.Session>;
type Failure = z.input<typeof contracts.Failure>;

export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly title: string,
    message: string,
  ) {
    super(message);
  }
}

export const hasStatus = (error: unknown, status: number) =>
  error instanceof ApiError && error.status === status;
export const isStale = (error: unknown) => error instanceof ApiError && error.title === 'Concurrency Issue';

interface Call {
  method?: 'POST' | 'PUT' | 'DELETE';
  body?: object;
  session?: Session;
}

export async function api<Reply>(path: string, { method, body, session }: Call = {}): Promise<Reply> {
  const headers = new Headers();
  if (body) headers.set('Content-Type', 'application/json');
  if (session) headers.set('X-CSRF-Token', session.CsrfToken);
  const response = await fetch(`/api/${path}`, { method, headers, body: JSON.stringify(body) }).catch(() => {
    throw new ApiError(0, 'Offline', 'The shop cannot be reached. Check your connection.');
  });
  const reply = await response.json().catch(() => null);
  if (response.ok) return reply;
  const failure: Failure = reply ?? { Error: 'General Error', Message: 'The shop did not answer properly.' };
  throw new ApiError(response.status, failure.Error, failure.Message);
}
