import { UniqueViolationError } from 'mortise';
import type { Repositories } from '../data/repositories/index.js';
import { Customer } from '../domain/entities.js';
import { InvalidRequestError, NotSignedInError } from '../domain/errors.js';
import { hashPassword, verifyPassword } from '../domain/passwords.js';

interface Credentials {
  emailAddress: string;
  password: string;
}

export async function signIn({ customers, sessions }: Repositories, { emailAddress, password }: Credentials) {
  const customer = await customers.findByEmail(emailAddress);
  const isRight = await verifyPassword(password, customer?.passwordHash);
  if (!customer || !isRight) throw new NotSignedInError('The email address or the password is wrong.');
  return sessions.open(customer);
}

export async function register(
  { customers, sessions }: Repositories,
  { password, ...details }: Credentials & { fullName: string },
) {
  const customer = Object.assign(new Customer(), details, { passwordHash: await hashPassword(password) });
  await customers.add(customer, false);
  try {
    return await sessions.open(customer);
  } catch (error) {
    if (!(error instanceof UniqueViolationError)) throw error;
    throw new InvalidRequestError('That email address has an account already.');
  }
}

export function signOut({ sessions }: Repositories, token: string) {
  return sessions.close(token);
}
