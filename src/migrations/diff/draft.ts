import type { SchemaDescription } from '../../schema/description.js';
import { withHash } from '../../schema/names.js';
import { applyOperation, ASIDE } from '../operations/apply.js';
import type { Operation } from '../operations/operation.js';

/** A migration as it is being written, with the schema that its operations so far lead to. */
export class Draft {
  readonly operations: Operation[] = [];
  /** The data that the operations destroy. */
  readonly losses: string[] = [];
  /** What may fail, or may not be what is wanted, depending on the rows. */
  readonly warnings: string[] = [];

  constructor(public schema: SchemaDescription) {}

  add(operation: Operation): void {
    this.schema = applyOperation(this.schema, operation);
    this.operations.push(operation);
  }
}

export function asideName(identity: string): string {
  return withHash(ASIDE, identity);
}

export interface Rename<Name> {
  from: Name;
  readonly to: Name;
}

interface Renamer<Name> {
  /** Equal for names that some database takes for the same. */
  key(name: Name): string;
  aside(name: Name): Name;
  rename(from: Name, to: Name): void;
}

/** Carries out renames in an order in which each name is free. In a cycle, one steps aside first. */
export function renameInOrder<Name>(renames: readonly Rename<Name>[], renamer: Renamer<Name>): void {
  const waiting = [...renames];
  while (waiting.length > 0) {
    const free = waiting.findIndex(
      one => !waiting.some(other => other !== one && renamer.key(other.from) === renamer.key(one.to)),
    );
    if (free >= 0) {
      const [{ from, to }] = waiting.splice(free, 1);
      renamer.rename(from, to);
    } else {
      const aside = renamer.aside(waiting[0].from);
      renamer.rename(waiting[0].from, aside);
      waiting[0].from = aside;
    }
  }
}
