import { beforeEach } from 'vitest';
import type { Target } from '../../support/index.js';
import { music, seedMusic } from '../music.js';
import { sharedDatabase } from '../support.js';

/** The music tables, filled again before each test. */
export function seededMusic(target: Target) {
  const s = sharedDatabase(target, music);
  beforeEach(async () => {
    await seedMusic(s.db);
    s.sent();
  });
  return { s, owners: () => s.rows('select title, artist_id from albums order by title') };
}
