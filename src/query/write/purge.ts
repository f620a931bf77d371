import { checkOptionNames, QueryError } from '../../errors/index.js';
import { itemType, NO_ARGS, Node, sequenceOf, typeOfEntity } from '../../expressions/node.js';
import { fieldNode, memberNode } from '../../expressions/nodes/members.js';
import { constant, plainNode } from '../../expressions/nodes/operands.js';
import { direction } from '../../expressions/nodes/sort-keys.js';
import { checkCount, pagingStep } from '../../expressions/nodes/steps.js';
import { lineage, withDerived, type EntityType, type Property } from '../../model/metadata.js';
import { BOOLEAN, INT, TIMESTAMP } from '../../model/value-type.js';
import { END_OF_TIME } from '../../sql/history-dialect.js';
import { printSql } from '../../sql/printer.js';
import type { RunOptions, Session } from '../../sql/session.js';
import { joined, name, parameter, table, text, type Sql } from '../../sql/tree.js';
import { temporalRoot, wherePeriod } from '../history.js';
import { historyDialect, temporalTable } from '../plan/moments.js';
import {
  prepareRead,
  readRows,
  RUN_OPTIONS,
  whileReading,
  type Invocation,
  type Runner,
} from '../run/execution.js';
import { seekAfter } from '../run/paging.js';

export interface PurgeOptions extends RunOptions {
  /** Versions that ended at this instant or earlier are deleted. */
  readonly before: Date;
  /** How many versions go in one transaction. The default is 1,000. */
  readonly batchSize?: number;
}

const BATCH_SIZE = 1000;
const SPANS_PER_STATEMENT = 50;

/** A table with a part of the entity's state, and its columns that hold the entity's key. */
interface Part {
  readonly type: EntityType;
  readonly owner: readonly Property[];
}

/** The stored values of a version's key, end and start, and then the earlier of its end and the cut-off. */
type Span = unknown[];
const [START, LAST_END] = [-2, -1];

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
  const tables = type.inheritance === 'tablePerType' ? classes : [type];
  const parts = [...classes.flatMap(attached), ...tables.map(holder => ({ type: holder, owner: type.key }))];
  return parts.filter(
    (part, at) =>
      at === parts.findIndex(other => other.type === part.type && other.owner[0] === part.owner[0]),
  );
}

/** Lists of one length, so that one statement serves them all. The last is filled up with repeats. */
function inGroups(spans: readonly Span[], size: number): Span[][] {
  return Array.from({ length: Math.ceil(spans.length / size) }, (_, group) =>
    Array.from({ length: size }, (_span, at) => spans[Math.min(group * size + at, spans.length - 1)]),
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
  const groups = inGroups(spans, SPANS_PER_STATEMENT);
  const inAnySpan = (more: (at: (position: number) => Sql) => Sql[], alias?: string): Sql => {
    const conditions = groups[0].map((_, place) => {
      const at = (position: number): Sql => parameter(group => (group[place] as Span).at(position));
      const isOwned = owner.map((part, index) => text`${name(part.column, alias)} = ${at(index)}`);
      return joined([...isOwned, ...more(at)], ' AND ');
    });
    return text`(${joined(conditions, ' OR ')})`;
  };
  const run = (statement: Sql, lists: readonly Span[][] = [[]]): unknown => {
    const printed = printSql(statement, dialect.syntax);
    return session.writeEach(
      printed.sql,
      lists.map(group => printed.bind(group)),
      options,
    );
  };
  const end = name(temporal.history.validTo);
  const hasEnded = inAnySpan(at => [text`${end} > ${at(START)}`, text`${end} <= ${at(LAST_END)}`]);
  const { before = [], after = [] } = history.aroundPurge?.(temporal) ?? {};
  for (const statement of before) await run(statement);
  await run(text`DELETE FROM ${table(temporal.history.table)} WHERE ${hasEnded}`, groups);
  if (history.tidy)
    await run(
      history.tidy(temporal, alias => inAnySpan(() => [], alias)),
      groups,
    );
  for (const statement of after) await run(statement);
}

/** The versions in the order of the history table's key, so that their cursor positions are all a purge needs. */
function spansOf(versions: Node, type: EntityType): Node {
  const version = new Node('variable', 0, NO_ARGS, itemType(versions));
  const entity = fieldNode(version, 'entity', typeOfEntity(type));
  const keys = [...type.key.map(part => memberNode(entity, part)), fieldNode(version, 'validTo', TIMESTAMP)];
  const terms = new Node(
    'record',
    true,
    keys.map(key => new Node('sortKey', direction(false), [key], key.type)),
    BOOLEAN,
  );
  const sorted = new Node(
    'orderBy',
    undefined,
    [versions, new Node('lambda', 0, [terms], BOOLEAN)],
    versions.type,
  );
  return new Node('select', undefined, [sorted, new Node('lambda', 0, [constant(1)], INT)], sequenceOf(INT));
}

async function readSpans(rows: Node, size: number, invocation: Invocation): Promise<Span[]> {
  const batch = pagingStep('take', rows, size);
  const prepared = prepareRead(new Node('withCursor', undefined, [batch], batch.type), invocation);
  const found = await readRows(prepared, invocation);
  return found.map(row => prepared.plan.cursor!.columns.map(({ index }) => row[index]));
}

/** The versions are found by the query itself, so that its filters and its tenant decide what may go. */
export function purgeVersions(versions: Node, request: PurgeOptions | undefined): Runner<number> {
  checkOptionNames(request, ['before', 'batchSize', ...RUN_OPTIONS], 'purge()');
  const { before, batchSize = BATCH_SIZE } = request ?? {};
  if (!(before instanceof Date) || Number.isNaN(before.getTime())) {
    throw new QueryError('purge() takes the instant up to which versions go, as in purge({ before: date }).');
  }
  if (checkCount(batchSize, 'batchSize') === 0) throw new QueryError('batchSize must be at least 1.');
  const cutOff = new Date(Math.min(before.getTime(), Date.parse(END_OF_TIME) - 1));
  const type = temporalRoot(versions, 'purge');
  const parts = partsOf(type);
  const instant = plainNode(cutOff, TIMESTAMP);
  // A part can have ended versions while the entity's own version goes on.
  const rows = spansOf(
    wherePeriod(versions, parts.length > 1 ? ['validFrom', 'lt', instant] : ['validTo', 'lte', instant]),
    type,
  );

  return invocation =>
    whileReading(invocation.context, async () => {
      const { context, options } = invocation;
      const { encode = same => same, decode = same => same } = context.dialect.codec(TIMESTAMP);
      let purged = 0;
      for (let rest = rows; ;) {
        const found = await readSpans(rest, batchSize, invocation);
        if (found.length === 0) return purged;
        const ended = found.map(span => (decode(span.at(-2)) as Date) <= cutOff);
        const spans = found.map((span, at) => [...span, ended[at] ? span.at(-2) : encode(cutOff)]);
        await context.session.transaction(
          async session => {
            for (const part of parts) await purgePart(session, part, spans, options);
          },
          { signal: options?.signal },
        );
        purged += ended.filter(Boolean).length;
        if (found.length < batchSize) return purged;
        rest = seekAfter(rows, found.at(-1)!);
      }
    });
}
