import { NO_ARGS, Node, sequenceOf, typeOfEntity } from '../../expressions/node.js';
import { logical } from '../../expressions/nodes/conditions.js';
import { memberNode } from '../../expressions/nodes/members.js';
import { someNode } from '../../expressions/nodes/reductions.js';
import { plainStep } from '../../expressions/nodes/steps.js';
import { refinementOf } from '../../expressions/stand-ins/collection.js';
import type { EntityType, Navigation } from '../../model/metadata.js';
import { BOOLEAN } from '../../model/value-type.js';
import type { RunOptions } from '../../sql/session.js';
import { prepare } from '../cache/prepare.js';
import type { QueryContext } from '../context.js';
import { linkOf } from '../plan/entities.js';
import { planKeyedLoad } from '../plan/statements.js';
import { Query } from '../query.js';
import { after, fetchLoad } from '../read/fetch.js';
import { explained, loadReader } from '../read/reader.js';
import { whileReading } from '../run/execution.js';
import { setNode } from '../set-node.js';
import type { Tracker } from '../tracker.js';
import { plainComparison, whereColumns } from './key-conditions.js';

export { plainKey } from './key-conditions.js';

/** The results for each key, from one statement however many keys there are. */
async function loadByKeys(
  context: QueryContext,
  node: Node,
  keys: readonly (readonly unknown[])[],
  tracker: Tracker | undefined,
  options?: RunOptions,
): Promise<unknown[][]> {
  if (context.opening) await context.opening();
  const { plan, values } = prepare(context, node, undefined, planKeyedLoad);
  context.watcher?.(plan.statement(keys.length || 1).sql, context.tracker);
  const encoders = plan.keyProperties.map(({ type }) => context.dialect.codec(type).encode);
  const owners = keys.map(key =>
    key.map((plain, index) => (plain == null ? null : (encoders[index]?.(plain) ?? plain))),
  );
  return after(fetchLoad(plan, owners, { session: context.session, values, options }), load => {
    try {
      const read = loadReader(load, values, tracker);
      return owners.map((_, position) => read(position));
    } catch (error) {
      throw explained(error, load.fetched);
    }
  });
}

/** Each key holds the plain values on the owner's side. The results are tracked, but not assigned to the owners. */
export async function loadNavigation(
  context: QueryContext,
  navigation: Navigation,
  keys: readonly (readonly unknown[])[],
  refine?: unknown,
  options?: RunOptions,
): Promise<(object[] | object | null)[]> {
  const rows = refinementOf(navigation, refine);
  const node = new Node('load', navigation, [rows], rows.type);
  const lists = (await whileReading(context, () =>
    loadByKeys(context, node, keys, context.tracker, options),
  )) as object[][];
  return navigation.isCollection ? lists : lists.map(list => list[0] ?? null);
}

/** The plain values of `type.properties` that the database holds for each key, or undefined where the tenant has no such row. */
export async function readPlainRows(
  context: QueryContext,
  type: EntityType,
  keys: readonly (readonly unknown[])[],
): Promise<(unknown[] | undefined)[]> {
  const rows = plainStep(
    'ignoreFilters',
    new Node('included', undefined, NO_ARGS, sequenceOf(typeOfEntity(type))),
  );
  const plainRows = new Map<unknown, unknown[]>();
  const recorder: Tracker = {
    identities: () => ({
      find: () => undefined,
      add: (_identity, entity, _type, plain) => void plainRows.set(entity, plain),
    }),
    navigationLoaded: () => {},
    reading: work => work(),
  };
  const lists = await loadByKeys(context, new Node('load', type, [rows], rows.type), keys, recorder);
  return lists.map(([entity]) => plainRows.get(entity));
}

/** The rows of one owner's navigation, as a query that can be narrowed or aggregated. */
export function navigationQuery<T>(
  context: QueryContext,
  navigation: Navigation,
  key: readonly unknown[],
): Query<T> {
  const { inner } = linkOf(navigation);
  const holder = navigation.kind === 'manyToMany' ? navigation.join : navigation.target;
  const linked = whereColumns(setNode(holder), holder, inner, columns =>
    key.some(plain => plain == null)
      ? logical('or', NO_ARGS)
      : logical(
          'and',
          columns.map((column, index) => plainComparison('eq', column, key[index])),
        ),
  );
  if (navigation.kind !== 'manyToMany') return new Query(context, linked);

  const { properties, principalKey } = navigation.targetForeignKey;
  const joinRow = new Node('variable', -2, NO_ARGS, typeOfEntity(holder));
  const targets = whereColumns(setNode(navigation.target), navigation.target, principalKey, columns => {
    const pairs = columns.map(
      (column, index) => new Node('eq', undefined, [memberNode(joinRow, properties[index]), column], BOOLEAN),
    );
    const condition = new Node('lambda', joinRow.detail, [logical('and', pairs)], BOOLEAN);
    return someNode(new Node('where', undefined, [linked, condition], linked.type));
  });
  return new Query(context, targets);
}
