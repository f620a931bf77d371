import type { Node } from '../../expressions/node.js';
import { negation } from '../../expressions/nodes/conditions.js';
import { cascadesSoftly } from '../../model/build/scoping.js';
import { withDerived, type EntityType, type ForeignKey } from '../../model/metadata.js';
import { identityOf } from '../keys/identity.js';
import { plainComparison, whereColumns } from '../keys/key-conditions.js';
import { amongKeys, readKeysOfAll, unfilteredRows, type Keys } from '../keys/key-sets.js';
import type { Invocation } from '../run/execution.js';
import { isLiveNode } from '../scoping/filters.js';
import type { Stamped, Stamper } from '../scoping/stamper.js';
import { runWrite, updateNode } from './row-changes.js';

/** Hears of the rows that a cascade changed. `root` is the top of their hierarchy. */
export type CascadeListener = (root: EntityType, keys: Keys, values: Stamped) => void;

/** Rows that went from one delete to another. A delete is known by its time, and null stands for being live. */
interface Move {
  readonly root: EntityType;
  readonly keys: Keys;
  readonly from: number | null;
  readonly to: number | null;
}

export function softCascades({ root }: EntityType, side: 'referencedBy' | 'foreignKeys'): ForeignKey[] {
  return [...new Set(withDerived(root).flatMap(type => type[side]))].filter(cascadesSoftly);
}

export function whereLive(rows: Node, type: EntityType, isLive: boolean): Node {
  return whereColumns(rows, type, [type.softDelete!.mark], ([mark]) =>
    isLive ? isLiveNode(mark) : negation(isLiveNode(mark)),
  );
}

/** Carries soft deletes and restores down to dependents. It goes by keys, so each step can use an index. */
export class SoftCascade {
  private readonly moves: Move[] = [];

  constructor(
    private readonly invocation: Invocation,
    private readonly stamper: Stamper,
    private readonly listener?: CascadeListener,
  ) {}

  /** These rows have been marked with the stamper's time. */
  deleted({ root }: EntityType, keys: Keys): void {
    this.moves.push({ root, keys, from: null, to: this.stamper.deletionTime });
  }

  /** These rows have been restored. Each holds its key, and then the time at which it was deleted. */
  restored({ root }: EntityType, rows: Keys): void {
    for (const [from, keys] of byTime(rows))
      if (from !== null) this.moves.push({ root, keys, from, to: null });
  }

  /** The rows that are part of the delete with this time. */
  ofDelete(rows: Node, type: EntityType, time: number | null): Node {
    if (time === null) return whereLive(rows, type, true);
    const at = type.softDelete!.at!;
    return whereColumns(whereLive(rows, type, false), type, [at], ([column]) =>
      plainComparison('eq', column, this.stamper.instantFor(at, time)),
    );
  }

  /** It ends on a cycle too, since a row that has moved no longer matches. */
  async run(): Promise<void> {
    for (let move = this.moves.shift(); move; move = this.moves.shift()) {
      for (const foreignKey of softCascades(move.root, 'referencedBy')) await this.follow(move, foreignKey);
    }
  }

  private async follow({ root, keys, from, to }: Move, foreignKey: ForeignKey): Promise<void> {
    const { dependent, properties, principal, principalKey } = foreignKey;
    const referenced =
      principalKey === root.key
        ? keys
        : await readKeysOfAll(
            amongKeys(unfilteredRows(principal), root.key, keys),
            principalKey,
            this.invocation,
          );
    const rows = amongKeys(
      this.ofDelete(unfilteredRows(dependent), dependent, from),
      properties,
      referenced,
      principalKey,
    );
    const found = await readKeysOfAll(rows, dependent.key, this.invocation);
    if (found.length === 0) return;
    const fates = to === null ? await this.fatesOf(found, foreignKey) : new Map([[to, found]]);
    for (const [time, moved] of fates)
      if (time !== from) await this.apply({ root: dependent.root, keys: moved, from, to: time });
  }

  /** A row that has another deleted principal stays deleted, and comes back with that one. */
  private async fatesOf(keys: Keys, followed: ForeignKey): Promise<Map<number | null, Keys>> {
    const { key } = followed.dependent;
    const times = new Map<unknown, unknown>();
    for (const other of softCascades(followed.dependent, 'foreignKeys')) {
      if (other === followed) continue;
      const { dependent, properties, principal, principalKey } = other;
      const rows = await readKeysOfAll(
        amongKeys(unfilteredRows(dependent), key, keys),
        [...key, ...properties],
        this.invocation,
      );
      const pointed = rows.map(row => row.slice(key.length));
      const deleted = await readKeysOfAll(
        amongKeys(whereLive(unfilteredRows(principal), principal, false), principalKey, pointed, properties),
        [...principalKey, principal.softDelete!.at!],
        this.invocation,
      );
      const deletedAt = new Map(deleted.map(row => [identityOf(row.slice(0, -1)), row.at(-1)]));
      rows.forEach((row, at) => {
        const time = deletedAt.get(identityOf(pointed[at]));
        if (time) times.set(identityOf(row.slice(0, key.length)), time);
      });
    }
    return byTime(keys.map(own => [...own, times.get(identityOf(own)) ?? null]));
  }

  private async apply(move: Move): Promise<void> {
    const { root, keys, from, to } = move;
    const { stamper } = this;
    const values =
      to === null
        ? stamper.ofRestore(root)
        : from === null
          ? stamper.ofDelete(root)
          : stamper.ofHandover(root, to);
    for (const rows of amongKeys(this.ofDelete(unfilteredRows(root), root, from), root.key, keys)) {
      await runWrite(updateNode(rows, values), this.invocation);
    }
    this.listener?.(root, keys, values);
    this.moves.push(move);
  }
}

/** Each row is a key followed by a Date or null. */
function byTime(rows: Keys): Map<number | null, Keys> {
  const groups = new Map<number | null, unknown[][]>();
  for (const row of rows) {
    const time = (row.at(-1) as Date | null)?.getTime() ?? null;
    if (!groups.has(time)) groups.set(time, []);
    groups.get(time)!.push(row.slice(0, -1));
  }
  return groups;
}
