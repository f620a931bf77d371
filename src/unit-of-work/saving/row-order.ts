import { QueryError } from '../../errors/index.js';
import type { ModelMetadata, Property } from '../../model/metadata.js';
import { lazily, newList, newMap } from '../maps.js';
import { hasProperties, identityAt } from '../tracking/entry.js';
import { tableFacts } from './table-order.js';
import { comparePriority, type Group } from './write-order.js';
import { isKeyKnown, Write, type Need } from './write.js';

/** Rows that are ready, of one kind and hierarchy. */
interface Queue extends Pick<Group, 'kind' | 'root' | 'facts'> {
  ready: Node[];
}

interface Node {
  readonly write: Write;
  readonly incoming: Edge[];
  readonly outgoing: Edge[];
  waitingFor: number;
  isDone: boolean;
}

/**
 * Why one row is written before another. `need`: the later one points at the earlier, new one.
 * `reference`: the earlier one stops pointing at the later, deleted one. `unique`: it gives up a value.
 */
interface Edge {
  readonly from: Node;
  readonly to: Node;
  readonly reason: 'need' | 'reference' | 'unique';
  readonly properties: readonly Property[];
  readonly need?: Need;
  isOpen: boolean;
}

/** Orders the rows of tables that depend on each other, adding updates where a null can break a cycle. */
export function orderRows(metadata: ModelMetadata, groups: readonly Group[]): Write[][] {
  return new RowSort(metadata).sort(groups.flatMap(group => group.writes));
}

class RowSort {
  private readonly nodes = new Map<Write, Node>();
  private readonly queues: Queue[] = [];

  constructor(private readonly metadata: ModelMetadata) {}

  sort(writes: readonly Write[]): Write[][] {
    for (const write of writes) this.addNode(write);
    this.addNeeds();
    this.addReferences();
    this.addUniques();
    for (const node of this.nodes.values()) if (node.waitingFor === 0) this.enqueue(node);

    const steps: Write[][] = [];
    this.drain(steps);
    for (const node of this.nodes.values()) {
      while (!node.isDone) {
        // Breaking every cycle before going on lets the rows of different cycles share statements.
        this.breakCycles();
        this.drain(steps);
      }
    }
    return steps;
  }

  private drain(steps: Write[][]): void {
    for (let queue; (queue = this.queues.find(({ ready }) => ready.length > 0));) {
      const { ready } = queue;
      queue.ready = [];
      steps.push(ready.map(node => node.write));
      for (const node of ready) {
        node.isDone = true;
        for (const edge of node.outgoing) this.close(edge);
      }
    }
  }

  private addNode(write: Write): Node {
    const node = { write, incoming: [], outgoing: [], waitingFor: 0, isDone: false };
    this.nodes.set(write, node);
    return node;
  }

  private addEdge(
    from: Node,
    to: Node,
    reason: Edge['reason'],
    properties: readonly Property[],
    need?: Need,
  ): void {
    const edge = { from, to, reason, properties, need, isOpen: true };
    from.outgoing.push(edge);
    to.incoming.push(edge);
    to.waitingFor++;
  }

  private close(edge: Edge): void {
    if (!edge.isOpen) return;
    edge.isOpen = false;
    if (--edge.to.waitingFor === 0) this.enqueue(edge.to);
  }

  private enqueue(node: Node): void {
    const { kind, type } = node.write;
    let queue = this.queues.find(known => known.kind === kind && known.root === type.root);
    if (!queue) {
      this.queues.push(
        (queue = { kind, root: type.root, facts: tableFacts(this.metadata, type), ready: [] }),
      );
      this.queues.sort(comparePriority);
    }
    queue.ready.push(node);
  }

  private addNeeds(): void {
    for (const node of this.nodes.values()) {
      for (const need of node.write.needs ?? []) {
        const from = need.principal.kind === 'insert' && this.nodes.get(need.principal);
        // A row that knows its own key can point at itself from the start.
        if (from && !(from === node && isKeyKnown(need)))
          this.addEdge(from, node, 'need', need.foreignKey.properties, need);
      }
    }
  }

  private addReferences(): void {
    const deleted = new Map<readonly Property[], Map<unknown, Node>>();
    for (const node of this.nodes.values()) {
      if (node.write.kind !== 'delete') continue;
      for (const { principalKey } of node.write.type.referencedBy) {
        lazily(deleted, principalKey, newMap).set(identityAt(node.write.expected, principalKey), node);
      }
    }
    for (const node of deleted.size > 0 ? this.nodes.values() : []) {
      for (const { properties, principal, principalKey, required } of node.write.type.foreignKeys) {
        const identity = identityGivenUp(node.write, properties);
        const to = identity === undefined ? undefined : deleted.get(principalKey)?.get(identity);
        const isLoop = to === node;
        if (to?.write.type.root === principal.root && !(isLoop && required))
          this.addEdge(node, to, 'reference', properties);
      }
    }
  }

  private addUniques(): void {
    const uniquesOf = ({ type }: Write): (readonly Property[])[] =>
      tableFacts(this.metadata, type).uniques.filter(unique => hasProperties(type, unique));
    const freed = new Map<readonly Property[], Map<unknown, Node[]>>();
    for (const node of this.nodes.values()) {
      if (node.write.kind === 'insert') continue;
      for (const unique of uniquesOf(node.write)) {
        const identity = identityGivenUp(node.write, unique);
        if (identity !== undefined) lazily(lazily(freed, unique, newMap), identity, newList).push(node);
      }
    }
    for (const node of freed.size > 0 ? this.nodes.values() : []) {
      const { write } = node;
      if (write.kind === 'delete') continue;
      for (const unique of uniquesOf(write)) {
        if (write.kind === 'update' && !unique.some(property => write.columns.includes(property))) continue;
        for (const from of freed.get(unique)?.get(identityAt(write.values, unique)) ?? []) {
          if (from !== node) this.addEdge(from, node, 'unique', unique);
        }
      }
    }
  }

  /** Every row that is left waits for another, so walking back from any of them ends in a cycle. */
  private breakCycles(): void {
    const walked = new Set<Node>();
    for (const start of this.nodes.values()) {
      const path: Edge[] = [];
      let node: Node | undefined = start;
      while (node && !walked.has(node)) {
        walked.add(node);
        const edge: Edge | undefined = node.incoming.find(({ isOpen }) => isOpen);
        if (edge) path.push(edge);
        node = edge?.from;
      }
      const first = path.findIndex(edge => edge.to === node);
      if (first >= 0) this.breakCycle(path.slice(first));
    }
  }

  private breakCycle(cycle: readonly Edge[]): void {
    const later = cycle.find(
      edge => edge.reason === 'need' && edge.to.write.kind === 'insert' && nullables(edge).length > 0,
    );
    const early = cycle.find(edge => edge.reason !== 'need' && nullables(edge).length > 0);
    const edge = later ?? early ?? cycle.find(isDatabasesToJudge);
    if (!edge) throw cycleError(cycle);
    if (edge === later) this.linkLater(edge);
    else if (edge === early) this.clearEarly(edge);
    else this.close(edge);
  }

  /** Inserts the row with a null, and sets the foreign key once its principal is there. */
  private linkLater(edge: Edge): void {
    const { write } = edge.to;
    const update = extraUpdate(write, nullables(edge));
    update.values = update.expected = write.values;
    update.tokens = write.layout.tokens;
    update.needs = [edge.need!];
    for (const { index } of update.columns) write.values[index] = write.stored[index] = null;
    write.receive(edge.properties);
    write.needs = write.needs!.filter(need => need !== edge.need);
    if (!edge.properties.every(property => property.nullable)) fillRequiredParts(write, edge.need!);

    const node = this.addNode(update);
    this.addEdge(edge.to, node, 'need', []);
    if (edge.from !== edge.to) this.addEdge(edge.from, node, 'need', []);
    this.close(edge);
  }

  /** Sets the columns to null ahead of the row's own update or delete. */
  private clearEarly(edge: Edge): void {
    const { write } = edge.from;
    const update = extraUpdate(write, nullables(edge));
    update.values = write.expected.slice();
    update.expected = write.expected;
    update.tokens = write.tokens;
    for (const { index } of update.columns) update.values[index] = update.stored[index] = null;

    const node = this.addNode(update);
    this.addEdge(node, edge.from, 'reference', []);
    if (edge.from !== edge.to) this.addEdge(node, edge.to, 'reference', []);
    this.close(edge);
    this.enqueue(node);
  }
}

/** The values that a delete or an update takes out of these columns. */
function identityGivenUp({ kind, columns, expected }: Write, properties: readonly Property[]): unknown {
  const givesUp = kind === 'delete' || properties.some(property => columns.includes(property));
  return givesUp ? identityAt(expected, properties) : undefined;
}

/** The columns of an edge that may be null for a while. */
function nullables({ reason, from, properties }: Edge): Property[] {
  const { kind, columns } = from.write;
  return properties.filter(
    p => p.nullable && !p.computed && (reason === 'need' || kind === 'delete' || columns.includes(p)),
  );
}

/** A unique index may be partial or deferred, and a relation may have no constraint. */
function isDatabasesToJudge({ reason, need }: Edge): boolean {
  return reason === 'unique' || (need?.foreignKey.options.constraint === false && isKeyKnown(need));
}

/** A trigger would advance a version that the database maintains, and Mortise would not know. */
function extraUpdate({ layout, entry, type }: Write, columns: readonly Property[]): Write {
  const update = new Write('update', layout, entry);
  update.columns = columns;
  update.advancesVersion = type.rowVersion?.rowVersion === 'database';
  return update;
}

/** The required parts of a partly nullable foreign key, such as a tenant, are needed by the insert itself. */
function fillRequiredParts(write: Write, { foreignKey, principal }: Need): void {
  const parts = foreignKey.properties.flatMap((property, part) => (property.nullable ? [] : [part]));
  const properties = parts.map(part => foreignKey.properties[part]);
  const principalKey = parts.map(part => foreignKey.principalKey[part]);
  write.needs!.unshift({ foreignKey: { ...foreignKey, properties, principalKey }, principal });
}

function cycleError(cycle: readonly Edge[]): QueryError {
  const labels = new Set(cycle.flatMap(edge => edge.properties.map(property => property.label)));
  return new QueryError(
    `Rows point at each other in a cycle through ${[...labels].join(' and ')}, so none of them can be written first. Make one of these foreign keys nullable.`,
    { code: 'REQUIRED_CYCLE' },
  );
}
