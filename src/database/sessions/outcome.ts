import type { OutcomeListener } from './base-session.js';

/** Tells every listener, even if one throws, and then throws the first error. */
export async function announceCommit(listeners: readonly OutcomeListener[]): Promise<void> {
  const errors: unknown[] = [];
  for (const listener of listeners) {
    try {
      await listener(true);
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}

/** The latest work is undone first. What a listener throws must not hide why the transaction failed. */
export async function announceRollback(listeners: readonly OutcomeListener[]): Promise<void> {
  for (const listener of [...listeners].reverse()) {
    try {
      await listener(false);
    } catch (error) {
      process.emitWarning(`A rollback listener of Mortise threw: ${String(error)}`);
    }
  }
}
