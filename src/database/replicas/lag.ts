import type { LogPosition } from '../../sql/cluster-dialect.js';
import { hasReached } from './positions.js';

const MOST_SAMPLES = 512;

/**
 * Measures lag by where the primary's log stood at earlier checks. That needs no clock of any server,
 * and gives zero, and not the age of the last write, while nothing is written.
 */
export class LagMeter {
  private samples: { readonly at: number; readonly position: LogPosition }[] = [];

  note(position: LogPosition): void {
    // After a failover that lost commits, no replica will ever reach what the old primary had.
    const kept = this.samples.filter(sample => hasReached(position, sample.position));
    if (!hasReached(kept.at(-1)?.position, position)) kept.push({ at: performance.now(), position });
    this.samples =
      kept.length > MOST_SAMPLES ? kept.filter((_, at) => at % 2 === 0 || at > MOST_SAMPLES / 2) : kept;
  }

  readonly lagOf = (applied: LogPosition): number => {
    const missing = this.samples.find(sample => !hasReached(applied, sample.position));
    return missing ? performance.now() - missing.at : 0;
  };
}
