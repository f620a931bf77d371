import type { ModelMetadata } from '../model/metadata.js';
import { Stamper } from '../query/scoping/stamper.js';
import type { Dialect } from '../sql/dialect.js';
import type { Session } from '../sql/session.js';
import { Batches } from './saving/batches.js';
import { Write } from './saving/write.js';
import { Detection } from './tracking/change-detection.js';
import { ChangeTracker } from './tracking/change-tracker.js';
import { Entry } from './tracking/entry.js';
import { layoutOf } from './tracking/layout.js';

const specimens = new WeakMap<object, readonly object[]>();

/**
 * Keeps a blank instance of each class that tracking and saving use for every row. At a full collection V8 forgets
 * the shape of a class that has no instance, and all code that it has optimized for it. The next large save would
 * then take more than twice as long.
 */
export function keepSpecimens(metadata: ModelMetadata): void {
  if (specimens.has(metadata.definitions) || metadata.entities.length === 0) return;
  const layout = layoutOf(metadata.entities[0]);
  const tracker = new ChangeTracker(metadata);
  specimens.set(metadata.definitions, [
    tracker.mapOf(layout.type),
    new Detection(tracker),
    new Write('insert', layout, new Entry({}, layout, 'added')),
    new Batches({} as Session, undefined),
    new Stamper({} as Dialect),
  ]);
}
