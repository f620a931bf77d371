import type { AnyColumn } from './column.js';
import type { EntityClass } from './relation.js';

/** In the order in which the routine takes them. */
export type Columns = { readonly [name: string]: AnyColumn };

/** Entities of a class in the model, or plain objects with these columns. */
export type RowsDefinition = (() => EntityClass) | Columns;

interface RoutineOptions {
  /** Defaults to the routine's key in the model, through the model's `naming`. */
  readonly name?: string;
  readonly schema?: string;
}

export interface FunctionOptions<Parameters, Returns> extends RoutineOptions {
  readonly parameters?: Parameters;
  readonly returns: Returns;
}

export interface ScalarFunction<Parameters = Columns, Returns = AnyColumn> extends FunctionOptions<
  Parameters,
  Returns
> {
  readonly kind: 'scalar';
}

export interface TableFunction<Parameters = Columns, Returns = RowsDefinition> extends FunctionOptions<
  Parameters,
  Returns
> {
  readonly kind: 'table';
}

/** A parameter through which a procedure gives a value back. */
export interface OutputParameter<Mapped = AnyColumn, Mode = 'out' | 'inOut'> {
  readonly mode: Mode;
  readonly column: Mapped;
}

export type ProcedureParameters = { readonly [name: string]: AnyColumn | OutputParameter };

export interface ProcedureOptions<Parameters, Results> extends RoutineOptions {
  readonly parameters?: Parameters;
  /** One for each result set, in order. */
  readonly results?: Results;
}

export interface Procedure<
  Parameters = ProcedureParameters,
  Results = readonly RowsDefinition[],
> extends ProcedureOptions<Parameters, Results> {
  readonly kind: 'procedure';
}

/** The part of `t` that declares what the database can be asked to run. `t` has their doc comments, which a spread would lose. */
export const routineBuilders = {
  scalarFunction: <Returns extends AnyColumn, Parameters extends Columns = {}>(
    options: FunctionOptions<Parameters, Returns>,
  ): ScalarFunction<Parameters, Returns> => ({ ...options, kind: 'scalar' }),

  tableFunction: <Returns extends RowsDefinition, Parameters extends Columns = {}>(
    options: FunctionOptions<Parameters, Returns>,
  ): TableFunction<Parameters, Returns> => ({ ...options, kind: 'table' }),

  procedure: <
    Parameters extends ProcedureParameters = {},
    const Results extends readonly RowsDefinition[] = [],
  >(
    options: ProcedureOptions<Parameters, Results> = {},
  ): Procedure<Parameters, Results> => ({ ...options, kind: 'procedure' }),

  output: <Mapped extends AnyColumn>(column: Mapped): OutputParameter<Mapped, 'out'> => ({
    mode: 'out',
    column,
  }),

  inputOutput: <Mapped extends AnyColumn>(column: Mapped): OutputParameter<Mapped, 'inOut'> => ({
    mode: 'inOut',
    column,
  }),
};
