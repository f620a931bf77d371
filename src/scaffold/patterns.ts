import { ModelError } from '../errors/index.js';
import type { EntityType } from '../model/metadata.js';

/** `*` stands for any characters and `?` for one. All else is literal, in any case. */
export function patternMatcher(pattern: string): (name: string) => boolean {
  const source = pattern.replace(/[\\^$.*+?()[\]{}|]/g, mark =>
    mark === '*' ? '.*' : mark === '?' ? '.' : `\\${mark}`,
  );
  const expression = new RegExp(`^${source}$`, 'isu');
  return name => expression.test(name);
}

export function setsMatching(sets: readonly EntityType[], patterns: readonly string[] = ['*']): EntityType[] {
  const unknown = patterns.find(pattern => !sets.some(type => patternMatcher(pattern)(type.name)));
  if (unknown !== undefined) {
    throw new ModelError(
      `No set matches "${unknown}". The model has ${sets.map(type => type.name).join(', ') || 'none'}.`,
    );
  }
  return sets.filter(type => patterns.some(pattern => patternMatcher(pattern)(type.name)));
}
