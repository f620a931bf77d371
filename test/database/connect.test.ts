import { createServer, type AddressInfo, type Socket } from 'node:net';
import { inspect } from 'node:util';
import mysql2 from 'mysql2/promise';
import pg from 'pg';
import postgresJs from 'postgres';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseConnectionString } from '../../src/dialects/connection-string.js';
import { mysql } from '../../src/dialects/mysql/index.js';
import { postgres } from '../../src/dialects/postgres/index.js';
import {
  connect,
  ConnectionError,
  defineModel,
  entity,
  ModelError,
  t,
  UnsupportedError,
} from '../../src/index.js';
import { eachDatabase } from '../support/index.js';
import { bank } from './accounts.js';

const SECRET = 'hunter2';

/** The error must be one line, and hold the password nowhere that a logger would look. */
async function failureOf(attempt: Promise<unknown>) {
  const error = await attempt.then(
    () => expect.unreachable(),
    thrown => thrown,
  );
  expect(error.message).not.toContain('\n');
  expect(inspect(error, { depth: 6 })).not.toContain(SECRET);
  return error;
}

/** A server on loopback that is no database. */
async function listen(onConnection: (socket: Socket) => void) {
  const server = createServer(socket => {
    onTestEnd.push(socket.on('error', () => {}));
    onConnection(socket);
  });
  const onTestEnd: Socket[] = [];
  await new Promise<void>(resolve => server.listen(0, '127.0.0.1', resolve));
  const close = () => {
    for (const socket of onTestEnd) socket.destroy();
    return new Promise<void>(resolve => server.close(() => resolve()));
  };
  onTestFinished(close);
  return { port: (server.address() as AddressInfo).port, close };
}

describe('connect', () => {
  it.each([
    '',
    'music.db',
    `app:${SECRET}@127.0.0.1/music`,
    `oracle://app:${SECRET}@127.0.0.1/music`,
    `postgres:app:${SECRET}@127.0.0.1`,
    `postgres://app:${SECRET}@127.0.0.1:99999/music`,
    `postgres://app:1/${SECRET}@127.0.0.1/music`,
    `postgres://app:1?${SECRET}@127.0.0.1/music`,
    `mysql://app:1#${SECRET}@127.0.0.1/music`,
    `mysql://app:${SECRET}/music`,
    `mysql://app:${SECRET}@127.0.0.1/music?ssl-mode=maybe`,
    `postgres://app:${SECRET}@127.0.0.1/music?driver=other`,
    `Host=127.0.0.1;Password=a;${SECRET}=b`,
    `Host=127.0.0.1;Password=a;${SECRET}`,
    `Server=127.0.0.1;Database=music;User Id=app;Password=${SECRET}`,
    'sqlite:',
    'sqlite::memory:?cache=shared',
    undefined,
    {},
  ])('refuses the target %j', async target => {
    const error = await failureOf(connect(bank, target as string));
    expect(error).toBeInstanceOf(ConnectionError);
    expect(error.code).toBe('URL_INVALID');
  });

  it.each([
    [{ pool: { max: 0 } }, 'pool.max of connect must be a positive integer'],
    [{ pool: { size: 1 } }, 'no option pool.size'],
    [{ timeout: '5' }, 'timeout of connect must be'],
    [{ retry: { maxAttempts: 1.5 } }, 'retry.maxAttempts'],
    [{ log: true }, 'must be a function'],
  ])('refuses the options %j', async (options, message) => {
    await expect(connect(bank, 'sqlite::memory:', options as never)).rejects.toThrow(message);
  });

  it('asks for a model first', async () => {
    await expect(connect('sqlite::memory:' as never, bank as never)).rejects.toThrow(ModelError);
  });

  describe.each(['postgres://ADDRESS/music', 'postgres://ADDRESS/music?driver=pg', 'mysql://ADDRESS/music'])(
    'to %s',
    pattern => {
      const attempt = (port: number) =>
        failureOf(
          connect(bank, pattern.replace('ADDRESS', `app:${SECRET}@127.0.0.1:${port}`), {
            pool: { acquireTimeout: 200 },
          }),
        );
      const unreachable = (port: number) => ({
        name: 'ConnectionError',
        code: 'CONNECTION_FAILED',
        message: expect.stringMatching(
          new RegExp(`^Cannot reach the \\w+ database "music" at 127.0.0.1:${port}: `),
        ),
      });

      it('names a server that is not running', async () => {
        const { port, close } = await listen(() => {});
        await close();
        expect(await attempt(port)).toMatchObject(unreachable(port));
      });

      it.each([
        ['never answers', () => {}],
        ['hangs up', (socket: Socket) => void socket.destroy()],
      ])('names a server that %s', async (_, behave) => {
        const { port } = await listen(behave);
        expect(await attempt(port)).toMatchObject(unreachable(port));
      });
    },
  );
});

describe('an ADO connection string', () => {
  it.each([
    ['Data Source=my data/app.db;Cache=Shared', { url: 'sqlite:my data/app.db' }],
    ['Filename=app.db;Mode=ReadOnly', { url: 'sqlite:app.db?mode=ro' }],
    ['Data Source=:memory:', { url: 'sqlite::memory:' }],
    [
      'Host=db;Port=6432;Database=shop;Username=app;Password="a;b""@/";SSL Mode=VerifyFull;Maximum Pool Size=3;Timeout=2;Command Timeout=0',
      { url: 'postgres://app:a%3Bb%22%40%2F@db:6432/shop?sslmode=verify-full', max: 3, acquireTimeout: 2000 },
    ],
    [
      ' server = db ; port=5432; database=shop; user id=app; password=a=b;; ',
      { url: 'postgres://app:a%3Db@db:5432/shop' },
    ],
    ['Host=::1;Database=shop', { url: 'postgres://[::1]/shop' }],
    [
      "Server=db;Database=shop;Uid=app;Pwd='it''s';SslMode=Required;Default Command Timeout=5",
      { url: "mysql://app:it's@db/shop?sslmode=required", timeout: 5000 },
    ],
    ['Provider=MariaDB;Server=db,3307;Database=shop;User Id=app', { url: 'mysql://app@db:3307/shop' }],
    [
      'Server=tcp:db,1433;Initial Catalog=shop;User Id=sa;Encrypt=True',
      { url: 'mssql://sa@db:1433/shop?encrypt=true' },
    ],
  ])('%s', (text, settings) => {
    expect(parseConnectionString(text)).toEqual(settings);
  });
});

eachDatabase('connecting', target => {
  it('takes an ADO connection string', async () => {
    const { db, raw } = await target.open(bank, {
      via(url) {
        if (target.name === 'sqlite') return `Data Source=${url.slice('sqlite:'.length)}`;
        const { hostname, port, pathname, username, password, searchParams } = new URL(url);
        const options =
          target.name === 'mssql' ? [...searchParams].map(pair => `;${pair.join('=')}`).join('') : '';
        const login = `User Id=${decodeURIComponent(username)};Password="${decodeURIComponent(password)}"`;
        return `Provider=${target.name};Server=${hostname};Port=${port};Database=${pathname.slice(1)};${login}${options}`;
      },
    });
    await raw.exec('INSERT INTO accounts VALUES (1, 0)');
    expect(await db.accounts.count()).toBe(1);
  });
});

class Sample {
  id!: bigint;
  at!: Date;
  price!: `${number}`;
  data!: { someKey: string };
}
const samples = defineModel({
  samples: entity(Sample, {
    id: t.bigint().key(),
    at: t.timestamp(),
    price: t.decimal(30, 10),
    data: t.json<Sample['data']>(),
  }),
});

eachDatabase(
  'a server',
  target => {
    it('names a login that it refuses', async () => {
      const url = new URL((await target.createDatabase()).url);
      Object.assign(url, { username: 'mortise_nobody', password: SECRET });
      expect(await failureOf(connect(bank, url.href))).toMatchObject({
        name: 'ConnectionError',
        code: 'LOGIN_FAILED',
        // Oracle's MySQL treats an unknown user as one with some way of logging in, which it picks by the name.
        message: expect.stringMatching(
          target.isPooled
            ? /authentication failed/
            : target.product === 'mysql'
              ? /refused the login/
              : /mortise_nobody/,
        ),
      });
    });

    it.runIf(target.product === 'mysql')(
      'says how to send a password, which then works, also for a pool',
      async () => {
        const { url, raw } = await target.createDatabase();
        const login = new URL(url);
        const user = login.pathname.slice(1);
        Object.assign(login, { username: user, password: SECRET });
        await raw.exec(`CREATE USER ${user} IDENTIFIED BY '${SECRET}'; GRANT ALL ON ${user}.* TO ${user}`);
        target.defer(() => raw.exec(`DROP USER ${user}`));
        expect(await failureOf(connect(bank, login.href))).toMatchObject({
          code: 'LOGIN_FAILED',
          message: expect.stringMatching(/tls option.*allowPublicKeyRetrieval=true/),
        });
        const pool = mysql2.createPool({ uri: login.href, allowPublicKeyRetrieval: true });
        target.defer(() => pool.end());
        for (const way of [
          `${login.href}?allowPublicKeyRetrieval=true`,
          `${login.href}?ssl-mode=required`,
          mysql(pool),
        ]) {
          // The server then asks for the password itself again.
          await raw.exec(`ALTER USER ${user} IDENTIFIED BY '${SECRET}'`);
          const { db } = await target.open(bank, { url, create: true, via: () => way });
          expect(await db.accounts.count()).toBe(0);
        }
      },
    );

    it('names a database that is missing when it is first used', async () => {
      const { url } = await target.createDatabase({ exists: false });
      const { db } = await target.open(bank, { url });
      expect(await failureOf(db.accounts.count())).toMatchObject({ code: 'DATABASE_NOT_FOUND' });
      await db.schema.ensureCreated();
      expect(await db.accounts.count()).toBe(0);
    });
  },
  { everyDriver: true, only: ['postgres', 'mysql', 'mssql'] },
);

// SQL Server's driver has no pool that a user could bring.
eachDatabase(
  "a server's driver",
  target => {
    /** Each is set up to lose or change values, as an application's own pool may be. */
    function ownPool(url: string) {
      const plainUrl = url.replace(/[?&]driver=pg/, '');
      if (target.driver === 'mysql') {
        const pool = mysql2.createPool({
          uri: url,
          connectionLimit: 1,
          decimalNumbers: true,
          nestTables: true,
          timezone: '+05:00',
          typeCast: (field, next) => (field.type === 'NEWDECIMAL' ? Number(next()) : next()),
        });
        pool.pool.on('connection', connection => connection.query("SET time_zone = '-08:00', sql_mode = ''"));
        return { driver: mysql(pool), use: () => pool.query('SELECT 1'), end: () => pool.end() };
      }
      if (target.driver === 'pg') {
        const pool = new pg.Pool({
          connectionString: plainUrl,
          max: 1,
          types: { getTypeParser: () => Number },
        });
        return { driver: postgres(pool), use: () => pool.query('SELECT 1'), end: () => pool.end() };
      }
      const types = { loose: { to: 1700, from: [20, 1700], parse: Number, serialize: String } };
      const pool = postgresJs(plainUrl, { max: 1, transform: postgresJs.camel, types, onnotice: () => {} });
      return { driver: postgres(pool), use: () => pool`SELECT 1`, end: () => pool.end() };
    }

    it("is reached through a pool of the user's own, whatever its settings, which stays open", async () => {
      const { url } = await target.createDatabase();
      const own = ownPool(url);
      target.defer(own.end);
      const { db } = await target.open(samples, { url, create: true, via: () => own.driver });
      const values = {
        id: 9007199254740993n,
        at: new Date('2026-01-31T23:59:59.999Z'),
        price: '12345678901234567890.0123456789' as const,
        data: { someKey: 'a', some_key: 'b' },
      };
      await db.transaction(uow => void uow.samples.create(values));
      expect({ ...(await db.samples.get(values.id)) }).toEqual(values);
      await expect(db.queryContext.session.admin.drop()).rejects.toThrow(UnsupportedError);
      await db.close();
      await expect(own.use()).resolves.toBeDefined();
    });
  },
  { everyDriver: true, only: ['postgres', 'mysql'] },
);
