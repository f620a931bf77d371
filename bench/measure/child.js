// Calls between the benchmark and the processes that it starts.
import { fork, spawnSync } from 'node:child_process';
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
    /**
     * The cores of a virtual machine change speed apart from each other, so timings are comparable only on one.
     * The collector's and the compiler's threads stay free. Gives false where `taskset` is missing.
     */
    pin() {
      const allowed = /: (\d+)/.exec(spawnSync('taskset', ['-pc', String(process.pid)]).stdout ?? '');
      return allowed !== null && spawnSync('taskset', ['-pc', allowed[1], String(child.pid)]).status === 0;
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
