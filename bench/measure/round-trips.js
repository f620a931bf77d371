import { Socket } from 'node:net';

/**
 * Counts the times that `work` sends to a server after hearing from it. That is the same for every library,
 * whatever it logs, and statements that are pipelined count once.
 */
export async function countRoundTrips(work) {
  const heardAtLastWrite = new Map();
  let roundTrips = 0;
  const inherited = Socket.prototype.write;
  Socket.prototype.write = function (...parameters) {
    if (this.remotePort !== undefined && heardAtLastWrite.get(this) !== this.bytesRead) {
      heardAtLastWrite.set(this, this.bytesRead);
      roundTrips++;
    }
    return inherited.apply(this, parameters);
  };
  try {
    return { result: await work(), roundTrips };
  } finally {
    delete Socket.prototype.write;
  }
}
