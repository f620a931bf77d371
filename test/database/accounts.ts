import { defineModel, entity, sql, t } from '../../src/index.js';
import type { Raw } from '../support/index.js';

export class Account {
  id!: number;
  balance!: number;
}

export const bank = defineModel({ accounts: entity(Account, { id: t.int().key(), balance: t.int() }) });

export const insert = (id: number, balance = 0) =>
  sql`INSERT INTO accounts (id, balance) VALUES (${id}, ${balance})`;

export async function idsIn(raw: Raw) {
  return (await raw.query('SELECT id FROM accounts ORDER BY id')).map(({ id }) => id);
}

/** A promise that a test settles by hand, to order the steps of concurrent transactions. */
export function latch() {
  let open!: () => void;
  const opened = new Promise<void>(resolve => (open = resolve));
  return { open, opened };
}
