import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import { connect, createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ENVIRONMENT, folderOf, WITH_TYPESCRIPT } from './support/workspace.js';

const folder = folderOf('docs/web-frameworks.md');
const HOST = '127.0.0.1';

async function freePort(): Promise<number> {
  const server = createServer().listen(0, HOST);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

function isListening(port: number): Promise<boolean> {
  const socket = connect(port, HOST);
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

const headersOf = (token: string) => ({
  authorization: `Bearer ${token}`,
  'content-type': 'application/json',
});

async function startServer(framework: string) {
  const port = await freePort();
  const env = { ...ENVIRONMENT, PORT: String(port), DATABASE_URL: `sqlite:${framework}.db` };
  const child = spawn(process.execPath, [...WITH_TYPESCRIPT, `src/${framework}.ts`], { cwd: folder, env });
  const exited = once(child, 'exit');
  let errors = '';
  child.stdout.resume();
  child.stderr.on('data', text => (errors += text));
  while (!(await isListening(port))) {
    if (child.exitCode !== null) throw new Error(`The server ended:\n${errors}`);
    await new Promise(resolve => setTimeout(resolve, 100));
  }
  return { port, child, exited };
}

describe.each(['fastify', 'express', 'nest'])('the server on %s', framework => {
  let server: Awaited<ReturnType<typeof startServer>>;
  let raw: Sqlite.Database;
  const nameOf = (id: number) => raw.prepare('SELECT name FROM projects WHERE id = ?').pluck().get(id);

  async function send(token: string, method: string, path: string, body?: object) {
    const options = { method, headers: headersOf(token), body: JSON.stringify(body) };
    const response = await fetch(`http://${HOST}:${server.port}${path}`, options);
    return { status: response.status, text: await response.text() };
  }

  beforeAll(async () => {
    server = await startServer(framework);
    raw = new Sqlite(join(folder, `${framework}.db`));
    raw.exec(`
      INSERT INTO sessions (token, tenantId) VALUES ('one', 1), ('two', 2);
      INSERT INTO projects (id, tenantId, name) VALUES (1, 1, 'A'), (2, 1, 'B'), (3, 1, 'C'), (4, 2, 'Theirs');
    `);
  }, 120_000);

  afterAll(() => {
    raw?.close();
    server?.child.kill('SIGKILL');
  });

  it("lists only the rows of the request's tenant", async () => {
    const answers = await Promise.all(['one', 'two'].map(token => send(token, 'GET', '/projects')));
    const names = answers.map(({ text }) => JSON.parse(text).map(({ name }: { name: string }) => name));
    expect(names).toEqual([['A', 'B', 'C'], ['Theirs']]);
  });

  it('saves a change', async () => {
    const { status, text } = await send('one', 'PUT', '/projects/1', { name: 'Renamed', version: 1 });
    expect([status, JSON.parse(text)]).toMatchObject([200, { name: 'Renamed', version: 2 }]);
    expect(nameOf(1)).toBe('Renamed');
  });

  it.each([
    ['an unknown token', 401, 'none', '2', { name: 'X', version: 1 }],
    ["another tenant's row", 404, 'two', '2', { name: 'X', version: 1 }],
    ['an id that is no number', 400, 'one', 'two', { name: 'X', version: 1 }],
    ['a name that is too long', 400, 'one', '2', { name: 'X'.repeat(81), version: 1 }],
    ['a name that is no text', 400, 'one', '2', { name: {}, version: 1 }],
    ['no name', 400, 'one', '2', { version: 1 }],
    ['no version', 400, 'one', '2', { name: 'X' }],
    ['a name that is taken', 409, 'one', '2', { name: 'C', version: 1 }],
    ['another version', 409, 'one', '2', { name: 'X', version: 7 }],
  ])('answers %s with %i, and writes nothing', async (_, status, token, id, body) => {
    expect(await send(token, 'PUT', `/projects/${id}`, body)).toMatchObject({ status });
    expect(nameOf(2)).toBe('B');
  });

  it("keeps the database's own failures from the client", async () => {
    raw.exec('ALTER TABLE projects RENAME TO away');
    const { status, text } = await send('one', 'GET', '/projects');
    raw.exec('ALTER TABLE away RENAME TO projects');
    expect(status).toBe(500);
    expect(text).not.toMatch(/table|projects/);
  });

  it('finishes a running request on SIGTERM, and then ends', async () => {
    const headers = { ...headersOf('one'), expect: '100-continue', connection: 'close' };
    const running = request({ host: HOST, port: server.port, method: 'PUT', path: '/projects/3', headers });
    await once(running, 'continue');
    server.child.kill('SIGTERM');
    await expect.poll(() => isListening(server.port), { timeout: 60_000 }).toBe(false);

    running.end(JSON.stringify({ name: 'Last', version: 1 }));
    const [response] = (await once(running, 'response')) as [IncomingMessage];
    expect(response.resume().statusCode).toBe(200);
    expect(nameOf(3)).toBe('Last');
    // Nest sends itself the signal again when its hooks have run.
    expect(await server.exited).toEqual(framework === 'nest' ? [null, 'SIGTERM'] : [0, null]);
  });
});
