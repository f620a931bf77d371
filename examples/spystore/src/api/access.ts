import { timingSafeEqual } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { ForbiddenError, NotSignedInError } from '../domain/errors.js';
import { IdParameter } from './contracts.js';

export const SESSION_COOKIE = 'spystore_session';
export const CSRF_HEADER = 'x-csrf-token';

/** For the OpenAPI description. */
export const signedIn = [{ session: [] }];
export const signedInWithToken = [{ session: [], csrfToken: [] }];

export const CustomerPath = z.object({ customerId: IdParameter });

export async function sessionOf({ cookies, repositories }: FastifyRequest) {
  const token = cookies[SESSION_COOKIE];
  const session = token ? await repositories.sessions.find(token) : null;
  return token && session ? { token, csrfToken: session.csrfToken, customer: session.customer } : null;
}

function isToken(given: unknown, token: string): boolean {
  const [a, b] = [Buffer.from(String(given)), Buffer.from(token)];
  return a.length === b.length && timingSafeEqual(a, b);
}

/** A request that changes anything must also show the session's token, which another site cannot read. */
export async function requireSession(request: FastifyRequest) {
  const session = await sessionOf(request);
  if (!session) throw new NotSignedInError('Sign in first.');
  const onlyReads = request.method === 'GET' || request.method === 'HEAD';
  if (!onlyReads && !isToken(request.headers[CSRF_HEADER], session.csrfToken)) {
    throw new ForbiddenError(`Send the session's CsrfToken in the ${CSRF_HEADER} header.`);
  }
  return session;
}

/** A hook for routes whose path names a customer. */
export async function requireOwner(request: FastifyRequest): Promise<void> {
  const { customer } = await requireSession(request);
  if (CustomerPath.safeParse(request.params).data?.customerId !== customer.id) {
    throw new ForbiddenError('Customers can reach only their own cart and orders.');
  }
}
