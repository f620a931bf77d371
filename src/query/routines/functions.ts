import { QueryError } from '../../errors/index.js';
import { Node, sequenceOf, typeOfEntity, UNTYPED } from '../../expressions/node.js';
import { comparisonType } from '../../expressions/nodes/derived-types.js';
import { operand } from '../../expressions/nodes/operands.js';
import { isInsideCallback } from '../../expressions/stand-ins/scope.js';
import { standInFor } from '../../expressions/stand-ins/stand-in-for.js';
import type { Routine } from '../../model/metadata.js';
import { describeType, type ValueType } from '../../model/value-type.js';
import type { QueryContext } from '../context.js';
import { Query } from '../query.js';

/** The arguments by name, none of which may be unknown to the routine. */
export function argumentsOf({ label, parameters }: Routine, given: unknown = {}): Record<string, unknown> {
  const names = parameters.filter(({ mode }) => mode !== 'out').map(({ name }) => name);
  if (typeof given !== 'object' || given === null || Object.keys(given).some(name => !names.includes(name))) {
    throw new QueryError(`${label} takes its arguments as an object: { ${names.join(', ')} }.`);
  }
  return given as Record<string, unknown>;
}

function callNode(routine: Routine, given: unknown, type: ValueType): Node {
  const args = argumentsOf(routine, given);
  const nodes = routine.parameters.map(({ name, type: wanted }) => {
    const node = operand(args[name], wanted, `${routine.label}.${name}`);
    if (comparisonType(node.type as ValueType, wanted)) return node;
    throw new QueryError(
      `${routine.label}.${name} is ${describeType(wanted)}, and got ${describeType(node.type as ValueType)}.`,
    );
  });
  return new Node('call', routine, nodes, type);
}

function callFunction(context: QueryContext, routine: Routine, args: unknown): unknown {
  if (routine.kind === 'table') {
    const rows = sequenceOf(typeOfEntity(routine.returns));
    return new Query(
      context,
      new Node('tableCall', routine.returns, [callNode(routine, args, UNTYPED)], rows),
    );
  }
  if (routine.kind === 'scalar' && isInsideCallback())
    return standInFor(callNode(routine, args, routine.returns));
  throw new QueryError(
    `${routine.label} runs in the database, so it can be called only inside a query's callback.`,
  );
}

/** A getter, since the dialect of a tenant's own database is known only once that has been opened. */
export function withSupport<Call extends object>(call: Call, isSupported: () => boolean): Call {
  return Object.defineProperty(call, 'isSupported', { get: isSupported });
}

export function functionsOf(context: QueryContext): object {
  const hasTableFunctions = (): boolean => context.dialect.queries.tableFunction !== undefined;
  const calls = Array.from(context.metadata.functions, ([key, routine]) => {
    const call = (args: unknown): unknown => callFunction(context, routine, args);
    return [key, routine.kind === 'table' ? withSupport(call, hasTableFunctions) : call];
  });
  return Object.fromEntries(calls) as object;
}
