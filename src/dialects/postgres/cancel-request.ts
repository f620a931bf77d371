import { connect, type NetConnectOpts } from 'node:net';

const CANCEL_CODE = 80_877_102;
export const CANCEL_PATIENCE = 3000;

/** What the server gave a connection at its start. Later protocols have longer secrets. */
export interface Backend {
  readonly pid: number;
  readonly secret: number | Uint8Array;
}

/**
 * Asks for a statement to be stopped, and leaves it to the other side to hang up. postgres.js hangs up
 * first, on which PgBouncer 1.18 exits.
 */
export function requestCancel(address: NetConnectOpts, { pid, secret }: Backend): Promise<void> {
  const packet = Buffer.alloc(12 + (typeof secret === 'number' ? 4 : secret.length));
  packet.writeUInt32BE(packet.length, 0);
  packet.writeUInt32BE(CANCEL_CODE, 4);
  packet.writeUInt32BE(pid >>> 0, 8);
  if (typeof secret === 'number') packet.writeUInt32BE(secret >>> 0, 12);
  else packet.set(secret, 12);
  return new Promise((resolve, reject) => {
    const socket = connect(address)
      .on('error', reject)
      .on('close', () => resolve());
    socket.setTimeout(10 * CANCEL_PATIENCE, () => socket.destroy());
    socket.unref().resume().write(packet);
  });
}
