/** A signal whose timer runs out during `block`, so that it fires as soon as the event loop gets a turn. */
export function overdueSignal() {
  const controller = new AbortController();
  const block = () => {
    setTimeout(() => controller.abort(), 1);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
  };
  return { signal: controller.signal, block };
}
