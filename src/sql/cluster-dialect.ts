import type { Session } from './session.js';

/** How far a server's log has got, in each stream that it numbers separately. */
export type LogPosition = ReadonlyMap<string, bigint>;

/** Positions are undefined where Mortise cannot read them. */
export interface ReplicationDialect {
  /** Covers every commit that was acknowledged, even one that the primary cannot send to a replica yet. */
  committed(primary: Session): Promise<LogPosition | undefined>;
  /** What a replica that keeps up reaches without any further write. */
  shipped(primary: Session): Promise<LogPosition | undefined>;
  /** Throws if the server does not follow a primary. */
  applied(replica: Session): Promise<LogPosition | undefined>;
}

/** The database's own two-phase commit. An id is made of letters, digits, `_` and `-`, and so needs no escaping. */
export interface TwoPhaseDialect {
  /** Why this server cannot prepare a transaction, with the remedy; or undefined if it can. */
  obstacle(session: Session): Promise<string | undefined>;
  /** `usual` are the statements that begin an ordinary transaction at the wanted level. */
  begin(id: string, usual: readonly string[]): readonly string[];
  prepare(id: string): readonly string[];
  /** Undoes a transaction that is not prepared. */
  discard(id: string): readonly string[];
  /** Ends a prepared transaction. */
  finish(id: string, commits: boolean): string;
  /** The ids of the prepared transactions that this session could end. */
  prepared(session: Session): Promise<string[]>;
}

export interface ExplainDialect {
  /** With `analyze`, the statement runs the query too. */
  statement(select: string, analyze: boolean): string;
  text(rows: readonly unknown[][]): string;
}
