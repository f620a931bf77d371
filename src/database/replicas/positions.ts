import { QueryError, UnsupportedError } from '../../errors/index.js';
import type { LogPosition } from '../../sql/cluster-dialect.js';
import type { Session } from '../../sql/session.js';

/** The leading 1 is the version of the format, since applications keep positions in cookies. */
const TOKEN = /^1(?:\.[a-z\d]{1,40}-\d{1,20}){0,100}$/;

export function hasReached(actual: LogPosition | undefined, wanted: LogPosition): boolean {
  return actual !== undefined && [...wanted].every(([stream, at]) => (actual.get(stream) ?? -1n) >= at);
}

export function parsePosition(token: unknown): LogPosition {
  if (typeof token !== 'string' || !TOKEN.test(token))
    throw new QueryError('caughtUpTo() takes the text that db.logPosition() gave.', {
      code: 'POSITION_INVALID',
    });
  const parts = token
    .split('.')
    .slice(1)
    .map(part => part.split('-'));
  return new Map(parts.map(([stream, at]) => [stream, BigInt(at)]));
}

export function noPositions({ admin }: Session): UnsupportedError {
  return new UnsupportedError(
    `Mortise cannot read the log position of the ${admin.description}. It can on PostgreSQL, on Galera, and on MariaDB with the binary log on. Read from db.primary.`,
  );
}

export async function currentPosition(primary: Session): Promise<string> {
  const position = await primary.dialect.replication?.committed(primary);
  if (!position) throw noPositions(primary);
  return ['1', ...Array.from(position, ([stream, at]) => `${stream}-${at}`)].join('.');
}
