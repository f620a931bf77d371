import { messageOf } from '../../errors/caught.js';
import type { Failure, FailureKind } from '../../sql/driver.js';
import { codeOf, socketFailure } from '../shared/drivers.js';

interface ServerError {
  readonly errno?: number;
  readonly sqlState?: string;
  readonly fatal?: boolean;
}

/** From a Galera node that is cut off from its cluster, before it runs anything. */
const NODE_NOT_READY = 1047;

const ERRORS_BY_KIND: Partial<Record<FailureKind, readonly number[]>> = {
  unique: [1022, 1062, 1586],
  foreignKey: [1216, 1217, 1451, 1452],
  check: [3819, 4025],
  notNull: [1048, 1364],
  missingTable: [1146],
  missingColumn: [1054],
  missingDatabase: [1046, 1049],
  deadlock: [1213],
  serialization: [1020],
  lockTimeout: [1205, 3572],
  timeout: [1317, 1969, 3024],
  unreachable: [1040, 1203, NODE_NOT_READY],
  login: [1044, 1045, 1130, 1251, 1524, 1698, 1862, 3118, 3955, 4151],
  // After 1180, an error during a commit, the other nodes of a cluster may have committed.
  lost: [1053, 1152, 1180, 1927, 4031],
  readOnly: [1792, 1836],
};

/** MySQL asks for the password itself at a user's first login after its start, and after any that does not match. */
const NEEDS_TLS =
  'it checks a password only over TLS or a socket. Set the tls option or, on a network that you trust, add ?allowPublicKeyRetrieval=true to the URL';

const NAME = '`((?:[^`]|``)*)`';
const FOREIGN_KEY = new RegExp(`\\.${NAME}, CONSTRAINT ${NAME} FOREIGN KEY \\((.*?)\\) REFERENCES`, 's');
const MARIADB_CHECK = new RegExp(`^CONSTRAINT ${NAME} failed for .*\\.${NAME}$`, 's');

function kindOf(error: unknown): FailureKind {
  const { errno = 0, sqlState = '', fatal } = (error ?? {}) as ServerError;
  const known = Object.entries(ERRORS_BY_KIND).find(([, numbers]) => numbers.includes(errno));
  if (known) return known[0] as FailureKind;
  if (errno === 1290 && /read.only/.test(messageOf(error))) return 'readOnly';
  if (/SSL|CERT/.test(codeOf(error))) return 'refused';
  // The driver closes the connection over a column named like `__proto__`, and would do so again.
  if (messageOf(error).startsWith('The field name (')) return 'syntax';
  if (fatal) return 'lost';
  return sqlState.startsWith('42') ? 'syntax' : 'other';
}

function unquoted(name: string | undefined): string | undefined {
  return name?.replaceAll('``', '`');
}

/** The server reports these only inside its message. */
function detailsOf(kind: FailureKind, text: string, error: unknown): Partial<Failure> {
  switch (kind) {
    case 'unique':
      // MySQL puts the table before the index's name, and MariaDB does not.
      return { constraint: /.* for key '(?:[^']*\.)?(.*)'$/s.exec(text)?.[1] };
    case 'foreignKey': {
      const [, table, constraint, list] = FOREIGN_KEY.exec(text) ?? [];
      return {
        table: unquoted(table),
        constraint: unquoted(constraint),
        columns: list
          ? [...list.matchAll(new RegExp(NAME, 'g'))].map(([, name]) => unquoted(name)!)
          : undefined,
        stillReferenced: text.startsWith('Cannot delete or update a parent row'),
      };
    }
    case 'check': {
      const [, constraint, table] = MARIADB_CHECK.exec(text) ?? /'(.*)'/s.exec(text) ?? [];
      return { constraint: unquoted(constraint), table: unquoted(table) };
    }
    case 'notNull':
      return { columns: /'(.*?)' (?:cannot|doesn't)/s.exec(text)?.slice(1) };
    case 'unreachable':
      return { isFull: (error as ServerError).errno !== NODE_NOT_READY };
    case 'missingTable':
      return { table: /'[^.]*\.(.*)' doesn/s.exec(text)?.[1] };
    default:
      return {};
  }
}

export function describeMysqlError(error: unknown): Failure {
  const fromSocket = socketFailure(error);
  if (fromSocket) return fromSocket;
  if (codeOf(error) === 'PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED') return { kind: 'login', message: NEEDS_TLS };
  const text = messageOf(error);
  const kind = kindOf(error);
  const message = text.replace(/\b(value:?|entry|string:?) '.*'(?= for |$)/s, "$1 '…'");
  return { kind, message, ...detailsOf(kind, text, error) };
}
