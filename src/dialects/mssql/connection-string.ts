import { invalidUrl } from '../shared/drivers.js';
import { formatServerUrl } from '../shared/server-url.js';

/** Takes the value of the first of these keywords that the string has, each in lower case without spaces. */
export type TakeKeyword = (...keywords: string[]) => string | undefined;

/** These tune SqlClient's pool and its retries, which Mortise has options of its own for. */
const IGNORED = [
  'multipleactiveresultsets',
  'connectretrycount',
  'connectretryinterval',
  'loadbalancetimeout',
  'poolblockingperiod',
  'packetsize',
];

const AUTHENTICATIONS = new Map(
  Object.entries({
    sqlpassword: 'password',
    activedirectorydefault: 'azure-default',
    activedirectorymanagedidentity: 'azure-managed-identity',
    activedirectorymsi: 'azure-managed-identity',
  }),
);

const SERVER = /^(?:tcp:)?\s*([^\\,]*?)\s*(?:\\([^,]*?))?\s*(?:,\s*(\d+))?$/i;

function flag(keyword: string, value: string): string {
  if (/^(?:true|yes|mandatory|sspi)$/i.test(value)) return 'true';
  return /^(?:false|no|optional)$/i.test(value)
    ? 'false'
    : invalidUrl(`${keyword} in the connection string must be True or False.`);
}

function authenticationOf(take: TakeKeyword): string | undefined {
  if (flag('Integrated Security', take('integratedsecurity', 'trustedconnection') ?? 'false') === 'true') {
    invalidUrl(
      'The SQL Server driver cannot log in as the current Windows user. Give User ID and Password, or use a URL with authentication=ntlm.',
    );
  }
  const name = take('authentication')?.toLowerCase().replaceAll(' ', '');
  if (name === undefined) return undefined;
  return (
    AUTHENTICATIONS.get(name) ??
    invalidUrl(
      'Authentication must be Sql Password, Active Directory Default or Active Directory Managed Identity. Other kinds need a URL.',
    )
  );
}

/** The URL that means what a connection string of SqlClient does. */
export function mssqlUrl(take: TakeKeyword): string {
  const source = take('server', 'datasource', 'address', 'addr', 'networkaddress') ?? '';
  const [, given, instanceName, port = take('port')] = SERVER.exec(source) ?? [];
  if (given === undefined || /^(?:np:|lpc:|admin:|\(localdb\))/i.test(source))
    invalidUrl(
      'The SQL Server driver reaches a server only by TCP, as in Server=host,1433. LocalDB and named pipes are not that.',
    );
  const host = /^(?:|\.|\(local\))$/i.test(given)
    ? 'localhost'
    : /^[\da-f]*:/i.test(given)
      ? `[${given}]`
      : given;

  const flagOf = (keyword: string): string | undefined => {
    const value = take(keyword.toLowerCase());
    return value && (/^strict$/i.test(value) ? 'strict' : flag(keyword, value));
  };
  const options = {
    instanceName,
    encrypt: flagOf('Encrypt'),
    trustServerCertificate: flagOf('TrustServerCertificate'),
    multiSubnetFailover: flagOf('MultiSubnetFailover'),
    readOnlyIntent: /^readonly$/i.test(take('applicationintent') ?? '') ? 'true' : undefined,
    serverName: take('hostnameincertificate'),
    appName: take('applicationname', 'app'),
    workstationId: take('workstationid', 'wsid'),
    authentication: authenticationOf(take),
  };
  take(...IGNORED);
  return formatServerUrl({
    scheme: 'mssql',
    user: take('userid', 'uid', 'user') ?? '',
    password: take('password', 'pwd') ?? '',
    hosts: port ? `${host}:${port}` : host,
    database: take('database', 'initialcatalog') ?? '',
    parameters: new URLSearchParams(
      Object.entries(options).filter((entry): entry is [string, string] => Boolean(entry[1])),
    ),
  });
}
