import { createConnection, createServer, type AddressInfo, type Socket } from 'node:net';
import type { Target } from './index.js';

/** `before` drops the message and the link; `after` lets the server have it, and drops the reply. */
type Cut = { readonly text: string; readonly when: 'before' | 'after' };

/** Stands on loopback between Mortise and a test database, and breaks the link on demand. */
export class Proxy {
  private readonly sockets = new Set<Socket>();
  private cut: Cut | undefined;
  private isSilent = false;

  constructor(private readonly target: Pick<Target, 'name' | 'defer'>) {}

  /** For the `via` option of `open`. */
  readonly via = async (url: string): Promise<string> => {
    const address = new URL(url);
    const host = address.hostname;
    const port = Number(address.port || { postgres: 5432, mssql: 1433 }[this.target.name as string] || 3306);
    const server = createServer(client => this.join(client, createConnection(port, host)));
    await new Promise<void>(resolve => server.listen(0, '127.0.0.1', resolve));
    this.target.defer(() => {
      this.cutAll();
      server.close();
    });
    address.host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
    return address.href;
  };

  /** Breaks the link that next sends this text. */
  cutAt(text: string, when: Cut['when']): void {
    this.cut = { text, when };
  }

  cutAll(): void {
    for (const socket of this.sockets) socket.destroy();
  }

  /** Passes nothing on any more and closes nothing, like a network that has gone. */
  silence(isSilent = true): void {
    this.isSilent = isSilent;
  }

  private join(client: Socket, server: Socket): void {
    let dropsReply = false;
    const end = () => [client, server].forEach(socket => socket.destroy());
    for (const socket of [client, server]) {
      this.sockets.add(socket.setNoDelay());
      socket.on('error', end).on('close', end);
    }
    client.on('data', data => {
      const cut =
        this.cut && data.includes(this.cut.text, 0, this.target.name === 'mssql' ? 'utf16le' : 'utf8')
          ? this.cut
          : undefined;
      if (cut) this.cut = undefined;
      if (cut?.when === 'before') return end();
      dropsReply ||= cut !== undefined;
      if (!this.isSilent) server.write(data);
    });
    server.on('data', data => (dropsReply ? end() : this.isSilent || client.write(data)));
  }
}
