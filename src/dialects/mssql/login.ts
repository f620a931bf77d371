import type { ConnectionConfiguration, Connection as Link } from 'tedious';
import { UnsupportedError } from '../../errors/index.js';
import type { LoginSettings } from '../../sql/driver.js';
import { invalidUrl } from '../shared/drivers.js';

/** The configuration with the `tls` option of `connect`. */
export function withTls(login: ConnectionConfiguration, { tls }: LoginSettings): ConnectionConfiguration {
  if (!tls) return login;
  const { verify = 'full', ...certificates } = tls;
  if (login.options?.encrypt === false || login.options?.trustServerCertificate !== undefined)
    invalidUrl('TLS is set both in the URL and by the tls option. Keep one of them.');
  if (verify === 'ca') {
    throw new UnsupportedError(
      "The SQL Server driver checks a certificate's authority only together with its host name. Give that name as serverName in the URL.",
    );
  }
  const options = {
    ...login.options,
    trustServerCertificate: verify === 'none',
    cryptoCredentialsDetails: certificates as object,
  };
  return { ...login, options };
}

/** The configuration for one new connection, with what the `credentials` option gives now. */
export async function withCredentials(
  login: ConnectionConfiguration,
  { credentials }: LoginSettings,
): Promise<ConnectionConfiguration> {
  if (!credentials) return login;
  const { user, password } = await credentials();
  const { authentication = { type: 'default', options: {} } } = login;
  if (authentication.type !== 'default' && authentication.type !== 'ntlm')
    throw new UnsupportedError(
      'On SQL Server, the credentials option gives a password, which this kind of authentication does not take.',
    );
  const options = { ...authentication.options, password, ...(user !== undefined && { userName: user }) };
  return { ...login, authentication: { ...authentication, options } as typeof authentication };
}

/** Asked to encrypt, the driver still logs in without TLS where the server offers none. This stops it before the password. */
export function insistOnTls(link: Link): void {
  // With `strict`, TLS comes before anything else.
  if (link.config.options.encrypt !== true) return;
  const sendLogin = link.sendLogin7Packet.bind(link);
  let isSecure = false;
  link.on('secure', () => (isSecure = true));
  link.sendLogin7Packet = () => {
    if (!isSecure) {
      const message = 'The server offers no TLS. To connect without it, set encrypt to false';
      throw Object.assign(new Error(message), { code: 'EENCRYPT' });
    }
    // The server may send the client on to another.
    isSecure = false;
    sendLogin();
  };
}
