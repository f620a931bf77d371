import { ignore } from '../../../errors/caught.js';
import { lockLost } from '../../../migrations/runner/lock.js';
import type { MigrationLocks } from '../../../schema/schema-dialect.js';
import type { Connection } from '../../../sql/driver.js';
import type { ConnectionSource } from '../source.js';
import { advisoryKey } from './advisory-key.js';

/** An idle transaction at this level has no snapshot, so an index that is built concurrently does not wait for it. */
const BEGIN = 'BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = 0';

/**
 * Behind a pooler, a session's lock would stay with whichever server connection took it. So work that
 * needs several transactions is guarded by one more, which stays open on a connection of its own.
 */
export function pooledLocks(direct: MigrationLocks, open: () => ConnectionSource): MigrationLocks {
  let source: ConnectionSource | undefined;
  let guard: Connection | undefined;

  async function release(): Promise<void> {
    const [held, from] = [guard, source];
    guard = source = undefined;
    await Promise.resolve(held?.control('ROLLBACK')).catch(ignore);
    held?.release(false);
    await from?.close();
  }

  return {
    ...direct,
    release,
    async tryOnConnection(_connection, name) {
      let isTaken = false;
      try {
        guard = await (source = open()).acquire('exclusive');
        await guard.script(BEGIN);
        const [{ rows }] = await guard.resultSets(
          `SELECT pg_try_advisory_xact_lock(${advisoryKey(name)})`,
          [],
        );
        return (isTaken = rows[0][0] === true);
      } finally {
        if (!isTaken) await release();
      }
    },
    async confirm() {
      await Promise.resolve(guard?.script('SELECT 1')).catch(lockLost);
    },
  };
}
