import type { MigrationProgress } from '../migrations/index.js';
import { note } from './terminal.js';

/** Steps are named only once a migration has run this long. */
const QUIET_MILLISECONDS = 2000;

function seconds(milliseconds: number): string {
  return `${(milliseconds / 1000).toFixed(1)} s`;
}

export function showProgress(event: MigrationProgress): void {
  if (event.kind === 'waiting') note('Waiting for another runner to finish...');
  else if (event.kind === 'start') note(`${event.direction === 'up' ? 'Applying' : 'Reverting'} ${event.id}`);
  else if ('step' in event && (event.kind === 'running' || event.elapsedMs > QUIET_MILLISECONDS)) {
    note(`  step ${event.step} of ${event.steps}, at ${seconds(event.elapsedMs)}: ${event.description}`);
  }
}
