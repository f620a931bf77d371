import { QueryError } from '../errors/index.js';
import { constant, plainNode } from '../expressions/operands.js';
import { Node, sequenceOf } from '../expressions/node.js';
import { checkCount, orderStep, pagingStep } from '../expressions/steps.js';
import { lineage, withDerived, type EntityType, type Property } from '../model/metadata.js';
import { INT, TIMESTAMP } from '../model/value-type.js';
import type { Dialect } from '../sql/dialect.js';
import { END_OF_TIME } from '../sql/history-dialect.js';
import { printSql } from '../sql/printer.js';
import type { RunOptions, Session } from '../sql/session.js';
import { joined, name, parameter, table, text, type Sql } from '../sql/tree.js';
import { prepareRead, readRows, whileReading, type Invocation, type Runner } from './execution.js';
import { temporalRoot, wherePeriod, type Version } from './history.js';
import { seekAfter } from './paging.js';
import { historyDialect, temporalTable } from './plan/moments.js';

export interface PurgeOptions extends RunOptions {
  /** Versions that ended at this instant or earlier are deleted. */
  readonly before: Date;
  /** How many versions go in one transaction. The default is 1,000. */
  readonly batchSize?: number;
}

const BATCH_SIZE = 1000;

/** A table with a part of the entity's state, and its columns that hold the entity's key. */
interface Part {
  readonly type: EntityType;
  readonly owner: readonly Property[];
}

/** The stored values of a version's end, key and start, and then the stored cut-off. */
type Span = unknown[];

/** The entity's own tables come last, since the others are found through them. */
function partsOf(type: EntityType): Part[] {
  const classes = [...withDerived(type).reverse(), ...lineage(type).slice(0, -1)];
  const width = type.key.length;
  const attached = (holder: EntityType): Part[] =>
    holder.referencedBy.flatMap(({ dependent, properties }) => {
      if (!dependent.history || dependent.role === 'set') return [];
      const isOwned = dependent.role === 'ownedItem';
      if (isOwned && !dependent.key.includes(properties[0])) return [];
      return [
        ...(isOwned ? attached(dependent) : []),
        { type: dependent, owner: properties.slice(0, width) },
      ];
    });
  const tables = type.inheritance === 'tablePerClass' ? classes : [type];
  const parts = [...classes.flatMap(attached), ...tables.map(holder => ({ type: holder, owner: type.key }))];
  return parts.filter(
    (part, at) =>
      at === parts.findIndex(other => other.type === part.type && other.owner[0] === part.owner[0]),
  );
}

/** Deletes the rows of a part that ended within one of the spans, and no later than the cut-off. */
async function purgePart(
  session: Session,
  { type, owner }: Part,
  spans: readonly Span[],
  options?: RunOptions,
): Promise<void> {
  const { dialect } = session;
  const history = historyDialect(dialect);
  const temporal = temporalTable(type);
  const at = (position: number): Sql => parameter(span => span.at(position));
  const isOwned = (alias?: string): Sql =>
    joined(
      owner.map((part, index) => text`${name(part.column, alias)} = ${at(index + 1)}`),
      ' AND ',
    );
  const run = (statement: Sql, lists: readonly Span[] = [[]]): unknown => {
    const printed = printSql(statement, dialect.syntax);
    return session.writeEach(
      printed.sql,
      lists.map(span => printed.bind(span)),
      options,
    );
  };
  const end = name(temporal.history.validTo);
  const { before = [], after = [] } = history.aroundPurge?.(temporal) ?? {};
  for (const statement of before) await run(statement);
  await run(
    text`DELETE FROM ${table(temporal.history.table)} WHERE ${isOwned()} AND ${end} > ${at(-2)} AND ${end} <= ${at(0)} AND ${end} <= ${at(-1)}`,
    spans,
  );
  if (history.tidy) await run(history.tidy(temporal, isOwned), spans);
  for (const statement of after) await run(statement);
}

/** The versions in the order of their end, key and start, so that their cursor positions are all a purge needs. */
function spansOf(versions: Node): Node {
  const byEnd = orderStep(
    'orderBy',
    versions,
    (version: Version<unknown>) => version.validTo,
    false,
    undefined,
  );
  const nothing = new Node('lambda', 0, [constant(1)], INT);
  return new Node('select', undefined, [byEnd, nothing], sequenceOf(INT));
}

async function readSpans(rows: Node, size: number, invocation: Invocation): Promise<Span[]> {
  const batch = pagingStep('take', rows, size);
  const prepared = prepareRead(new Node('withCursor', undefined, [batch], batch.type), invocation);
  const found = await readRows(prepared, invocation);
  return found.map(row => prepared.plan.cursor!.columns.map(({ index }) => row[index]));
}

function endedBy(spans: readonly Span[], cutOff: Date, dialect: Dialect): number {
  const { decode = same => same } = dialect.codec(TIMESTAMP);
  return spans.filter(([end]) => (decode(end) as Date) <= cutOff).length;
}

/** The versions are found by the query itself, so that its filters and its tenant decide what may go. */
export function purgeVersions(versions: Node, request: PurgeOptions | undefined): Runner<number> {
  const { before, batchSize = BATCH_SIZE } = request ?? {};
  if (!(before instanceof Date) || Number.isNaN(before.getTime())) {
    throw new QueryError('purge() takes the instant up to which versions go, as in purge({ before: date }).');
  }
  if (checkCount(batchSize, 'batchSize') === 0) throw new QueryError('batchSize must be at least 1.');
  const cutOff = new Date(Math.min(before.getTime(), Date.parse(END_OF_TIME) - 1));
  const parts = partsOf(temporalRoot(versions, 'purge'));
  const instant = plainNode(cutOff, TIMESTAMP);
  // A part can have ended versions while the entity's own version goes on.
  const rows = spansOf(
    wherePeriod(versions, parts.length > 1 ? ['validFrom', 'lt', instant] : ['validTo', 'lte', instant]),
  );

  return invocation =>
    whileReading(invocation.context, async () => {
      const { context, options } = invocation;
      const { encode = same => same } = context.dialect.codec(TIMESTAMP);
      let purged = 0;
      for (let rest = rows; ;) {
        const found = await readSpans(rest, batchSize, invocation);
        if (found.length === 0) return purged;
        const spans = found.map(span => [...span, encode(cutOff)]);
        await context.session.transaction(
          async session => {
            for (const part of parts) await purgePart(session, part, spans, options);
          },
          { signal: options?.signal },
        );
        purged += endedBy(found, cutOff, context.dialect);
        if (found.length < batchSize) return purged;
        rest = seekAfter(rows, found.at(-1)!);
      }
    });
}
