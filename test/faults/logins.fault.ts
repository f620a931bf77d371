import { execFileSync } from 'node:child_process';
import { chmodSync, chownSync, copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { connect, defineModel, sql, type ConnectOptions } from '../../src/index.js';
import { latch } from '../database/accounts.js';
import { newLedger, open } from './support/checks.js';
import { feeMigration, transfer } from './support/ledger.js';
import { Mariadb } from './support/mariadb.js';
import { Postgres, startPgBouncer } from './support/postgres.js';
import { newFolder, stopEverything, unprivileged, until } from './support/processes.js';
import type { Server } from './support/server.js';

const keys = newFolder();
const pem = (name: string) => readFileSync(`${keys}/${name}`, 'utf8');
const USERS = ['ann', 'bob', 'cat', 'dan'];
const servers = {} as { postgres: Postgres; mysql: Server };

function certify(name: string, ...more: string[]): void {
  const request = [
    'req',
    '-x509',
    '-newkey',
    'ec',
    '-pkeyopt',
    'ec_paramgen_curve:P-256',
    '-nodes',
    '-days',
    '2',
  ];
  execFileSync(
    'openssl',
    [...request, '-subj', `/CN=${name}`, '-keyout', `${name}.key`, '-out', `${name}.crt`, ...more],
    { cwd: keys, stdio: 'pipe' },
  );
}

function securePostgres(folder: string): string[] {
  for (const name of ['ca.crt', 'server.crt', 'server.key'])
    copyFileSync(`${keys}/${name}`, `${folder}/${name}`);
  const { uid, gid } = unprivileged();
  if (uid !== undefined) chownSync(`${folder}/server.key`, uid, gid!);
  chmodSync(`${folder}/server.key`, 0o600);
  const rules = [
    'host all postgres 127.0.0.1/32 trust',
    'hostssl all certified 127.0.0.1/32 cert',
    'hostssl all all 127.0.0.1/32 scram-sha-256',
  ];
  writeFileSync(`${folder}/pg_hba.conf`, rules.join('\n'));
  return ['ssl=on', 'ssl_ca_file=ca.crt'];
}

beforeAll(async () => {
  const signed = ['-CA', 'ca.crt', '-CAkey', 'ca.key', '-addext', 'basicConstraints=CA:FALSE'];
  certify('ca');
  certify('stranger');
  certify('server', ...signed, '-addext', 'subjectAltName=IP:127.0.0.1');
  certify('certified', ...signed);
  [servers.postgres, servers.mysql] = await Promise.all([
    Postgres.create(securePostgres),
    Mariadb.create([
      `--ssl-ca=${keys}/ca.crt`,
      `--ssl-cert=${keys}/server.crt`,
      `--ssl-key=${keys}/server.key`,
    ]),
  ]);
  await servers.postgres.ask('CREATE ROLE certified LOGIN');
  await servers.mysql.ask('CREATE USER certified REQUIRE X509');
  for (const user of USERS) {
    await servers.postgres.ask(`CREATE ROLE ${user} LOGIN PASSWORD 'secret of ${user}'`);
    await servers.mysql.ask(`CREATE USER ${user} IDENTIFIED BY 'secret of ${user}' REQUIRE SSL`);
  }
});
afterAll(stopEverything);

describe.each([
  { title: 'PostgreSQL', kind: 'postgres', query: '' },
  { title: 'PostgreSQL (pg)', kind: 'postgres', query: '?driver=pg' },
  { title: 'MariaDB', kind: 'mysql', query: '' },
] as const)('logging in to $title', ({ kind, query }) => {
  const urlOf = (login: string, host = '127.0.0.1') =>
    servers[kind].url().replace(/\w+@127.0.0.1/, `${login}@${host}`) + query;
  const ann = (host?: string) => urlOf('ann:secret%20of%20ann', host);
  const WHO = sql`SELECT CURRENT_USER AS who`;
  const nameIn = ([{ who }]: Record<string, unknown>[]) => String(who).replace(/@.*/, '');

  async function attempt(url: string, options: ConnectOptions): Promise<string> {
    try {
      const db = await connect(defineModel({}), url, options);
      return await db
        .query(WHO)
        .then(nameIn)
        .finally(() => db.close());
    } catch (error) {
      expect((error as Error).message).not.toContain('secret');
      return (error as { code: string }).code;
    }
  }

  it("checks the server's authority and name, unless told otherwise", async () => {
    const ca = pem('ca.crt');
    expect({
      trusted: await attempt(ann(), { tls: { ca } }),
      plain: await attempt(ann(), {}),
      usualAuthorities: await attempt(ann(), { tls: true }),
      otherAuthority: await attempt(ann(), { tls: { ca: pem('stranger.crt'), verify: 'ca' } }),
      otherName: await attempt(ann('localhost'), { tls: { ca } }),
      anyName: await attempt(ann('localhost'), { tls: { ca: [Buffer.from(ca)], verify: 'ca' } }),
      anyServer: await attempt(ann(), { tls: { verify: 'none' } }),
      twice: await attempt(
        `${ann()}${query ? '&' : '?'}sslmode=${kind === 'mysql' ? 'required' : 'require'}`,
        { tls: true },
      ),
    }).toEqual({
      trusted: 'ann',
      plain: 'LOGIN_FAILED',
      usualAuthorities: 'CONNECTION_REFUSED',
      otherAuthority: 'CONNECTION_REFUSED',
      otherName: 'CONNECTION_REFUSED',
      anyName: 'ann',
      anyServer: 'ann',
      twice: 'OPTION_INVALID',
    });
  });

  it("shows the client's certificate", async () => {
    const tls = { ca: pem('ca.crt'), cert: pem('certified.crt'), key: pem('certified.key') };
    expect(await attempt(urlOf('certified'), { tls })).toBe('certified');
    expect(await attempt(urlOf('certified'), { tls: { ca: tls.ca } })).toBe('LOGIN_FAILED');
  });

  it('asks for credentials for each connection, and keeps each user with its password', async () => {
    let calls = 0;
    const credentials = async () => {
      const user = USERS[calls++ % USERS.length];
      return { user, password: `secret of ${user}` };
    };
    const db = await connect(defineModel({}), urlOf('nobody'), { tls: { ca: pem('ca.crt') }, credentials });
    const all = latch();
    const seen: string[] = [];
    const visit = () =>
      db.transaction(async uow => {
        if (seen.push(nameIn(await uow.query(WHO))) === 8) all.open();
        await all.opened;
      });
    await Promise.all(Array.from({ length: 8 }, visit)).finally(all.open);
    expect(inspect(db, { depth: 10 })).not.toContain('secret');
    await db.close();
    expect(new Set(seen)).toEqual(new Set(USERS));
  });

  it('reports credentials that are wrong, missing or late', async () => {
    const tls = { ca: pem('ca.crt') };
    const using = (credentials: () => unknown, pool = {}) =>
      attempt(urlOf('bob'), { tls, pool, credentials: credentials as never });
    expect(await using(() => ({ password: 'secret of bob' }))).toBe('bob');
    expect(await using(() => ({ password: 'secret of ann' }))).toBe('LOGIN_FAILED');
    expect(await using(() => Promise.reject(new Error('no secret today')))).toBe('CREDENTIALS_FAILED');
    expect(await using(() => 'secret')).toBe('CREDENTIALS_FAILED');
    expect(await using(() => new Promise(() => {}), { acquireTimeout: 300 })).toMatch(
      /^(CREDENTIALS|CONNECTION)_FAILED$/,
    );
  });
});

describe.each(['postgres', 'pg'])('%s behind PgBouncer', driver => {
  let pooler: string;
  beforeAll(async () => void (pooler = await startPgBouncer(servers.postgres)));

  it('names the option that it needs, and works with it', async () => {
    const url = `${pooler}/${(await newLedger(servers.postgres)).name}?driver=${driver}`;
    const transfers = async (options: string) => {
      const db = await open(url + options, { pool: { max: 1 } });
      for (let count = 0; count < 20; count++) await transfer(db, `${options}${count}`);
    };
    await expect(transfers('')).rejects.toThrow('prepare=false');
    await transfers('&prepare=false');
  });

  it('keeps runners apart through a migration of several transactions', async () => {
    const url = `${pooler}/${(await newLedger(servers.postgres)).name}?driver=${driver}&prepare=false`;
    let [waiting, runs] = [0, 0];
    const fee = feeMigration(() => (runs++, until('the other waits', () => waiting > 0)), false);
    const up: typeof fee.up = m => (
      fee.up(m),
      m.sql('CREATE INDEX CONCURRENTLY by_account ON postings (account)')
    );
    const migrate = async () =>
      (await open(url)).schema.migrate({
        migrations: [{ ...fee, up }],
        onProgress: ({ kind }) => void (kind === 'waiting' && waiting++),
      });
    expect((await Promise.all([migrate(), migrate()])).flatMap(({ applied }) => applied)).toHaveLength(1);
    expect(runs).toBe(1);
    expect(await servers.postgres.ask("SELECT 1 FROM pg_locks WHERE locktype = 'advisory'")).toEqual([]);
  });
});
