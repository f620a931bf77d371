import { ModelError } from '../../errors/index.js';
import { Column } from '../column.js';
import type { EntityType, Routine, RoutineParameter } from '../metadata.js';
import type { ModelOptions } from '../model.js';
import type {
  Procedure,
  ProcedureParameters,
  RowsDefinition,
  ScalarFunction,
  TableFunction,
} from '../routine-definitions.js';
import type { ValueType } from '../value-type.js';
import { addEntityType, requireEntity, type BuildContext } from './build-context.js';
import { checkColumn } from './column-rules.js';
import { addMembers } from './members.js';

type Definition = ScalarFunction | TableFunction | Procedure;

function typeOf(column: unknown, label: string): ValueType {
  if (!(column instanceof Column))
    throw new ModelError(`${label} must be declared with a builder such as t.int().`);
  checkColumn(column.definition, label);
  return column.definition.type;
}

function parametersOf(
  parameters: ProcedureParameters,
  label: string,
  hasOutputs: boolean,
): RoutineParameter[] {
  return Object.entries(parameters).map(([name, given]) => {
    const { mode, column } =
      hasOutputs && 'mode' in Object(given)
        ? (given as { mode: 'out'; column: unknown })
        : { mode: 'in' as const, column: given };
    return { name, mode, type: typeOf(column, `${label}.${name}`) };
  });
}

/** Plain rows are read as a keyless entity that belongs to no table and no set. */
function rowsOf(context: BuildContext, rows: RowsDefinition, label: string): EntityType {
  if (typeof rows === 'function') return requireEntity(context, rows, label);
  const detached: BuildContext = { ...context, entities: [], pending: [] };
  const type = addEntityType(detached, { name: label, role: 'set', ctor: Object, table: undefined });
  addMembers(detached, { type }, rows ?? {});
  if (type.properties.length === 0 || detached.pending.length > 0) {
    throw new ModelError(
      `${label} must give its rows as () => Class, or as columns such as { name: t.string() }.`,
    );
  }
  return type;
}

function routineOf(context: BuildContext, key: string, definition: Definition, label: string): Routine {
  const { name = context.naming.recase(key), schema = context.schema, parameters = {} } = definition;
  const common = {
    label,
    name,
    schema,
    parameters: parametersOf(parameters, label, definition.kind === 'procedure'),
  };
  switch (definition.kind) {
    case 'scalar':
      return { ...common, kind: 'scalar', returns: typeOf(definition.returns, `The result of ${label}`) };
    case 'table':
      return { ...common, kind: 'table', returns: rowsOf(context, definition.returns, label) };
    case 'procedure':
      return {
        ...common,
        kind: 'procedure',
        results: (definition.results ?? []).map(rows => rowsOf(context, rows, label)),
      };
  }
}

export function buildRoutines(
  context: BuildContext,
  options: ModelOptions,
  group: 'functions' | 'procedures',
): Map<string, Routine> {
  const kinds = group === 'functions' ? ['scalar', 'table'] : ['procedure'];
  const routines = Object.entries<Definition>(options[group] ?? {}).map(
    ([key, definition]): [string, Routine] => {
      if (!kinds.includes(definition?.kind)) {
        const builders = group === 'functions' ? 't.scalarFunction() or t.tableFunction()' : 't.procedure()';
        throw new ModelError(`${group}.${key} must be made by ${builders}.`);
      }
      return [key, routineOf(context, key, definition, `${group}.${key}`)];
    },
  );
  return new Map(routines);
}
