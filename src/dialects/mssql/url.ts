import type { ConnectionAuthentication, ConnectionConfiguration, ConnectionOptions } from 'tedious';
import { invalidUrl } from '../shared/drivers.js';
import { parseServerUrl, takeParameter, type ServerUrl } from '../shared/server-url.js';

const FLAGS = ['trustServerCertificate', 'multiSubnetFailover', 'readOnlyIntent'] as const;
const TEXTS = ['instanceName', 'appName', 'workstationId', 'serverName'] as const;

const AUTHENTICATIONS =
  'password, ntlm, azure-default, azure-managed-identity, azure-service-principal or azure-password';

function flag(name: string, text: string): boolean {
  return /^(?:true|false)$/i.test(text)
    ? /^t/i.test(text)
    : invalidUrl(`${name} in the URL must be true or false.`);
}

function authenticationOf(url: ServerUrl): ConnectionAuthentication {
  const { user: userName, password } = url;
  const needed = (name: string): string =>
    takeParameter(url, name) ?? invalidUrl(`This kind of authentication needs ${name} in the URL.`);
  const identity = userName ? { clientId: userName } : {};
  switch (takeParameter(url, 'authentication') ?? 'password') {
    case 'password':
      return { type: 'default', options: { userName, password } };
    case 'ntlm':
      return { type: 'ntlm', options: { userName, password, domain: needed('domain') } };
    case 'azure-default':
      return { type: 'azure-active-directory-default', options: identity };
    case 'azure-managed-identity':
      return { type: 'azure-active-directory-msi-vm', options: identity };
    case 'azure-service-principal':
      return {
        type: 'azure-active-directory-service-principal-secret',
        options: { clientId: userName, clientSecret: password, tenantId: needed('tenantId') },
      };
    case 'azure-password':
      return {
        type: 'azure-active-directory-password',
        options: { userName, password, clientId: needed('clientId'), tenantId: needed('tenantId') },
      };
    default:
      return invalidUrl(`authentication in the URL must be ${AUTHENTICATIONS}.`);
  }
}

/** Reads `mssql://user:password@host:port/database?option=value`. The link is encrypted unless it says otherwise. */
export function parseMssqlUrl(text: string): ConnectionConfiguration {
  const url = parseServerUrl(text, ['mssql', 'sqlserver']);
  if (url.hosts.includes(',')) invalidUrl('A mssql:// URL takes one host, and a colon before its port.');
  const [, host, port] = /^\[?(.*?)\]?(?::(\d+))?$/.exec(url.hosts)!;
  const encrypt = takeParameter(url, 'encrypt') ?? 'true';
  const options: ConnectionOptions = { encrypt: encrypt === 'strict' ? encrypt : flag('encrypt', encrypt) };
  for (const name of [...FLAGS, ...TEXTS]) {
    const value = takeParameter(url, name);
    const isFlag = (FLAGS as readonly string[]).includes(name);
    if (value !== undefined) Object.assign(options, { [name]: isFlag ? flag(name, value) : value });
  }
  if (url.database) options.database = url.database;
  // A port reaches the instance without asking the server's browser service for it.
  if (port) delete Object.assign(options, { port: Number(port) }).instanceName;
  const authentication = authenticationOf(url);
  if (url.parameters.size > 0) {
    invalidUrl(
      `A mssql:// URL takes only these options: encrypt, authentication, ${[...FLAGS, ...TEXTS].join(', ')}. For others, give mssql() a tedious configuration.`,
    );
  }
  return { server: host || 'localhost', authentication, options };
}
