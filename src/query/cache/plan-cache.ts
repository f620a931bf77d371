import type { Filter } from '../scoping/filters.js';

const DEFAULT_CAPACITY = 1000;

/** A place in the cache, reached by the tokens of a query's shape. */
export class ShapeNode {
  plan: unknown = undefined;
  used = false;
  /** Set where a shape ends that reaches this filter. The filter's own shape leads on from here. */
  filter: Filter | undefined = undefined;
  // Most nodes have one child, and comparing with it is several times faster than a map lookup.
  private firstToken: unknown = undefined;
  private first: ShapeNode | undefined = undefined;
  private others: Map<unknown, ShapeNode> | undefined = undefined;

  constructor(
    readonly parent: ShapeNode | undefined,
    readonly token: unknown,
  ) {}

  /** Gives `MISSING`, which leads only to itself, for a shape that has no plan. */
  find(token: unknown): ShapeNode {
    if (token === this.firstToken && this.first !== undefined) return this.first;
    return this.others?.get(token) ?? MISSING;
  }

  extend(token: unknown): ShapeNode {
    const known = this.find(token);
    if (known !== MISSING) return known;
    const child = new ShapeNode(this, token);
    if (this.first) {
      (this.others ??= new Map()).set(token, child);
    } else {
      this.first = child;
      this.firstToken = token;
    }
    return child;
  }

  /** Forgets the plan, and every node that led only to it. */
  evict(): void {
    this.plan = undefined;
    let node = this as ShapeNode;
    while (node.parent && node.plan === undefined && node.first === undefined && !node.others?.size) {
      if (node.parent.first === node) node.parent.first = node.parent.firstToken = undefined;
      else node.parent.others?.delete(node.token);
      node = node.parent;
    }
  }
}

const MISSING: ShapeNode = new ShapeNode(undefined, undefined);

/** Plans by query shape. When it is full, a plan that was not used since the last sweep makes room. */
export class PlanCache {
  readonly root: ShapeNode = new ShapeNode(undefined, undefined);
  private readonly holders: ShapeNode[] = [];
  private hand = 0;

  constructor(private readonly capacity: number = DEFAULT_CAPACITY) {}

  get size(): number {
    return this.holders.length;
  }

  /** `filters` holds each filter by the position of its first token. */
  add(tokens: readonly unknown[], plan: unknown, filters?: ReadonlyMap<number, Filter>): void {
    const slot = this.holders.length < this.capacity ? this.holders.length : this.makeRoom();
    const holder = tokens.reduce<ShapeNode>((node, token, position) => {
      node.filter = filters?.get(position);
      return node.extend(token);
    }, this.root);
    holder.plan = plan;
    this.holders[slot] = holder;
  }

  private makeRoom(): number {
    for (;;) {
      const slot = this.hand;
      const holder = this.holders[slot];
      this.hand = (slot + 1) % this.capacity;
      if (holder.used) {
        holder.used = false;
      } else {
        holder.evict();
        return slot;
      }
    }
  }
}
