import { execFileSync } from 'node:child_process';
import type { Raw, Target } from '../support/index.js';

/** The `sqlite3` client dumps a full-text table by writing to the schema table, which the driver does not allow. */
async function dumpSqlite(raw: Raw): Promise<string> {
  const objects = await raw.query<{ type: string; name: string; sql: string }>(
    `SELECT type, name, sql FROM sqlite_schema WHERE sql IS NOT NULL AND name NOT LIKE 'sqlite%'
     AND name NOT IN (SELECT name FROM pragma_table_list WHERE type = 'shadow') ORDER BY type <> 'table', rowid`,
  );
  const lines = ['PRAGMA foreign_keys = OFF'];
  for (const { type, name, sql } of objects) {
    lines.push(sql);
    if (type !== 'table') continue;
    const stored = await raw.query<{ name: string }>('SELECT name FROM pragma_table_info(?)', [name]);
    const columns = [
      ...(sql.includes('VIRTUAL') ? ['rowid'] : []),
      ...stored.map(column => `"${column.name}"`),
    ];
    const values = columns.map(column => `quote(${column})`).join(` || ', ' || `);
    for (const { row } of await raw.query<{ row: string }>(`SELECT ${values} AS row FROM "${name}"`))
      lines.push(`INSERT INTO "${name}" (${columns.join(', ')}) VALUES (${row})`);
  }
  return `${lines.join(';\n')};\n`;
}

function dumpPostgres(url: string): string {
  const script = execFileSync('pg_dump', ['--column-inserts', '--no-owner', '--no-privileges', url], {
    encoding: 'utf8',
    env: { ...process.env, PGTZ: 'UTC' },
  });
  return script.replace(/^(?:--|\\).*\n/gm, '').replace(/\n+/g, '\n');
}

function dumpMysql(url: string, isMariadb: boolean): string {
  const { hostname, port, username, password, pathname } = new URL(url);
  const login = [`--user=${decodeURIComponent(username)}`, `--password=${decodeURIComponent(password)}`];
  const form = ['--compact', '--hex-blob', '--complete-insert', '--default-character-set=utf8mb4'];
  const script = execFileSync(
    isMariadb ? 'mariadb-dump' : 'mysqldump',
    [
      `--host=${hostname}`,
      `--port=${port || 3306}`,
      ...login,
      ...form,
      ...(isMariadb ? [] : ['--set-gtid-purged=OFF']),
      pathname.slice(1),
    ],
    { encoding: 'utf8' },
  );
  const forDriver = script
    .replace(/^(?:DELIMITER|\/\*M!999999).*\n/gm, '')
    .replace(/\/\*!50017 DEFINER=.*?\*\/ /g, '')
    .replaceAll(';;\n', ';\n');
  return `SET NAMES utf8mb4;\nSET foreign_key_checks = 0;\nSET sql_mode = 'NO_AUTO_VALUE_ON_ZERO';\n${forDriver}`;
}

/** The whole database as a script that the bare driver can run. */
export async function dump(product: Target['product'], url: string, raw: Raw): Promise<string> {
  if (product === 'sqlite') return dumpSqlite(raw);
  return product === 'postgres' ? dumpPostgres(url) : dumpMysql(url, product === 'mariadb');
}
