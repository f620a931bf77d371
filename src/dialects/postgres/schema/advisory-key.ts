import { createHash } from 'node:crypto';

/** The argument of the advisory lock that has this name. */
export function advisoryKey(name: string): string {
  return `'${createHash('sha256').update(`mortise ${name}`).digest().readBigInt64BE()}'::bigint`;
}
