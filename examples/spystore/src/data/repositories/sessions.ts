import { createHash, randomBytes } from 'node:crypto';
import type { Customer } from '../../domain/entities.js';
import { expired } from '../../domain/specifications.js';
import type { StoreUnitOfWork } from '../database.js';

const LIFETIME_MS = 7 * 24 * 60 * 60 * 1000;

const newToken = () => randomBytes(32).toString('base64url');
const hashOf = (token: string) => createHash('sha256').update(token).digest('hex');

export class SessionRepository {
  constructor(private readonly uow: StoreUnitOfWork) {}

  /** Saves the session together with the customer, if that is new. */
  async open(customer: Customer) {
    const token = newToken();
    const { csrfToken, expiresAt } = this.uow.sessions.create({
      tokenHash: hashOf(token),
      csrfToken: newToken(),
      expiresAt: new Date(Date.now() + LIFETIME_MS),
      customer,
    });
    await this.uow.sessions.where(expired).executeDelete();
    await this.uow.saveChanges();
    return { token, csrfToken, expiresAt, customer };
  }

  find(token: string) {
    return this.uow.sessions.where(expired.not()).include('customer').find(hashOf(token));
  }

  async close(token: string): Promise<void> {
    await this.uow.sessions.where(session => session.tokenHash.eq(hashOf(token))).executeDelete();
  }
}
