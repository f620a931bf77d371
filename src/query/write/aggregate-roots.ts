import { containsOp, NO_ARGS, Node, typeOfEntity } from '../../expressions/node.js';
import { memberNode } from '../../expressions/nodes/members.js';
import { plainStep } from '../../expressions/nodes/steps.js';
import { ascentsOf, type Ascent } from '../../model/aggregates.js';
import { isOfType, type EntityType, type ModelMetadata, type Property } from '../../model/metadata.js';
import { identityOf } from '../keys/identity.js';
import {
  amongKeys,
  readKeys,
  readKeysOfAll,
  readPlainValues,
  selectValues,
  unfilteredRows,
  type Keys,
} from '../keys/key-sets.js';
import type { Invocation } from '../run/execution.js';
import { runWrite, updateNode } from './row-changes.js';

/** The ways from rows of this type, or of a class that derives from it, up to a root that has a version. */
export function versionedAscents(metadata: ModelMetadata, type: EntityType): Ascent[] {
  return (ascentsOf(metadata).get(type.root) ?? []).filter(
    ({ root, foreignKeys: [{ dependent }] }) =>
      root.rowVersion && root.table && (isOfType(type, dependent) || isOfType(dependent, type)),
  );
}

/**
 * The roots above the children that a set-based or bulk write changes. They are found and locked before it, in the
 * order in which a save takes its locks, and advanced after it, since its conditions may read their versions.
 */
export class AggregateRoots {
  private readonly found = new Map<EntityType, Map<unknown, readonly unknown[]>>();

  constructor(
    private readonly type: EntityType,
    private readonly ascents: readonly Ascent[],
    private readonly invocation: Invocation,
  ) {}

  /** Those of the stored rows, and those that `assignments` would move them to. */
  async addAbove(rows: Node, assignments?: Node): Promise<void> {
    const { type, invocation } = this;
    const variable = (assignments?.detail as number | undefined) ?? 0;
    const row = new Node('variable', variable, NO_ARGS, typeOfEntity(type));
    const assigned = (property: Property): Node | undefined =>
      assignments?.args[0].args.find(field => field.detail === property)?.args[0];
    for (const ascent of this.ascents) {
      const [{ dependent, properties }] = ascent.foreignKeys;
      const climbFrom = async (values: readonly Node[]): Promise<void> => {
        const all = selectValues(rows, variable, values);
        // Only the rows of a table can be locked.
        const distinct = containsOp(rows, 'forUpdate') ? all : plainStep('distinct', all);
        await this.add(ascent, await readPlainValues(distinct, properties, invocation));
      };
      if (properties.every(property => type.properties.includes(property))) {
        await climbFrom(properties.map(property => memberNode(row, property)));
        if (properties.some(assigned))
          await climbFrom(properties.map(p => assigned(p) ?? memberNode(row, p)));
      } else {
        const children = amongKeys(
          unfilteredRows(dependent),
          type.key,
          await readKeys(rows, type.key, invocation),
        );
        await this.add(ascent, await readKeysOfAll(children, properties, invocation));
      }
    }
  }

  /** `keys` are values of the ascent's first foreign key. */
  async add({ root, foreignKeys }: Ascent, keys: Keys): Promise<void> {
    for (const [level, { principal, principalKey, properties }] of foreignKeys.entries()) {
      const next = foreignKeys.at(level + 1);
      const wanted = next?.dependent ?? root;
      const holder = isOfType(principal, wanted) ? principal : wanted;
      const rows = unfilteredRows(holder);
      const source = next || holder.view ? rows : plainStep('forUpdate', rows, 'wait');
      const distinct = [...new Map(keys.map(key => [identityOf(key), key])).values()];
      const among = amongKeys(source, principalKey, distinct, properties);
      keys = await readKeysOfAll(among, next?.properties ?? root.key, this.invocation);
    }
    const known = this.found.get(root.root) ?? new Map<unknown, readonly unknown[]>();
    for (const key of keys) known.set(identityOf(key), key);
    this.found.set(root.root, known);
  }

  async advance(): Promise<void> {
    for (const [root, keys] of this.found) {
      for (const rows of amongKeys(unfilteredRows(root), root.key, [...keys.values()]))
        await runWrite(updateNode(rows, []), this.invocation);
    }
  }
}
