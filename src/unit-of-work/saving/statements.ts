import {
  lineage,
  withDerived,
  type EntityType,
  type Property,
  type TableName,
} from '../../model/metadata.js';
import type { Dialect } from '../../sql/dialect.js';
import type { StoredRow } from '../../sql/session.js';
import type { Batch, Load, RowKinds, RowMatch, UpdateOutcome } from '../../sql/write-dialect.js';
import { lazily, newMap } from '../maps.js';
import { sameItems } from '../tracking/collection-edits.js';
import type { Write } from './write.js';

const SHAPES_PER_CLASS = 256;

/** One of the tables that hold a class's rows. */
interface TablePart {
  readonly table: TableName;
  /** Without the key, except in the hierarchy's first table. */
  readonly properties: readonly Property[];
  readonly isRoot: boolean;
}

export interface InsertStatement {
  readonly columns: readonly Property[];
  readonly returning: readonly Property[];
  readonly run: Load<readonly StoredRow[]>;
}

/** A statement whose rows hold `columns`, then the key and the tokens of `match`. */
export interface MatchStatement<Result> {
  readonly columns: readonly Property[];
  readonly match: RowMatch;
  readonly returning: readonly Property[];
  readonly run: Batch<Result>;
  /** The table may well have no such row. */
  readonly isOptional?: boolean;
}

export type ReadStatement = MatchStatement<readonly (StoredRow | undefined)[]>;

/** The statements that write one class on one database, made at their first use. */
export class Statements {
  readonly kinds: RowKinds | undefined;
  private readonly parts: readonly TablePart[];
  private readonly omittable: readonly Property[];
  /** The columns of other classes in the table, whose defaults must not fill this class's rows. */
  private readonly blanks: readonly Property[];
  private readonly byShape = new Map<string, unknown>();

  constructor(
    private readonly dialect: Dialect,
    private readonly type: EntityType,
  ) {
    this.parts =
      type.inheritance === 'tablePerType'
        ? lineage(type).map(partOf)
        : [{ table: type.table!, properties: type.properties, isRoot: true }];
    this.omittable = type.properties.filter(p => p.generated === 'identity' || hasDatabaseDefault(p));
    const sharing = type.inheritance === 'singleTable' ? withDerived(type.root) : [];
    this.blanks = [...new Set(sharing.flatMap(other => other.properties))].filter(
      property => property.default && !type.properties.includes(property),
    );
    this.kinds = type.base && type.discriminator && kindsOf(dialect, type, type.discriminator.property);
  }

  /** The same for the writes that can share statements. */
  shapeOf(write: Write): string {
    let shape = '';
    if (write.kind === 'insert') {
      for (const { index } of this.omittable) shape += write.stored[index] === undefined ? '-' : '+';
      return shape;
    }
    shape += (write.advancesVersion ? 'v' : '') + (write.mustMatch ? '!' : '');
    for (const { index } of write.columns) shape += `${index},`;
    if (write.key !== this.type.key) shape += `k${indexes(write.key)}`;
    return write.tokens === write.layout.tokens ? shape : `${shape}t${indexes(write.tokens)}`;
  }

  /** True only if the two have the same `shapeOf`, and far cheaper than making it. */
  looksAlike(write: Write, other: Write): boolean {
    if (write.kind === 'insert') {
      for (const { index } of this.omittable) {
        if ((write.stored[index] === undefined) !== (other.stored[index] === undefined)) return false;
      }
      return true;
    }
    return (
      write.advancesVersion === other.advancesVersion &&
      write.mustMatch === other.mustMatch &&
      write.key === other.key &&
      write.tokens === other.tokens &&
      sameItems(write.columns, other.columns)
    );
  }

  /** `quickest` leaves the generated values unread. */
  inserts(sample: Write, quickest = false): InsertStatement[] {
    return this.cached(`${quickest ? 'load' : 'insert'} ${this.shapeOf(sample)}`, () => {
      const { key } = this.type;
      const isOmitted = (p: Property): boolean =>
        p.computed !== undefined ||
        this.isGenerated(p) ||
        (this.omittable.includes(p) && sample.stored[p.index] === undefined);
      return this.parts.map(({ table, properties, isRoot }) => {
        const columns = [...(isRoot ? [] : key), ...properties.filter(property => !isOmitted(property))];
        const returning = quickest ? [] : properties.filter(isOmitted);
        // A bulk load would go around policies, so a database refuses it there.
        const loads = quickest && !(this.type.hasPolicy && this.dialect.rowSecurity);
        const run = this.withBlanks(columns, all =>
          this.dialect.writes[loads ? 'load' : 'insert']({ table, key, columns: all, returning }),
        );
        return { columns, returning, run: run as InsertStatement['run'] };
      });
    });
  }

  updates(sample: Write): MatchStatement<UpdateOutcome>[] {
    return this.cached(`update ${this.shapeOf(sample)}`, () =>
      this.parts.flatMap(part => {
        const match = this.matchOf(part, sample);
        const columns = sample.columns.filter(property => part.properties.includes(property));
        const advance = part.isRoot && sample.advancesVersion ? this.type.rowVersion : undefined;
        if (columns.length === 0 && !advance) {
          const isOnlyCheck = part.isRoot && sample.columns.length === 0;
          return match.tokens.length > 0 || isOnlyCheck ? [this.guard(match)] : [];
        }
        // A token that the database fills is likely one that it also renews, by a trigger or ON UPDATE.
        const returning = part.properties.filter(
          p =>
            !p.isKey && (p.computed || this.isGenerated(p) || (p.concurrencyToken && hasDatabaseDefault(p))),
        );
        const run = this.dialect.writes.update({ ...match, columns, advance, returning });
        return [{ columns, match, returning, run }];
      }),
    );
  }

  deletes(sample: Write): MatchStatement<number>[] {
    // An entity made from a key may be of any derived class.
    const derived =
      sample.entry?.isStub && this.type.inheritance === 'tablePerType' ? withDerived(this.type).slice(1) : [];
    return this.cached(`delete ${derived.length} ${this.shapeOf(sample)}`, () =>
      [...this.parts, ...derived.map(partOf)].reverse().map(part => {
        const match = this.matchOf(part, sample);
        const isOptional = !this.parts.includes(part);
        return { columns: [], match, returning: [], isOptional, run: this.dialect.writes.delete(match) };
      }),
    );
  }

  /** Reads these properties of the rows that `sample` and its like would match. */
  reads(sample: Write, properties: readonly Property[], lock: boolean): ReadStatement[] {
    return this.cached(`read ${lock} ${indexes(properties)} ${this.shapeOf(sample)}`, () =>
      this.parts
        .filter(part => sample.key.every(property => property.isKey || part.properties.includes(property)))
        .map(part => {
          const match = this.matchOf(part, sample);
          const returning = properties.filter(property => part.properties.includes(property));
          return {
            columns: [],
            match,
            returning,
            run: this.dialect.writes.read({ ...match, columns: returning, lock }),
          };
        }),
    );
  }

  /** `update` is what an existing row gets. */
  upsert(
    sample: Write,
    on: readonly Property[],
    update: readonly Property[],
    where?: string,
  ): Batch<boolean> {
    return this.cached(`upsert ${indexes(on)} ${indexes(update)} ${this.shapeOf(sample)}`, () => {
      const { type, kinds } = this;
      const advance = update.length > 0 ? type.rowVersion : undefined;
      return this.withBlanks(this.inserts(sample, true)[0].columns, columns =>
        this.dialect.writes.upsert({ table: type.table!, columns, on, where, update, advance, kinds }),
      );
    });
  }

  private isGenerated(property: Property): boolean {
    return property.rowVersion !== undefined && (this.dialect.writes.generatesVersion?.(property) ?? false);
  }

  private withBlanks<Result>(
    columns: readonly Property[],
    make: (all: readonly Property[]) => Batch<Result>,
  ): Batch<Result> {
    const run = make([...columns, ...this.blanks]);
    const nulls = this.blanks.map(() => null);
    return nulls.length === 0
      ? run
      : (session, rows, options) =>
          run(
            session,
            rows.map(row => [...row, ...nulls]),
            options,
          );
  }

  /** Keeps the latest shapes: a wide entity has more ways to change than are worth keeping. */
  private cached<Value>(shape: string, make: () => Value): Value {
    if (this.byShape.size >= SHAPES_PER_CLASS && !this.byShape.has(shape)) {
      this.byShape.delete(this.byShape.keys().next().value!);
    }
    return lazily(this.byShape, shape, make) as Value;
  }

  private matchOf({ table, properties }: TablePart, { key, tokens }: Write): RowMatch {
    return { table, key, tokens: tokens.filter(token => properties.includes(token)), kinds: this.kinds };
  }

  private guard(match: RowMatch): MatchStatement<UpdateOutcome> {
    const read = this.dialect.writes.read({ ...match, columns: [], lock: true });
    const run: Batch<UpdateOutcome> = async (session, rows, options) => ({
      rowCount: (await read(session, rows, options)).filter(Boolean).length,
      rows: [],
    });
    return { columns: [], match, returning: [], run };
  }
}

function partOf(type: EntityType): TablePart {
  return {
    table: type.table!,
    properties: type.properties.filter(p => p.declaredBy === type),
    isRoot: !type.base,
  };
}

function hasDatabaseDefault({ default: fallback }: Property): boolean {
  return fallback?.kind === 'sql' || fallback?.kind === 'now';
}

function indexes(properties: readonly Property[]): string {
  return properties.map(property => property.index).join();
}

function kindsOf(dialect: Dialect, type: EntityType, discriminator: Property): RowKinds {
  const { encode } = dialect.codec(discriminator.type);
  const values = withDerived(type).flatMap(({ discriminator: own }) => own!.value ?? []);
  return { discriminator, stored: encode ? values.map(value => encode(value)) : values };
}

const byDialect = new WeakMap<Dialect, WeakMap<EntityType, Statements>>();

export function statementsOf(dialect: Dialect, type: EntityType): Statements {
  let byType = byDialect.get(dialect);
  if (!byType) byDialect.set(dialect, (byType = new WeakMap()));
  let statements = byType.get(type);
  if (!statements) byType.set(type, (statements = new Statements(dialect, type)));
  return statements;
}

/** Splits writes of one kind into those that can share statements. */
export function byShape(dialect: Dialect, writes: readonly Write[]): Write[][] {
  const types = new Map<EntityType, Map<string, Write[]>>();
  const groups: Write[][] = [];
  let run: { statements: Statements; sample: Write; group: Write[] } | undefined;
  for (const write of writes) {
    const isStub = write.entry?.isStub;
    const continues =
      run?.sample.layout === write.layout &&
      run.sample.entry?.isStub === isStub &&
      run.statements.looksAlike(write, run.sample);
    if (!run || !continues) {
      const statements = statementsOf(dialect, write.type);
      const shape = statements.shapeOf(write) + (isStub ? 's' : '');
      const group = lazily(lazily(types, write.type, newMap), shape, () => groups[groups.push([]) - 1]);
      run = { statements, sample: write, group };
    }
    run.group.push(write);
  }
  return groups;
}
