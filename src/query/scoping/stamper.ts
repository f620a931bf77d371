import { QueryError } from '../../errors/index.js';
import type { EntityType, Property } from '../../model/metadata.js';
import { plainToValue, ValueProblem } from '../../model/values.js';
import type { Dialect } from '../../sql/dialect.js';
import { PLAIN_VIEW, tenantOf, type View } from './view.js';

/** Values that Mortise gives, as their properties hold them. */
export type Stamped = readonly (readonly [Property, unknown])[];

const NOTHING: Stamped = [];
/** In milliseconds: what a column may be limited to. */
const RESOLUTIONS = [1, 10, 100, 1000, 60_000];
/** A clock that is further behind the last delete than this was set back. */
const MAX_LEAD = 60_000;

let lastDeletion = 0;

/** No two deletes of a process have the same time, since that is what tells their rows apart. */
function nextDeletionTime(now: number): number {
  lastDeletion = now > lastDeletion || lastDeletion - now > MAX_LEAD ? now : lastDeletion + 1;
  return lastDeletion;
}

/** The stamps of one save or one set-based write, all of one instant. */
export class Stamper {
  private readonly now = Date.now();
  private deletedAt: number | undefined;
  private inserts: Map<EntityType, Stamped> | undefined;

  constructor(
    private readonly dialect: Dialect,
    readonly view: View = PLAIN_VIEW,
  ) {}

  /** For the properties that a new row has no value for. */
  ofInsert(type: EntityType): Stamped {
    const { stamps, softDelete, tenant } = type;
    if (!stamps && !softDelete && !tenant) return NOTHING;
    let stamped = (this.inserts ??= new Map()).get(type) as Stamped | undefined;
    if (!stamped) {
      const { actor } = this.view.values;
      const values = present([
        [stamps?.createdAt, this.timeFor(stamps?.createdAt, this.now)],
        [stamps?.updatedAt, this.timeFor(stamps?.updatedAt, this.now)],
        [stamps?.createdBy, actor],
        [stamps?.updatedBy, actor],
        [softDelete?.flag, false],
        [tenant, tenantOf(this.view, type) === undefined ? undefined : this.view.tenant],
      ]);
      this.inserts.set(type, (stamped = values));
    }
    return stamped;
  }

  ofUpdate({ stamps }: EntityType): Stamped {
    if (!stamps) return NOTHING;
    return present([
      [stamps.updatedAt, this.timeFor(stamps.updatedAt, this.now)],
      [stamps.updatedBy, this.actorFor(stamps.updatedBy)],
    ]);
  }

  /** The time that this write's deletes share. */
  get deletionTime(): number {
    return (this.deletedAt ??= nextDeletionTime(this.now));
  }

  ofDelete(type: EntityType): Stamped {
    const { flag, at, by } = type.softDelete!;
    const marks = present([
      [flag, true],
      [at, at && this.timeFor(at, this.deletionTime)],
      [by, this.actorFor(by)],
    ]);
    return [...marks, ...this.ofUpdate(type)];
  }

  /** Makes deleted rows part of the delete that had this time. */
  ofHandover({ softDelete }: EntityType, time: number): Stamped {
    return [[softDelete!.at!, this.timeFor(softDelete!.at, time)]];
  }

  ofRestore(type: EntityType): Stamped {
    return [...liveMarks(type), ...this.ofUpdate(type)];
  }

  /** The instant as exactly as the column holds it. */
  instantFor({ type }: Property, time: number): Date {
    const { store, decode } = this.dialect.codec(type);
    for (const step of RESOLUTIONS) {
      const instant = new Date(time - (time % step));
      try {
        const stored = store?.(instant);
        return type.storedAs && decode ? (decode(stored) as Date) : instant;
      } catch (error) {
        if (!(error instanceof ValueProblem)) throw error;
      }
    }
    return new Date(time);
  }

  private timeFor(property: Property | undefined, time: number): unknown {
    if (!property) return undefined;
    const instant = this.instantFor(property, time);
    return plainToValue(property.type)?.(instant) ?? instant;
  }

  /** Without an actor, the one who wrote the row before must not be taken for the author of this write. */
  private actorFor(property: Property | undefined): unknown {
    const { actor = null } = this.view.values;
    if (actor !== null || !property || property.nullable) return actor;
    throw new QueryError(
      `${property.label} is required, and there is no actor. Write through db.withScope({ actor }).`,
    );
  }
}

/** What the marks of a row hold that is not deleted. */
export function liveMarks({ softDelete }: EntityType): Stamped {
  return present([
    [softDelete?.flag, false],
    [softDelete?.at, null],
    [softDelete?.by, null],
  ]);
}

function present(pairs: readonly (readonly [Property | undefined, unknown])[]): Stamped {
  return pairs.filter((pair): pair is [Property, unknown] => pair[0] !== undefined && pair[1] !== undefined);
}
