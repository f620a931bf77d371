import { invalidUrl } from './drivers.js';

const SHAPE = /^([a-z]+):\/\/(?:([^/?#]*)@)?([^/?#@]*)(?:\/([^?#@]*))?(?:\?([^#]*))?$/is;
const HOST = /^(?:\[[\da-f:.%\w]+\]|[^\s:[\]]*)(?::(\d{1,5}))?$/i;

/** A server's URL, taken apart. `URL` will not do: it refuses several hosts, and a user with no host. */
export interface ServerUrl {
  readonly scheme: string;
  readonly user: string;
  readonly password: string;
  /** As written: `localhost:5432`, several of them with commas, or nothing. */
  readonly hosts: string;
  readonly database: string;
  readonly parameters: URLSearchParams;
}

/** A `%` that starts no escape stands for itself. */
function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function isHost(text: string): boolean {
  const match = HOST.exec(text);
  return match !== null && Number(match[1] ?? 0) <= 65_535;
}

export function parseServerUrl(url: string, schemes: readonly string[]): ServerUrl {
  const [, scheme = '', login = '', hosts = '', path = '', query = ''] = SHAPE.exec(url.trim()) ?? [];
  const parameters = new URLSearchParams(query);
  const spilledLogin = [...parameters.keys()].some(key => key.includes('@'));
  if (!schemes.includes(scheme.toLowerCase()) || !hosts.split(',').every(isHost) || spilledLogin) {
    invalidUrl(
      `The URL is not of the form ${schemes[0]}://user:password@host:port/database. Percent-encode any / ? # in the password.`,
    );
  }
  const [user, ...password] = login.split(':');
  return {
    scheme: schemes[0],
    user: decode(user),
    password: decode(password.join(':')),
    hosts,
    database: decode(path),
    parameters,
  };
}

export function formatServerUrl({ scheme, user, password, hosts, database, parameters }: ServerUrl): string {
  const login = encodeURIComponent(user) + (password === '' ? '' : `:${encodeURIComponent(password)}`);
  const query = parameters.toString();
  return `${scheme}://${login && `${login}@`}${hosts}/${encodeURIComponent(database)}${query && `?${query}`}`;
}

/** Removes a parameter that is meant for Mortise, and that the driver would not understand. */
export function takeParameter({ parameters }: ServerUrl, name: string): string | undefined {
  const value = parameters.get(name) ?? undefined;
  parameters.delete(name);
  return value;
}
