import { messageOf } from '../../errors/caught.js';
import type { Failure, FailureKind } from '../../sql/driver.js';
import { codeOf } from '../shared/drivers.js';

/** Thrown by a read that outlasts its timeout: the driver blocks, so no timer can stop it. */
export const TIMED_OUT = 'MORTISE_TIMED_OUT';

const KINDS: readonly (readonly [RegExp, FailureKind])[] = [
  [/^SQLITE_(?:BUSY|LOCKED)/, 'busy'],
  [/^SQLITE_(?:CANTOPEN|NOTADB|PERM)/, 'refused'],
  [/^MORTISE_TIMED_OUT$/, 'timeout'],
];

export function isBusy(error: unknown): boolean {
  return codeOf(error).startsWith('SQLITE_BUSY');
}

/** SQLite lists `table.a, table.b`, or names an index that is on expressions. */
function subjectOf(detail: string): Partial<Failure> {
  const index = /^index '(.*)'$/s.exec(detail)?.[1];
  if (index !== undefined) return { constraint: index.replaceAll("''", "'") };
  const names = detail.split(', ');
  const table = names[0].slice(0, names[0].lastIndexOf('.'));
  return { table, columns: names.map(name => name.slice(table.length + 1)) };
}

export function describeSqliteError(error: unknown): Failure {
  const code = codeOf(error);
  const message = messageOf(error);
  const detail = message.slice(message.indexOf(': ') + 2);
  if (message.startsWith('UNIQUE constraint failed: '))
    return { kind: 'unique', message, ...subjectOf(detail) };
  if (code === 'SQLITE_CONSTRAINT_NOTNULL') return { kind: 'notNull', message, ...subjectOf(detail) };
  if (code === 'SQLITE_CONSTRAINT_CHECK') return { kind: 'check', message, constraint: detail };
  // RESTRICT is carried out by a hidden trigger, and has that code.
  if (message === 'FOREIGN KEY constraint failed') return { kind: 'foreignKey', message };
  if (message.startsWith('no such table: ')) {
    return { kind: 'missingTable', message, table: detail.replace(/^main\./, '') };
  }
  if (/^no such column: |^table .* has no column named /s.test(message)) {
    return { kind: 'missingColumn', message: message.replace(/ - should this be a string literal.*/s, '') };
  }
  if (/: syntax error$|^no such /.test(message)) return { kind: 'syntax', message };
  return { kind: KINDS.find(([pattern]) => pattern.test(code))?.[1] ?? 'other', message };
}
