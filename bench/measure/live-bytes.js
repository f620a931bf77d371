/** The heap, and the typed arrays outside it. It needs --expose-gc. */
export function liveBytes() {
  // The second collection waits until the first has freed its typed arrays.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
