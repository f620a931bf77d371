import { isNavigation, type EntityMember, type ObjectClass } from '../model/metadata.js';
import { patternMatcher } from './patterns.js';

/** A member that a DTO shows, with what it shows of that member's own members. */
export interface PickedMember {
  readonly name: string;
  readonly member: EntityMember;
  readonly nested: readonly PickedMember[] | undefined;
}

/** A pattern such as `artist.*Name`, which remembers whether it ever matched. */
export class PathPattern {
  isUsed = false;
  private readonly segments: readonly string[];
  private readonly matchers: readonly ((name: string) => boolean)[];

  constructor(readonly text: string) {
    this.segments = text.split('.');
    this.matchers = this.segments.map(patternMatcher);
  }

  /** Whether the pattern ends at this path. A wildcard never stands for a whole navigation. */
  ends(path: readonly string[], isRelation: boolean): boolean {
    const matches = path.length === this.segments.length && this.starts(path);
    return this.used(matches && !(isRelation && /[*?]/.test(this.segments.at(-1)!)));
  }

  continues(path: readonly string[]): boolean {
    return path.length < this.segments.length && this.starts(path);
  }

  /** A pattern without a dot excludes a name at any depth, so that `password*` hides every password. */
  excludes(path: readonly string[]): boolean {
    return this.ends(this.segments.length === 1 ? path.slice(-1) : path, false);
  }

  private starts(path: readonly string[]): boolean {
    return path.every((name, at) => this.matchers[at](name));
  }

  private used(matches: boolean): boolean {
    this.isUsed ||= matches;
    return matches;
  }
}

export interface PathPatterns {
  readonly include: readonly PathPattern[];
  readonly exclude: readonly PathPattern[];
}

/** With `whole`, the holder itself was chosen, and so are all of its values. */
export function pickMembers(
  holder: ObjectClass,
  patterns: PathPatterns,
  parent: readonly string[] = [],
  whole = false,
): PickedMember[] {
  return [...holder.members].flatMap(([name, member]): PickedMember[] => {
    const path = [...parent, name];
    if (member.kind === 'property' && member.shadow) return [];
    const isRelation = isNavigation(member) && member.kind !== 'ownedMany';
    const isNamed = patterns.include.filter(pattern => pattern.ends(path, isRelation)).length > 0;
    if (patterns.exclude.filter(pattern => pattern.excludes(path)).length > 0) return [];

    const isChosen = isNamed || (whole && !isRelation);
    if (member.kind === 'property') return isChosen ? [{ name, member, nested: undefined }] : [];
    if (!isChosen && !patterns.include.some(pattern => pattern.continues(path))) return [];
    const nested = pickMembers(member.kind === 'owned' ? member : member.target, patterns, path, isChosen);
    return nested.length > 0 ? [{ name, member, nested }] : [];
  });
}
