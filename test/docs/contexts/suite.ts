// Mortise's own tests use its source, and not the built package.
import { defineModel, entity, t } from '../../../src/index.js';
import { Artist } from './entities.js';

export { expect, it } from 'vitest';
export { eachDatabase } from '../../support/index.js';

export const model = defineModel({
  artists: entity(Artist, { id: t.int().key().generated(), name: t.string() }),
});
