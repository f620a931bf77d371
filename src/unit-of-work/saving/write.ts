import type { EntityType, ForeignKey, KeyedNavigation, Property } from '../../model/metadata.js';
import type { Snapshot } from '../tracking/columns.js';
import type { Entry } from '../tracking/entry.js';
import type { Layout } from '../tracking/layout.js';

export type WriteKind = 'insert' | 'update' | 'delete';

/** A foreign key that takes its values from a row that is inserted in the same save. */
export interface Need {
  readonly foreignKey: ForeignKey;
  readonly principal: Write;
}

export function isKeyKnown({ foreignKey, principal }: Need): boolean {
  return foreignKey.principalKey.every(({ index }) => principal.values[index] != null);
}

const NONE: readonly never[] = [];

type Properties = readonly Property[];

let latestJoin:
  { readonly first: Properties; readonly second: Properties; readonly both: Properties } | undefined;

/** The rows of a batch receive the same lists one after the other, and so can share the result. */
function joinedLists(first: Properties, second: Properties): Properties {
  if (latestJoin?.first !== first || latestJoin.second !== second) {
    latestJoin = { first, second, both: [...first, ...second] };
  }
  return latestJoin.both;
}

/** What a save does to one row. */
export class Write {
  /** The properties' values when the save read them. */
  given: readonly unknown[] = NONE;
  /** The row afterwards. What the database generates is `undefined` until then. */
  values: Snapshot = [];
  /** The driver's form of the values that are written, by property index. */
  stored: unknown[] = [];
  /** What an update sets. With nothing to set or advance, it only checks and locks its row. */
  columns: readonly Property[] = NONE;
  needs: Need[] | undefined = undefined;
  /** The properties whose values did not come from the entity: the database or another row gave them. */
  received: readonly Property[] = NONE;
  /** The owned lists that are written with this row. */
  lists: Map<KeyedNavigation, { readonly item: object; readonly row: Write }[]> | undefined = undefined;

  /** The WHERE of an update or delete: `key` and `tokens` must have the values in `expected`. */
  key: readonly Property[];
  tokens: readonly Property[] = NONE;
  expected: Snapshot = NONE as never[];
  /** Whether finding no row, or several, fails the save. */
  mustMatch = true;
  advancesVersion = false;

  constructor(
    readonly kind: WriteKind,
    readonly layout: Layout,
    /** Absent for an owned item, a bulk row and a row that is not tracked. */
    readonly entry?: Entry,
  ) {
    this.key = layout.type.key;
  }

  receive(properties: readonly Property[]): void {
    this.received = this.received.length === 0 ? properties : joinedLists(this.received, properties);
  }

  get type(): EntityType {
    return this.layout.type;
  }
}
