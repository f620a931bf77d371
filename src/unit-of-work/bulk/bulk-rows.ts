import { QueryError, ValidationError, type ValidationIssue } from '../../errors/index.js';
import type { EntityType } from '../../model/metadata.js';
import type { QueryContext } from '../../query/context.js';
import { RUN_OPTIONS } from '../../query/run/execution.js';
import { Stamper } from '../../query/scoping/stamper.js';
import { tenantOf } from '../../query/scoping/view.js';
import type { RunOptions, Session } from '../../sql/session.js';
import type { Following } from '../saving/batches.js';
import { Rows, type Report } from '../saving/rows.js';
import { Write } from '../saving/write.js';
import { readOnlyError } from '../tracking/change-tracker.js';
import { typeOfObject } from '../tracking/graphs.js';
import { layoutOf, valueAt, type Fields, type Layout } from '../tracking/layout.js';
import { isObject } from '../tracking/owned-lists.js';

export interface BulkOptions extends RunOptions {
  /** How many rows are taken from the source and sent at a time. Defaults to 2,048. */
  readonly batchSize?: number | undefined;
  /** Gets the number of rows sent so far, after each batch. They are committed only at the end. */
  readonly onProgress?: ((rows: number) => unknown) | undefined;
}

export const BULK_OPTIONS: readonly (keyof BulkOptions)[] = ['batchSize', 'onProgress', ...RUN_OPTIONS];

export type RowSource<Row> = Iterable<Row> | AsyncIterable<Row>;

/** A larger batch is no faster, and outlives more garbage collections, which makes the process grow. */
const DEFAULT_BATCH_SIZE = 2048;

/** The rows for some of a source's objects. */
export interface BulkBatch {
  readonly rows: Write[];
  /** The rows of their owned lists. */
  readonly items: Write[];
}

export function isRowSource(value: unknown): value is RowSource<unknown> {
  return (
    typeof value === 'object' && value !== null && (Symbol.iterator in value || Symbol.asyncIterator in value)
  );
}

/** Sends a source of any length in one transaction, holding one batch at a time. Gives the number of rows. */
export async function writeInBatches(
  context: QueryContext,
  type: EntityType,
  source: RowSource<unknown>,
  options: BulkOptions,
  send: (session: Session, batch: BulkBatch, following: Following | undefined) => Promise<void>,
): Promise<number> {
  const { batchSize = DEFAULT_BATCH_SIZE, onProgress, signal } = options;
  if (!type.table) throw readOnlyError(type);
  if (!Number.isSafeInteger(batchSize) || batchSize < 1)
    throw new QueryError('batchSize must be a positive integer.');
  tenantOf(context.view, type);
  if (Array.isArray(source) && source.length === 0) return 0;
  if (context.opening) await context.opening();

  const run = async (session: Session): Promise<number> => {
    const builder = new BatchBuilder(context, type);
    const flush = async (following?: Following): Promise<void> => {
      const { count } = builder;
      await send(session, builder.take(), following);
      await onProgress?.(count);
    };
    if (Symbol.iterator in source) {
      const fills = builder.fillsFrom(source, batchSize);
      const isFilled = (): boolean => builder.size > 0 || !fills.next().done;
      // Unlike an asynchronous source or `onProgress`, this one cannot need the connection between two batches.
      const following: Following = isAlike => (isFilled() ? builder.takeIf(isAlike) : undefined);
      try {
        while (isFilled()) await flush(onProgress ? undefined : following);
      } finally {
        fills.return();
      }
    } else {
      for await (const object of source) if (builder.add(object) >= batchSize) await flush();
      if (builder.size > 0) await flush();
    }
    return builder.count;
  };
  // In a unit of work, this waits for a save that is under way.
  const outer = await (context.tracker?.reading(() => context.session) ?? context.session);
  // Only an array is sure to give the same rows a second time.
  return outer.transaction(run, { signal, retry: Array.isArray(source) ? undefined : false });
}

/** Reads each object at once, so a source may reuse one. The objects themselves are never changed. */
class BatchBuilder {
  count = 0;
  private batch: BulkBatch = { rows: [], items: [] };
  private readonly issues: ValidationIssue[] = [];
  private readonly rows: Rows;
  private prototype: unknown;
  private layout: Layout;

  constructor(
    private readonly context: QueryContext,
    private readonly type: EntityType,
  ) {
    this.rows = new Rows(context.dialect, new Stamper(context.dialect, context.view));
    this.layout = layoutOf(type);
  }

  get size(): number {
    return this.batch.rows.length;
  }

  /** Pauses whenever a batch is ready. */
  *fillsFrom(source: Iterable<unknown>, batchSize: number): Generator<void, void> {
    for (const object of source) if (this.add(object) >= batchSize) yield;
    if (this.size > 0) yield;
  }

  /** Gives the batch's size. */
  add(object: unknown): number {
    const layout = this.layoutFor(object);
    const fields = object as Fields;
    const write = new Write('insert', layout);
    const given = layout.read(fields);
    for (const { index, name } of layout.shadows) given[index] = fields[name];
    if (layout.hasRelated(fields)) this.readRelations(fields, layout, given);
    write.given = given;
    this.rows.fillInsert(write, fields, this.report);
    for (const list of layout.ownedLists) {
      if (valueAt(fields, list.path) !== undefined)
        this.rows.listRows(write, fields, list, this.report, this.batch.items);
    }
    this.count++;
    return this.batch.rows.push(write);
  }

  take(): BulkBatch {
    if (this.issues.length > 0) throw new ValidationError(this.issues);
    const { batch } = this;
    this.batch = { rows: [], items: [] };
    return batch;
  }

  /** Takes a batch that is valid, has no owned items, and whose rows all pass. */
  takeIf(passes: (row: Write) => boolean): Write[] | undefined {
    const { rows, items } = this.batch;
    return this.issues.length === 0 && items.length === 0 && rows.every(passes)
      ? this.take().rows
      : undefined;
  }

  private readonly report: Report = (path, message) => {
    this.issues.push({ set: this.type.name, path: `[${this.count}]${path && `.${path}`}`, message });
  };

  private layoutFor(object: unknown): Layout {
    const { type } = this;
    if (type.discriminator || !isObject(object) || Object.getPrototypeOf(object) !== this.prototype) {
      this.layout = layoutOf(typeOfObject(this.context, object, type, `Row ${this.count} of a bulk write`));
      this.prototype = Object.getPrototypeOf(object);
    }
    return this.layout;
  }

  /** A reference can stand for its foreign key. Nothing else that is related would be written. */
  private readRelations(fields: Fields, layout: Layout, given: unknown[]): void {
    for (const { kind, name, foreignKey } of layout.relations) {
      const value = fields[name];
      if (value === null && kind === 'belongsTo') {
        // A hidden principal loads as null too, so a foreign key that is given stands.
        for (const { index, nullable } of foreignKey.properties) if (nullable) given[index] ??= null;
      }
      if (value == null || (Array.isArray(value) && value.length === 0)) continue;
      if (kind !== 'belongsTo') {
        this.report(
          name,
          'holds entities, which a bulk write does not save. Use a unit of work, or leave it out',
        );
        continue;
      }
      const { columns } = layoutOf(foreignKey.principal);
      const key = foreignKey.principalKey.map(({ index, path }) =>
        columns[index].tryKeep(valueAt(value, path)),
      );
      if (key.some(part => part == null)) this.report(name, 'has no key yet. Save it first');
      foreignKey.properties.forEach(({ index }, part) => {
        const column = layout.columns[index];
        given[index] = column.valueOf(column.adopt(key[part]));
      });
    }
  }
}
