import type { Dialect } from '../../sql/dialect.js';
import type {
  DatabaseAdmin,
  MaybePromise,
  RawOutcome,
  ResultSet,
  RunOptions,
  Session,
  StoredRow,
  TransactionOptions,
  WriteOutcome,
} from '../../sql/session.js';

export type Work<Result> = (session: Session) => MaybePromise<Result>;

/** Sends each call to a session that it gets for the time of that call. */
export abstract class ForwardingSession implements Session {
  abstract readonly dialect: Dialect;
  abstract readonly admin: DatabaseAdmin;
  abstract readonly inTransaction: boolean;

  protected abstract use<Result>(work: Work<Result>, options: TransactionOptions): Promise<Result>;
  abstract transaction<T>(work: (session: Session) => Promise<T>, options?: TransactionOptions): Promise<T>;
  abstract reserve<T>(work: (session: Session) => Promise<T>): Promise<T>;
  abstract onOutcome(listener: (committed: boolean) => MaybePromise<void>): void;

  read(sql: string, parameters: unknown[], options?: RunOptions): Promise<StoredRow[]> {
    return this.use(session => session.read(sql, parameters, options), { signal: options?.signal });
  }

  write(sql: string, parameters: unknown[], options?: RunOptions): Promise<WriteOutcome> {
    return this.use(session => session.write(sql, parameters, options), { signal: options?.signal });
  }

  writeEach(sql: string, lists: readonly unknown[][], options?: RunOptions): Promise<WriteOutcome[]> {
    return this.use(session => session.writeEach(sql, lists, options), { signal: options?.signal });
  }

  raw(sql: string, parameters?: unknown[], options?: RunOptions): Promise<RawOutcome> {
    return this.once(session => session.raw(sql, parameters, options), options);
  }

  resultSets(sql: string, parameters?: unknown[], options?: RunOptions): Promise<ResultSet[]> {
    return this.once(session => session.resultSets(sql, parameters, options), options);
  }

  script(sql: string, options?: RunOptions): Promise<void> {
    return this.once(session => session.script(sql, options), options);
  }

  copy(sql: string, chunks: Iterable<string>, options?: RunOptions): Promise<number> {
    return this.once(session => session.copy(sql, chunks, options), options);
  }

  async *stream(sql: string, parameters: unknown[], options?: RunOptions): AsyncIterable<StoredRow[]> {
    const [session, release] = await this.hold(options);
    try {
      yield* session.stream(sql, parameters, options);
    } catch (error) {
      // The error that matters is the one that led here.
      await release().catch(() => undefined);
      throw error;
    } finally {
      await release();
    }
  }

  /** Keeps a session until the function that comes with it is called. Only its first call can fail. */
  protected hold(options?: RunOptions): Promise<readonly [Session, () => Promise<void>]> {
    return new Promise((resolve, reject) => {
      let isReleased = false;
      const held: Promise<void> = this.once(
        session =>
          new Promise<void>(end => {
            const release = async (): Promise<void> => {
              if (isReleased) return;
              isReleased = true;
              end();
              await held;
            };
            resolve([session, release]);
          }),
        options,
      );
      held.catch(reject);
    });
  }

  private once<Result>(work: Work<Result>, options: RunOptions | undefined): Promise<Result> {
    return this.use(work, { signal: options?.signal, retry: false });
  }
}
