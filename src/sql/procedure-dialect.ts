import type { RoutineParameter, TableName } from '../model/metadata.js';
import type { ResultSet, RunOptions, Session } from './session.js';

interface ProcedureCall {
  readonly procedure: TableName;
  /** In order, each with its stored value; that of an `out` parameter is null. */
  readonly parameters: readonly (RoutineParameter & { readonly stored: unknown })[];
  /** How many result sets the model declares. */
  readonly resultCount: number;
}

export interface ProcedureOutcome {
  /** The stored values of the `out` and `inOut` parameters, in order. */
  readonly outputs: readonly unknown[];
  readonly results: readonly ResultSet[];
}

export type ProcedureCaller = (
  session: Session,
  call: ProcedureCall,
  options: RunOptions | undefined,
) => Promise<ProcedureOutcome>;
