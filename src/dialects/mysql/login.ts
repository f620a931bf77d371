import { Socket } from 'node:net';
import type { ConnectionOptions, SslOptions } from 'mysql2';
import type { LoginSettings, TlsOptions } from '../../sql/driver.js';
import { tlsGivenTwice } from '../shared/drivers.js';

function sslOf({ verify = 'full', ...files }: TlsOptions): SslOptions {
  return {
    ...(files as SslOptions),
    rejectUnauthorized: verify !== 'none',
    verifyIdentity: verify === 'full',
  };
}

/** The driver gives this function a connection's own settings, and reads the login from them once the server greets. */
function dialling(
  credentials: LoginSettings['credentials'],
): (link: { config: ConnectionOptions }) => Socket {
  return ({ config }) => {
    const socket = new Socket()
      .setNoDelay()
      .setKeepAlive(config.enableKeepAlive, config.keepAliveInitialDelay);
    const dial = async (): Promise<void> => {
      const { user = config.user, password } = (await credentials?.()) ?? config;
      Object.assign(config, { user, password });
      if (socket.destroyed || socket.writableEnded) return;
      if (config.socketPath) socket.connect(config.socketPath);
      else socket.connect(config.port!, config.host!);
    };
    // For an address the driver names no host, and Node would check the certificate against `localhost`.
    Object.assign(socket, { _host: config.host });
    dial().catch((error: Error) => socket.destroy(error));
    return socket;
  };
}

export function withLogin(given: ConnectionOptions, { tls, credentials }: LoginSettings): ConnectionOptions {
  if (tls && given.ssl) tlsGivenTwice();
  const ssl = tls ? sslOf(tls) : given.ssl;
  return ssl || credentials ? { ...given, ssl, stream: dialling(credentials) } : given;
}
