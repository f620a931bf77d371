import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

const FORMAT = 'scrypt1';
const COST = { N: 2 ** 15, r: 8, p: 3, maxmem: 64 * 1024 * 1024 };

function derive(password: string, salt: string): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize(), salt, 32, COST, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString('base64url');
  return [FORMAT, salt, (await derive(password, salt)).toString('base64url')].join('$');
}

/** Takes as long without a hash as with one, so that its time does not tell who has an account. */
export async function verifyPassword(password: string, hash: string | undefined): Promise<boolean> {
  const [format, salt = '', key = ''] = hash?.split('$') ?? [];
  const [given, stored] = [await derive(password, salt), Buffer.from(key, 'base64url')];
  return format === FORMAT && given.length === stored.length && timingSafeEqual(given, stored);
}
