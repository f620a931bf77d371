import { mysqlRaw, postgresRaw, sqliteRaw, type Raw } from '../../support/raw.js';
import type { Process } from './processes.js';

let databases = 0;

/** Runs one statement through the bare driver, on a connection of its own. */
export async function ask<Row = Record<string, unknown>>(url: string, sql: string): Promise<Row[]> {
  const open = url.startsWith('postgres') ? postgresRaw : mysqlRaw;
  const raw: Raw = url.startsWith('sqlite:') ? sqliteRaw(url.slice(7)) : open(url.replace(/\?.*/, ''));
  return raw.query<Row>(sql).finally(() => raw.close());
}

/** A database server on loopback that belongs to one test file. */
export abstract class Server {
  process!: Process;

  constructor(
    readonly folder: string,
    readonly port: number,
  ) {}

  abstract url(database?: string): string;
  /** How many clients are connected to the database. */
  abstract connections(database: string): Promise<number>;
  protected abstract spawn(): Process;

  async start(): Promise<this> {
    this.process = this.spawn();
    await this.process.until('the server answers', () => this.ask('SELECT 1'));
    return this;
  }

  kill(): Promise<void> {
    return this.process.kill();
  }

  ask<Row = Record<string, unknown>>(sql: string): Promise<Row[]> {
    return ask(this.url(), sql);
  }

  async createDatabase(): Promise<string> {
    const name = `ledger_${++databases}`;
    await this.ask(`CREATE DATABASE ${name}`);
    return name;
  }
}

/** One URL with the hosts of all. */
export function urlOfAll(servers: readonly Server[], database: string): string {
  return servers[0]
    .url(database)
    .replace(/127\.0\.0\.1:\d+/, servers.map(({ port }) => `127.0.0.1:${port}`).join());
}
