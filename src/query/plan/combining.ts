import { UnsupportedError } from '../../errors/index.js';
import { isScalar, itemType, type NodeType, type SetOperation } from '../../expressions/node.js';
import { withDerived } from '../../model/metadata.js';
import { joined, name, placeholder, text, type SqlColumn, type SqlFrom } from '../../sql/tree.js';
import { withCollation } from './comparisons.js';
import { planConjuncts } from './conditions.js';
import { derivedFrom, flatten, pushDown } from './derived-table.js';
import { allProperties, entityRow, entityValue, identityColumns } from './entities.js';
import { combinedMoment } from './history-steps.js';
import { existence, fieldOf, PRESENT, recordValue } from './objects.js';
import { open } from './open.js';
import {
  columnOf,
  memoize,
  once,
  type EntityValue,
  type OwnedValue,
  type Planned,
  type PlannedStep,
  type Presence,
  type RecordValue,
  type Remap,
  type Scalar,
} from './planned.js';
import { remapValue } from './remap.js';
import { converted } from './scalars.js';
import type { Scope } from './scope.js';
import type { Selection } from './selection.js';
import { enter, scopeIn } from './steps.js';
import { plan, planSequence } from './values.js';

const SET_OPERATORS: Record<SetOperation, string> = {
  union: 'UNION',
  unionAll: 'UNION ALL',
  intersect: 'INTERSECT',
  except: 'EXCEPT',
};

function openOther(selection: Selection, { node, scope }: PlannedStep): Selection {
  const other = open(planSequence(node.args[1], scopeIn(selection, scope)), selection.planner);
  flatten(other);
  other.matchOwner();
  return other;
}

/** The right side of a left join, in which everything can be null and the item can be absent. */
function makeOptional(right: Selection): void {
  const nullable: Remap = memoize(inner => ({ ...inner, nullable: true }));
  const { item } = right;
  // Anything computed or constant must be computed before the join, which then makes it null.
  const isPlainRow = item.kind === 'entity' && !item.presence && item.row.type.key.length > 0;
  const exported: Remap = isPlainRow ? same => same : pushDown(right);
  const carry: Remap = inner => nullable(exported(inner));
  const presence = (): Scalar => carry(isPlainRow ? identityColumns(item)[0] : PRESENT);

  const { identity } = right;
  const optional = remapValue(item, carry);
  right.identity = () => identity().map(nullable);
  right.item = 'presence' in optional ? { ...optional, presence: optional.presence ?? presence } : optional;
}

export function applyJoin(selection: Selection, step: PlannedStep): void {
  const [, , condition, shape] = step.node.args;
  const isLeft = step.node.op === 'leftJoin';
  flatten(selection);
  const right = openOther(selection, step);
  if (isLeft) makeOptional(right);

  const on = planConjuncts(condition.args[0], enter(selection, step.scope, condition, right.item));
  selection.from.joins.push({
    type: isLeft ? 'LEFT' : 'INNER',
    from: right.from,
    on: joined([...on, ...right.where], ' AND '),
  });
  selection.item = plan(shape.args[0], enter(selection, step.scope, shape, right.item));
  const { identity } = selection;
  selection.identity = once(() => [...identity(), ...right.identity()]);
}

/** Lays the items of both sides out as the same columns, and rebuilds the item from those. */
class SetColumns {
  readonly lists: readonly SqlColumn[][] = [[], []];
  readonly results: Scalar[] = [];

  constructor(
    private readonly from: SqlFrom,
    private readonly scope: Scope,
    private readonly op: string,
  ) {}

  combine(sides: readonly Planned[], type: NodeType): Planned {
    if (isScalar(type))
      return this.add((sides as Scalar[]).map(side => converted(this.scope.planner, side, type)));
    const presence = this.presence(sides as RecordValue[]);
    if (type.kind === 'record') {
      const field = ([key, fieldType]: [string, NodeType]): [string, Planned] => [
        key,
        this.combine(
          (sides as RecordValue[]).map(side => fieldOf(side, key)),
          fieldType,
        ),
      ];
      const fields = new Map([...type.fields].map(field));
      return { ...recordValue([...fields.keys()], type.isArray, key => fields.get(key)!), presence };
    }
    if (type.kind === 'entity') return this.entity(sides as EntityValue[], presence);
    throw new UnsupportedError(
      `A set operation cannot take ${(sides[0] as OwnedValue).owned.label} whole. Select its properties.`,
    );
  }

  private add(given: readonly Scalar[]): Scalar {
    const sides = given.map(side => withCollation(this.scope.planner.syntax, side, given));
    const column = `c${this.results.length}`;
    sides.forEach((side, index) => this.lists[index].push({ expression: side.sql, alias: column }));
    const unpadded = sides.map(side => this.scope.planner.syntax.unpadded?.(side));
    if (!unpadded.includes(undefined))
      unpadded.forEach((expression, index) =>
        this.lists[index].push({ expression: expression!, alias: `${column}_end` }),
      );
    const result = {
      ...sides[0],
      sql: name(column, this.from.alias),
      nullable: sides.some(side => side.nullable),
      read: undefined,
    };
    this.results.push(result);
    return result;
  }

  private presence(sides: readonly { readonly presence: Presence }[]): Presence {
    if (!sides.some(side => side.presence)) return undefined;
    const column = this.add(sides.map(side => (side.presence ? existence(side.presence()) : PRESENT)));
    return () => column;
  }

  private entity(sides: readonly EntityValue[], presence: Presence): EntityValue {
    const { type } = sides[0].row;
    const derived = type.inheritance === 'tablePerType' ? withDerived(type).slice(1) : [];
    const columns = new Map(
      allProperties(type).map(p => [p, this.add(sides.map(side => columnOf(side, p)))]),
    );
    const markers = new Map(derived.map(d => [d, this.add(sides.map(side => side.map(side.row.marker(d))))]));
    const moment = combinedMoment(sides, this.op);
    const row = entityRow(type, { ...this.scope, moment }, () => this.from, {
      column: property => columns.get(property)!,
      marker: member => markers.get(member)!,
      aliasOf: () => undefined,
    });
    return { ...entityValue(row, presence), includes: sides[0].includes };
  }
}

export function applySetOperation(selection: Selection, step: PlannedStep): void {
  const { planner } = selection;
  const { op } = step.node;
  if (selection.partition.length > 0 && !selection.partitionValues) {
    throw new UnsupportedError(
      `${op}() cannot build a collection inside a projection. Run it as a query of its own.`,
    );
  }
  flatten(selection);
  selection.matchOwner();
  const sides = [selection, openOther(selection, step)];

  const combined = placeholder();
  const from = derivedFrom(combined.sql, planner.alias());
  const columns = new SetColumns(from, step.scope, op);
  const item = columns.combine(
    sides.map(side => side.item),
    itemType(step.node),
  );
  const [left, right] = sides.map((side, index) => side.unordered(columns.lists[index]));
  combined.fill(text`${left} ${SET_OPERATORS[op as SetOperation]} ${right}`);
  selection.from = from;
  selection.where = [];
  selection.having = [];
  selection.order = [];
  selection.acceptsAnyOrder = false;
  selection.item = item;
  selection.identity = once(() => (item.kind === 'entity' ? identityColumns(item) : columns.results));
}
