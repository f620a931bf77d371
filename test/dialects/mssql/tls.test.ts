import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { connect } from '../../../src/index.js';
import { store } from './store.js';

const [PRELOGIN, LOGIN] = [0x12, 0x10];

/** A packet's header, and the one option of a pre-login answer: encryption is not supported. */
const NO_TLS = Buffer.from([4, 1, 0, 15, 0, 0, 1, 0, 1, 0, 6, 0, 1, 0xff, 2]);

/** Connects to a server that offers no TLS, and gives the types of the packets that it got. */
async function attempt(parameters: string): Promise<{ error: unknown; packets: number[] }> {
  const packets: number[] = [];
  const server = createServer(socket =>
    socket.on('data', ([type]: Buffer) => {
      packets.push(type);
      if (type === PRELOGIN) socket.write(NO_TLS);
      else socket.end();
    }),
  );
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `mssql://app:secret@127.0.0.1:${(server.address() as AddressInfo).port}/shop${parameters}`;
  return { error: await connect(store, url).catch((error: unknown) => error), packets };
}

it.each(['', '?trustServerCertificate=true'])(
  'sends no password to a server without TLS: %j',
  async parameters => {
    expect(await attempt(parameters)).toMatchObject({
      error: { name: 'ConnectionError', message: expect.stringContaining('offers no TLS') },
      packets: [PRELOGIN],
    });
  },
);

it('logs in without TLS when told to', async () => {
  expect((await attempt('?encrypt=false')).packets).toEqual([PRELOGIN, LOGIN]);
});
