import { QueryError } from '../../errors/index.js';
import type { Navigation } from '../../model/metadata.js';
import type { ChangeTracker } from './change-tracker.js';
import { relatedOf } from './collection-edits.js';
import { identityAt, type Entry } from './entry.js';

/** Takes the relations of an attached entity to be as stored, unless the foreign keys say otherwise. */
export function acceptRelations(tracker: ChangeTracker, entry: Entry, isModified: boolean): void {
  for (const navigation of entry.layout.relations) {
    const related = relatedOf(entry.entity, navigation);
    if (!related) continue;
    const stored = related
      .flatMap(item => tracker.entryOf(item, navigation.target) ?? [])
      .filter(e => !e.isNew);
    if (navigation.kind === 'belongsTo') {
      if (related.length === 0) entry.setSeen(tracker.journal, navigation, { items: [], complete: true });
      if (related.length === 0 && isModified) clearUnknownKey(tracker, entry, navigation);
      if (stored.length > 0 && !pointsAt(tracker, entry, navigation, stored[0]))
        throw contradictionError(navigation);
      continue;
    }
    const items =
      navigation.kind === 'manyToMany'
        ? stored
        : stored.filter(item => pointsAt(tracker, item, navigation, entry));
    const accepted = new Set([...items.map(item => item.entity), ...(entry.seenOf(navigation)?.items ?? [])]);
    entry.setSeen(tracker.journal, navigation, { items: [...accepted], complete: false });
    if (navigation.kind !== 'manyToMany' || !isModified) continue;
    for (const item of items)
      tracker.recordPair({ navigation, owner: entry, item, linked: true, certain: false });
  }
}

function clearUnknownKey(tracker: ChangeTracker, entry: Entry, { foreignKey }: Navigation): void {
  for (const property of foreignKey.properties) {
    if (property.nullable && entry.value(property) === undefined)
      entry.assign(tracker.journal, property, null);
  }
}

/** A foreign key that came without a value gets the principal's. */
function pointsAt(
  tracker: ChangeTracker,
  dependent: Entry,
  { foreignKey }: Navigation,
  principal: Entry,
): boolean {
  const { journal } = tracker;
  const { properties, principalKey } = foreignKey;
  properties.forEach((property, part) => {
    if (dependent.value(property) !== undefined || dependent.original[property.index] !== undefined) return;
    const column = dependent.layout.columns[property.index];
    const kept = column.adopt(principal.original[principalKey[part].index]);
    journal.set(dependent.original, property.index, kept);
    dependent.assign(journal, property, column.valueOf(kept));
    if (dependent.forced) journal.set(dependent, 'forced', new Set([...dependent.forced, property]));
  });
  return identityAt(dependent.original, properties) === identityAt(principal.original, principalKey);
}

function contradictionError({ label, foreignKey }: Navigation): QueryError {
  return new QueryError(
    `${label} holds another entity than ${foreignKey.properties[0].label} points at. Make them agree, or leave one out.`,
    { code: 'RELATION_CONFLICT' },
  );
}
