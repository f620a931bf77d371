import type { EntityType, ModelMetadata } from '../../model/metadata.js';
import { orderRows } from './row-order.js';
import { tableFacts, type TableFacts } from './table-order.js';
import type { Write, WriteKind } from './write.js';

/** The writes of one kind to one hierarchy. */
export interface Group {
  readonly kind: WriteKind;
  readonly root: EntityType;
  readonly facts: TableFacts;
  readonly writes: Write[];
  /** The groups that must be written first. It holds the group itself if its own rows need an order. */
  readonly after: Set<Group>;
}

/** Updates go first, since they check versions and lock the rows that the rest depends on. */
export function comparePriority(a: Pick<Group, 'kind' | 'facts'>, b: Pick<Group, 'kind' | 'facts'>): number {
  const kinds = ['update', 'delete', 'insert'];
  if (a.kind !== b.kind) return kinds.indexOf(a.kind) - kinds.indexOf(b.kind);
  return a.kind === 'delete' ? b.facts.rank - a.facts.rank : a.facts.rank - b.facts.rank;
}

/** Gives steps, each a list of writes of one kind. Tables are sorted; rows only where tables form a cycle. */
export function orderWrites(metadata: ModelMetadata, writes: readonly Write[]): Write[][] {
  const groups = groupsOf(metadata, writes).sort(comparePriority);
  for (const group of groups) addEdges(group, groups);

  const steps: Write[][] = [];
  const waiting = new Set(groups);
  while (waiting.size > 0) {
    const ready = [...waiting].find(group => ![...group.after].some(other => waiting.has(other)));
    const next = ready ? [ready] : firstCycle(waiting);
    if (ready) steps.push(ready.writes);
    else for (const step of orderRows(metadata, next)) steps.push(step);
    for (const group of next) waiting.delete(group);
  }
  return steps;
}

function groupsOf(metadata: ModelMetadata, writes: readonly Write[]): Group[] {
  const groups: Group[] = [];
  let group: Group | undefined;
  for (const write of writes) {
    const { root } = write.type;
    if (group?.root !== root || group.kind !== write.kind)
      group = groupFor(metadata, groups, write.kind, root);
    group.writes.push(write);
  }
  return groups;
}

function groupFor(metadata: ModelMetadata, groups: Group[], kind: WriteKind, root: EntityType): Group {
  for (const known of groups) if (known.root === root && known.kind === kind) return known;
  const group: Group = { kind, root, facts: tableFacts(metadata, root), writes: [], after: new Set() };
  groups.push(group);
  return group;
}

function addEdges(group: Group, groups: readonly Group[]): void {
  const { kind, root, facts, writes, after } = group;
  const needed = new Set<EntityType>();
  for (const { needs } of writes) {
    if (needs)
      for (const { principal } of needs) if (principal.kind === 'insert') needed.add(principal.type.root);
  }
  for (const other of groups) {
    if (other.kind === 'insert') {
      if (needed.has(other.root)) after.add(other);
    } else if (kind === 'delete') {
      if (facts.dependents.has(other.root)) after.add(other);
    } else if (other.root === root && mayFreeUniqueValue(other, group)) {
      after.add(other);
    }
  }
}

function mayFreeUniqueValue(earlier: Group, later: Group): boolean {
  const { facts, writes } = later;
  if (earlier !== later)
    return facts.hasUniqueIndex || (earlier.kind === 'delete' && later.kind === 'insert');
  if (!facts.hasUniqueIndex || writes.length === 1) return false;
  const unique = new Set(facts.uniques.flat());
  return writes.some(write => write.columns.some(property => unique.has(property)));
}

/** The groups of a cycle that waits for nothing outside itself. */
function firstCycle(waiting: ReadonlySet<Group>): Group[] {
  let smallest: Set<Group> | undefined;
  for (const start of waiting) {
    const reached = new Set([start]);
    for (const group of reached) for (const other of group.after) if (waiting.has(other)) reached.add(other);
    if (!smallest || reached.size < smallest.size) smallest = reached;
  }
  return [...smallest!];
}
