// Calls between the benchmark and the processes that it starts.
import { fork } from 'node:child_process';
import { once } from 'node:events';

/** Starts a module that calls `serve`. Its `call(name, ...parameters)` runs one command at a time. */
export function startChild(file, execArgv = []) {
  const child = fork(new URL(file, import.meta.url), {
    execArgv,
    env: { ...process.env, TZ: 'UTC', NODE_ENV: 'production' },
  });
  const ended = once(child, 'exit');
  return {
    async call(name, ...parameters) {
      child.send({ name, parameters });
      const died = ended.then(([code, signal]) => [{ error: `The process ended with ${signal ?? code}.` }]);
      const [{ result, error }] = await Promise.race([once(child, 'message'), died]);
      if (error) throw new Error(`${name} failed. ${error}`);
      return result;
    },
    async stop() {
      child.kill();
      await ended;
    },
  };
}

/** Runs one command in a process of its own. */
export async function inChild(file, execArgv, name, ...parameters) {
  const child = startChild(file, execArgv);
  return child.call(name, ...parameters).finally(child.stop);
}

export function serve(commands) {
  process.on('disconnect', () => process.exit());
  process.on('message', async ({ name, parameters }) => {
    try {
      process.send({ result: await commands[name](...parameters) });
    } catch (error) {
      process.send({ error: error.stack });
    }
  });
}
