import { beforeAll, beforeEach, expect } from 'vitest';
import type { Model } from '../../src/index.js';
import type { Opened, OpenOptions, Target } from '../support/index.js';

export interface Shared<M extends Model> extends Opened<M> {
  /** The rows of a raw query, each as a list of values. */
  rows(sql: string): Promise<unknown[][]>;
  count(table: string): Promise<number>;
  /** The statements sent since the last call, without those that begin and end transactions. */
  sent(): string[];
}

/** One database for a whole suite, emptied before each test. */
export function sharedDatabase<M extends Model>(target: Target, model: M, options?: OpenOptions): Shared<M> {
  const shared = {
    rows: async sql => (await shared.raw.query(sql)).map(row => Object.values(row)),
    count: async table => Number((await shared.rows(`select count(*) from "${table}"`))[0][0]),
    sent: () =>
      shared.statements
        .splice(0)
        .filter(sql => !/^(begin|start|commit|savepoint|save tran|release|rollback)/i.test(sql)),
  } as Shared<M>;
  beforeAll(async () => void Object.assign(shared, await target.open(model, options)));
  beforeEach(async () => {
    const tables = new Set(model.metadata(target.name).entities.flatMap(type => type.table?.name ?? []));
    const deletes = [...tables].map(table => `delete from "${table}";`).join(' ');
    if (target.name === 'mssql') await shared.db.schema.clear();
    else
      await shared.raw.exec(
        {
          sqlite: `pragma foreign_keys = off; ${deletes} pragma foreign_keys = on`,
          postgres: `set session_replication_role = replica; ${deletes} reset session_replication_role`,
          mysql: `set foreign_key_checks = 0; ${deletes} set foreign_key_checks = 1`,
        }[target.name],
      );
    shared.statements.length = 0;
  });
  return shared;
}

export function make<T extends object>(ctor: new () => T, values: Partial<T>): T {
  return Object.assign(new ctor(), values);
}

/** The error that a promise rejects with. */
export async function failure<E extends Error>(
  promise: Promise<unknown>,
  ctor: new (...args: never[]) => E,
): Promise<E> {
  const error = await promise.then(
    () => 'no error',
    (thrown: unknown) => thrown,
  );
  expect(error).toBeInstanceOf(ctor);
  return error as E;
}
