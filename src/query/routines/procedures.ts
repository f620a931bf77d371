import { QueryError, UnsupportedError, ValidationError } from '../../errors/index.js';
import { NO_ARGS, Node, UNTYPED } from '../../expressions/node.js';
import { refuseUndefined } from '../../expressions/nodes/operands.js';
import type { EntityType, Routine, RoutineParameter } from '../../model/metadata.js';
import { columnNormalizer, plainToValue, ValueProblem } from '../../model/values.js';
import type { Dialect } from '../../sql/dialect.js';
import type { ResultSet, RunOptions } from '../../sql/session.js';
import { prepare } from '../cache/prepare.js';
import type { QueryContext } from '../context.js';
import { identityOfValue } from '../keys/identity.js';
import { planResultSet } from '../plan/statements.js';
import { fetchNested } from '../read/fetch.js';
import { readResults } from '../read/reader.js';
import { whileReading } from '../run/execution.js';
import { tenantOf } from '../scoping/view.js';
import { argumentsOf, withSupport } from './functions.js';

type Procedure = Routine & { readonly kind: 'procedure' };

function storedArgument(
  value: unknown,
  { name, type }: RoutineParameter,
  label: string,
  dialect: Dialect,
): unknown {
  if (value === undefined) refuseUndefined(`${label}.${name}`);
  try {
    const plain = value === null ? null : columnNormalizer(type)(value);
    return plain === null ? null : (dialect.codec(type).store?.(plain) ?? plain);
  } catch (error) {
    throw error instanceof ValueProblem
      ? new ValidationError([{ set: label, path: name, message: error.message }])
      : error;
  }
}

function outputValue(
  stored: unknown,
  { name, type }: RoutineParameter,
  label: string,
  dialect: Dialect,
): unknown {
  if (stored === undefined)
    throw new QueryError(`${label} declares the output ${name}, which the procedure does not have.`);
  try {
    const plain = stored === null ? null : (dialect.codec(type).decode ?? (same => same))(stored);
    return plain === null ? null : (plainToValue(type) ?? (same => same))(plain);
  } catch (error) {
    throw error instanceof ValueProblem
      ? new QueryError(`The output ${label}.${name} ${error.message}.`)
      : error;
  }
}

/** No condition can be added to a procedure's SQL, so the rows of other tenants are left out here. */
function ownRows(
  { view, dialect }: QueryContext,
  type: EntityType,
  { columns, rows }: Omit<ResultSet, 'rowCount'>,
): ResultSet['rows'] {
  const tenant = identityOfValue(tenantOf(view, type));
  if (tenant === undefined) return rows;
  const position = columns.findIndex(column => column.name === type.tenant!.column);
  const { decode = (same: unknown) => same } = dialect.codec(type.tenant!.type);
  return rows.filter(row => row[position] !== null && identityOfValue(decode(row[position])) === tenant);
}

async function readResultSet(
  context: QueryContext,
  type: EntityType,
  { columns, rows }: ResultSet,
  label: string,
  options: RunOptions | undefined,
): Promise<unknown[]> {
  const { plan, values } = prepare(
    context,
    new Node('resultSet', type, NO_ARGS, UNTYPED),
    undefined,
    planResultSet,
  );
  const positions = plan.columnNames.map(wanted => {
    const position = columns.findIndex(column => column.name === wanted);
    if (position < 0)
      throw new QueryError(`A result of ${label} lacks the column "${wanted}", which ${type.name} needs.`);
    return position;
  });
  const arranged = ownRows(context, type, { columns, rows }).map(row =>
    positions.map(position => row[position]),
  );
  return readResults(
    await fetchNested(plan, arranged, { session: context.session, values, options }),
    values,
    context.tracker,
  );
}

async function callProcedure(
  context: QueryContext,
  procedure: Procedure,
  given: unknown,
  options: RunOptions | undefined,
): Promise<object> {
  for (const type of procedure.results) tenantOf(context.view, type);
  if (context.opening) await context.opening();
  const { dialect } = context;
  const { label } = procedure;
  const call = dialect.callProcedure;
  if (!call)
    throw new UnsupportedError(`${dialect.title} has no stored procedures, so it cannot run ${label}.`);
  const args = argumentsOf(procedure, given);
  const parameters = procedure.parameters.map(parameter => ({
    ...parameter,
    stored: parameter.mode === 'out' ? null : storedArgument(args[parameter.name], parameter, label, dialect),
  }));

  return whileReading(context, async () => {
    const outcome = await call(
      context.session,
      { procedure, parameters, resultCount: procedure.results.length },
      options,
    );
    if (outcome.results.length < procedure.results.length) {
      throw new QueryError(
        `${label} declares ${procedure.results.length} result sets, and gave ${outcome.results.length}.`,
      );
    }
    const results: unknown[][] = [];
    for (const [index, type] of procedure.results.entries()) {
      results.push(await readResultSet(context, type, outcome.results[index], label, options));
    }
    const outputs = parameters
      .filter(({ mode }) => mode !== 'in')
      .map((parameter, index) => [
        parameter.name,
        outputValue(outcome.outputs[index], parameter, label, dialect),
      ]);
    return { outputs: Object.fromEntries(outputs) as object, results };
  });
}

export function proceduresOf(context: QueryContext): object {
  const calls = Array.from(context.metadata.procedures, ([key, routine]) => [
    key,
    withSupport(
      (args: unknown, options?: RunOptions) => callProcedure(context, routine as Procedure, args, options),
      () => context.dialect.callProcedure !== undefined,
    ),
  ]);
  return Object.fromEntries(calls) as object;
}
