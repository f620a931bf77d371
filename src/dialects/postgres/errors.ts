import { messageOf } from '../../errors/caught.js';
import type { Failure, FailureKind } from '../../sql/driver.js';
import { codeOf, socketFailure } from '../shared/drivers.js';

/** The fields of a server's error, under the names of pg and of postgres.js. */
interface ServerError {
  readonly severity?: string;
  readonly detail?: string;
  readonly table?: string;
  readonly table_name?: string;
  readonly column?: string;
  readonly column_name?: string;
  readonly constraint?: string;
  readonly constraint_name?: string;
}

const KIND_BY_CODE = new Map<string, FailureKind>([
  ['23502', 'notNull'],
  ['23503', 'foreignKey'],
  ['23001', 'foreignKey'],
  ['23505', 'unique'],
  ['23514', 'check'],
  ['23P01', 'check'],
  ['25006', 'readOnly'],
  ['28000', 'login'],
  ['28P01', 'login'],
  ['3D000', 'missingDatabase'],
  ['40001', 'serialization'],
  ['40P01', 'deadlock'],
  ['42703', 'missingColumn'],
  ['42P01', 'missingTable'],
  ['53300', 'unreachable'],
  ['55P03', 'lockTimeout'],
  ['57014', 'timeout'],
  ['57P03', 'unreachable'],
  ['CONNECT_TIMEOUT', 'unreachable'],
  ['QUEUE_TIMEOUT', 'poolTimeout'],
  ['QUERY_TIMEOUT', 'timeout'],
]);
const LOST_CODE = /^(?:08(?!P01)|57P0[125]|25P03|CONNECTION_|CANCEL_UNANSWERED)/;
// pg gives these no code.
const LOST_MESSAGE = /^Connection terminated|is not queryable$/;
const NO_PASSWORD = /password must be a|password is required|no password/i;
/** PgBouncer gives all of its errors one code. */
const POOLER_KINDS: readonly (readonly [RegExp, FailureKind])[] = [
  [/^no such database|^database ".*" does not exist/s, 'missingDatabase'],
  [/authentication failed|^no such user/, 'login'],
  [/^query_wait_timeout/, 'poolTimeout'],
  [/^no more connections allowed/, 'unreachable'],
];
const STATEMENT_MISPLACED = /^(?:26000|42P05)$/;

function kindOf(code: string, message: string, { severity }: ServerError): FailureKind {
  const known = KIND_BY_CODE.get(code);
  if (known) return known;
  if (code === '08P01')
    return (
      POOLER_KINDS.find(([pattern]) => pattern.test(message))?.[1] ??
      (severity === 'FATAL' ? 'lost' : 'other')
    );
  if (message === 'timeout exceeded when trying to connect') return 'poolTimeout';
  if (/connection timeout$|^timeout expired$/.test(message)) return 'unreachable';
  if (severity === undefined && NO_PASSWORD.test(message)) return 'login';
  if (code.startsWith('42')) return 'syntax';
  // A bad setting in the URL is fatal too, and would be so again.
  const isFatal = severity === 'FATAL' && !code.startsWith('22');
  return isFatal || LOST_CODE.test(code) || LOST_MESSAGE.test(message) ? 'lost' : 'other';
}

/** The detail starts `Key (a, "B")=(`, in any language. */
function keyColumns(detail = ''): string[] | undefined {
  const list = /\((.*?)\)=\(/s.exec(detail)?.[1];
  return list
    ?.match(/"(?:[^"]|"")*"|[^,\s][^,]*/g)
    ?.map(name => name.replace(/^"|"$/g, '').replaceAll('""', '"'));
}

export function describePostgresError(error: unknown): Failure {
  const fromSocket = socketFailure(error);
  if (fromSocket) return fromSocket;
  const fields = (error ?? {}) as ServerError;
  const code = codeOf(error);
  const text = messageOf(error);
  if (STATEMENT_MISPLACED.test(code)) {
    const remedy = 'Behind a pooler in transaction mode, such as PgBouncer, add prepare=false to the URL';
    return { kind: 'syntax', message: `${text}. ${remedy}` };
  }
  const kind = kindOf(code, text, fields);
  // A data exception quotes the value that it could not take.
  const message = code.startsWith('22') ? text.replace(/".*"/s, '"…"') : text;
  if (kind === 'missingTable') {
    const table = /^relation "(.*)" does not exist/s.exec(text)?.[1];
    return table === undefined ? { kind: 'syntax', message } : { kind, message, table };
  }
  const column = fields.column_name ?? fields.column;
  const stillReferenced = text.startsWith('update or delete');
  return {
    kind,
    message,
    table: fields.table_name ?? fields.table,
    constraint: fields.constraint_name ?? fields.constraint,
    // The detail of a row that is still referenced lists the principal's columns.
    columns: column === undefined ? (stillReferenced ? undefined : keyColumns(fields.detail)) : [column],
    stillReferenced,
    isFull: code === '53300',
  };
}
