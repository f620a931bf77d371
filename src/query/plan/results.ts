import { QueryError } from '../../errors/index.js';
import { withDerived, type EntityType, type Navigation, type ObjectClass } from '../../model/metadata.js';
import { plainToValue } from '../../model/values.js';
import type { StoredRow } from '../../sql/session.js';
import type { SqlColumn } from '../../sql/tree.js';
import type {
  ColumnShape,
  Conversion,
  EntityShape,
  IncludeShape,
  ObjectShape,
  PresenceColumns,
  Shape,
  Variant,
} from '../read/shape.js';
import type { ColumnCheck, Load } from '../read/statement.js';
import { ignoringSteps } from './filtering.js';
import { planLoad } from './loads.js';
import { memberOf, navigationRows, referenceOf } from './objects.js';
import {
  columnOf,
  memoize,
  type EntityValue,
  type Include,
  type OwnedValue,
  type Planned,
  type Scalar,
  type Sequence,
} from './planned.js';
import type { Scope } from './scope.js';
import { narrows, withInclude } from './steps.js';
import { continued } from './values.js';

function chained(first: Conversion, second: Conversion): Conversion {
  if (!first || !second) return first ?? second;
  return value => {
    const between = first(value);
    return between === null ? null : second(between);
  };
}

/** Collects the columns of one statement, and the further statements, that its results need. */
export class ResultPlanner {
  readonly columns: SqlColumn[] = [];
  readonly checks: ColumnCheck[] = [];
  readonly loads: Load[] = [];

  constructor(private readonly scope: Scope) {}

  /** The scalar's position in the select list. */
  readonly indexOf: (value: Scalar) => number = memoize(value => {
    const { select } = this.scope.planner.dialect.codec(value.type);
    return this.columns.push({ expression: select ? select(value.sql) : value.sql }) - 1;
  });

  shapeOf(value: Planned): Shape {
    if (value.kind === 'scalar') return this.valueOf(value);
    if (value.kind === 'sequence') return this.load(value, false);
    if (value.kind === 'group') {
      throw new QueryError(
        'A group is not a result. Select from it: groupBy(...).select(g => ({ key: g.key, count: g.count() })).',
      );
    }
    if (value.firstOf) return this.load(value.firstOf, true);
    if (value.kind === 'entity') return this.entity(value);
    if (value.kind === 'owned')
      return {
        ...this.object(value, value.owned, member => this.shapeOf(member)),
        presence: this.presenceOf(value),
      };
    const fields = value.names.map(name => [name, this.shapeOf(value.field(name))] as const);
    return {
      kind: 'object',
      of: value.isArray ? 'array' : 'object',
      fields,
      presence: this.presenceOf(value),
    };
  }

  /** Reads the scalar's plain value. */
  plainOf(value: Scalar): ColumnShape {
    const { decode } = this.scope.planner.dialect.codec(value.type);
    const index = this.indexOf(value);
    this.checks[index] = { label: value.label, decode: chained(decode, plainToValue(value.type)) };
    return { kind: 'column', index, decode };
  }

  private valueOf(value: Scalar): Shape {
    const { read } = value;
    // A converted constant may have another plain form than the one that was given, so only the database knows it.
    if (read && !value.type.converter && value.type.kind !== 'decimal') {
      return { kind: 'constant', read: values => fresh(read(values)) };
    }
    const { index } = this.plainOf(value);
    return { kind: 'column', index, decode: this.checks[index].decode };
  }

  private presenceOf({ presence }: Pick<EntityValue, 'presence'>): PresenceColumns {
    return presence && [this.indexOf(presence())];
  }

  private load(sequence: Sequence, firstOnly: boolean): Shape {
    const index = this.loads.push(planLoad(sequence, this.scope, this.indexOf, firstOnly)) - 1;
    return { kind: 'load', index, firstOnly };
  }

  /** The stored members of an entity or an owned object. `leaf` shapes a property or an owned collection. */
  private object(
    holder: EntityValue | OwnedValue,
    of: ObjectClass,
    leaf: (value: Planned, index: number) => Shape | undefined,
  ): ObjectShape {
    const fields = [...of.members].flatMap(([name, member]) => {
      if (member.kind === 'property' ? member.shadow : member.kind !== 'owned' && member.kind !== 'ownedMany')
        return [];
      const value = memberOf(holder, member, this.scope);
      const shape =
        value.kind === 'owned'
          ? this.object(value, value.owned, leaf)
          : leaf(value, member.kind === 'property' ? member.index : -1);
      return shape ? [[name, shape] as const] : [];
    });
    const isOptional = holder.kind === 'owned' && holder.owned.nullable;
    const presence = isOptional
      ? holder.owned.properties.map(p => this.indexOf(columnOf(holder.entity, p)))
      : undefined;
    return { kind: 'object', of, fields, presence };
  }

  private entity(entity: EntityValue): EntityShape {
    const { type } = entity.row;
    const types = withDerived(type).filter(
      member => !member.discriminator || member.discriminator.value !== undefined,
    );
    const columns = types.map(member =>
      member.properties.map(property => this.plainOf(columnOf(entity, property))),
    );
    const included = memoize((navigation: Navigation) =>
      this.include(
        entity,
        entity.includes.find(include => include.navigation === navigation) ?? {
          navigation,
          steps: [],
          scope: this.scope,
        },
      ),
    );
    const isTracked =
      this.scope.planner.tracks && type.role === 'set' && type.key.length > 0 && !entity.row.moment;
    const asked = entity.includes.map(include => include.navigation);
    const variants = types.map((member, position): Variant => ({
      type: member,
      columns: columns[position],
      object: this.object(entity, member, (value, index) =>
        value.kind === 'scalar' ? { kind: 'property', index, toValue: plainToValue(value.type) } : undefined,
      ),
      includes: [
        ...new Set([...member.navigations.filter(({ kind }) => kind === 'ownedMany'), ...asked]),
      ].map(included),
    }));
    return {
      kind: 'entity',
      presence: this.presenceOf(entity),
      tracking: isTracked ? type.root : undefined,
      variants,
      choose: type.discriminator ? this.byDiscriminator(entity, types) : this.byTable(entity, types),
    };
  }

  private include(entity: EntityValue, { navigation, steps, scope }: Include): IncludeShape {
    const value = navigation.isCollection
      ? continued(
          navigationRows(
            entity,
            navigation,
            ignoringSteps(
              scope,
              steps.map(step => step.node),
            ),
          ),
          steps,
        )
      : steps.reduce(withInclude, referenceOf(entity, navigation));
    return { navigation, shape: this.shapeOf(value), complete: !narrows(steps) };
  }

  private byDiscriminator(entity: EntityValue, types: readonly EntityType[]): (row: StoredRow) => number {
    const { property } = entity.row.type.discriminator!;
    const { index, decode } = this.plainOf(columnOf(entity, property));
    const positions = new Map(types.map((member, position) => [member.discriminator!.value, position]));
    return row => {
      const position = positions.get(decode && row[index] !== null ? decode(row[index]) : row[index]);
      if (position !== undefined) return position;
      throw new QueryError(
        `${property.label} holds a value that no class of the model has as its discriminatorValue.`,
      );
    };
  }

  /** Bases come before their derived classes, so the last table that has the row is that of its class. */
  private byTable(entity: EntityValue, types: readonly EntityType[]): EntityShape['choose'] {
    if (types.length === 1) return undefined;
    const markers = types.slice(1).map(member => this.indexOf(entity.map(entity.row.marker(member))));
    return row => markers.findLastIndex(index => row[index] !== null) + 1;
  }
}

/** Results must not share one mutable value. */
function fresh(constant: unknown): unknown {
  if (constant instanceof Date) return new Date(constant.getTime());
  return constant instanceof Uint8Array ? new Uint8Array(constant) : constant;
}
