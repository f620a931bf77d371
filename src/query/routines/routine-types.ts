import type { ExpressionOf, Operand } from '../../expressions/expression-types.js';
import type { ValueOfColumn } from '../../model/column.js';
import type { Model } from '../../model/model.js';
import type { EntityClass } from '../../model/relation.js';
import type {
  OutputParameter,
  Procedure,
  ScalarFunction,
  TableFunction,
} from '../../model/routine-definitions.js';
import type { RunOptions } from '../../sql/session.js';
import type { Query } from '../query.js';

type ValueOf<Parameter> = ValueOfColumn<Parameter extends OutputParameter<infer Mapped> ? Mapped : Parameter>;
type RowOf<Rows> = Rows extends () => EntityClass<infer T>
  ? T
  : { -readonly [K in keyof Rows]: ValueOfColumn<Rows[K]> };
type Taking<Arguments, Rest extends unknown[]> = {} extends Arguments
  ? [args?: Arguments, ...Rest]
  : [args: Arguments, ...Rest];

type Operands<Parameters> = { readonly [K in keyof Parameters]: Operand<ValueOf<Parameters[K]>> };
type Inputs<Parameters> = {
  readonly [K in keyof Parameters as Parameters[K] extends { mode: 'out' } ? never : K]: ValueOf<
    Parameters[K]
  >;
};
/** A procedure can leave any output unset. */
type Outputs<Parameters> = {
  -readonly [K in keyof Parameters as Parameters[K] extends OutputParameter ? K : never]: ValueOf<
    Parameters[K]
  > | null;
};

export interface ProcedureResult<Parameters, Results> {
  outputs: Outputs<Parameters>;
  results: { -readonly [K in keyof Results]: RowOf<Results[K]>[] };
}

export interface RoutineSupport {
  /** False where the database has no routines of this kind, and a call would throw `UnsupportedError`. */
  readonly isSupported: boolean;
}

type Callable<Definition> =
  Definition extends ScalarFunction<infer Parameters, infer Returns>
    ? (...args: Taking<Operands<Parameters>, []>) => ExpressionOf<ValueOfColumn<Returns>>
    : Definition extends TableFunction<infer Parameters, infer Returns>
      ? RoutineSupport & ((...args: Taking<Operands<Parameters>, []>) => Query<RowOf<Returns>>)
      : Definition extends Procedure<infer Parameters, infer Results>
        ? RoutineSupport &
            ((
              ...args: Taking<Inputs<Parameters>, [options?: RunOptions]>
            ) => Promise<ProcedureResult<Parameters, Results>>)
        : never;

type Callables<Options, Group extends string> =
  Options extends Readonly<Record<Group, infer Declared>>
    ? { readonly [Name in keyof Declared]: Callable<Declared[Name]> }
    : {};

/** The model's functions and procedures, as `db` and a unit of work have them. */
export interface Routines<M extends Model> {
  /** A scalar function gives an expression, for a query's callback. A table-valued one gives a query. */
  readonly functions: Callables<M['options'], 'functions'>;
  readonly procedures: Callables<M['options'], 'procedures'>;
}
