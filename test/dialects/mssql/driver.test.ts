import { describe, expect, it } from 'vitest';
import { parseConnectionString } from '../../../src/dialects/connection-string.js';
import { describeMssqlError } from '../../../src/dialects/mssql/errors.js';
import { mssql } from '../../../src/dialects/mssql/index.js';
import { withCredentials, withTls } from '../../../src/dialects/mssql/login.js';
import { parseMssqlUrl } from '../../../src/dialects/mssql/url.js';
import { storedConversion } from '../../../src/dialects/mssql/values.js';
import { ConnectionError, ValidationError } from '../../../src/index.js';
import { record } from './recorder.js';
import { store } from './store.js';

describe('addresses', () => {
  it('are encrypted unless they say otherwise', () => {
    expect(parseMssqlUrl('mssql://app:p%40ss@db:1444/shop?trustServerCertificate=true')).toEqual({
      server: 'db',
      authentication: { type: 'default', options: { userName: 'app', password: 'p@ss' } },
      options: { encrypt: true, trustServerCertificate: true, database: 'shop', port: 1444 },
    });
  });

  it.each([
    [
      'Server=.\\SQLEXPRESS;Database=shop;User Id=sa;Password=x;TrustServerCertificate=True',
      'mssql://sa:x@localhost/shop?instanceName=SQLEXPRESS&trustServerCertificate=true',
    ],
    [
      'Data Source=tcp:db,1433;Initial Catalog=shop;Encrypt=Strict;MultipleActiveResultSets=True;ApplicationIntent=ReadOnly;App=x',
      'mssql://db:1433/shop?encrypt=strict&readOnlyIntent=true&appName=x',
    ],
    [
      'Server=db;Database=shop;Authentication=Active Directory Default',
      'mssql://db/shop?authentication=azure-default',
    ],
  ])('can be the connection string %s', (text, url) => {
    expect(parseConnectionString(text).url).toBe(url);
    expect(mssql(url).database).toBe('mssql');
  });

  it.each([
    ['Server=db;Initial Catalog=shop;Integrated Security=SSPI', /current Windows user/],
    ['Server=(localdb)\\mssqllocaldb;Initial Catalog=shop', /only by TCP/],
    ['Server=db;Initial Catalog=shop;Encrypt=maybe', /True or False/],
    ['Server=db;Initial Catalog=shop;Password=se;cret=1', /keyword number 4/],
  ])('are refused with a reason: %s', (text, reason) => {
    expect(() => parseConnectionString(text)).toThrow(reason);
  });

  it.each([
    'mssql://db/shop?encript=false',
    'mssql://db/shop?encrypt=1',
    'mssql://db/shop?authentication=ntlm',
    {},
  ])('refuse %j', source => {
    expect(() => mssql(source as never)).toThrow(ConnectionError);
  });
});

describe('the options of connect', () => {
  const login = parseMssqlUrl('mssql://app@db/shop');

  it('give certificates and fresh passwords', async () => {
    expect(withTls(login, { tls: { ca: 'PEM' } }).options).toMatchObject({
      encrypt: true,
      trustServerCertificate: false,
      cryptoCredentialsDetails: { ca: 'PEM' },
    });
    expect(() => withTls(login, { tls: { verify: 'ca' } })).toThrow(/serverName/);
    expect(() => withTls(parseMssqlUrl('mssql://db?encrypt=false'), { tls: {} })).toThrow(/both/);
    const fresh = await withCredentials(login, { credentials: async () => ({ password: 'new' }) });
    expect(fresh.authentication).toEqual({ type: 'default', options: { userName: 'app', password: 'new' } });
  });
});

describe("SQL Server's errors", () => {
  const failure = (number: number, message = 'Words.') =>
    describeMssqlError(Object.assign(new Error(message), { number, code: 'EREQUEST' }));
  const conflict = (verb: string, what: string, place: string) =>
    `The ${verb} statement conflicted with the ${what}. The conflict occurred in database "shop", table ${place}.`;

  it.each([
    [
      2627,
      "Violation of PRIMARY KEY constraint 'pk_items'. Cannot insert duplicate key in object 'dbo.items'. The duplicate key value is (secret).",
      { kind: 'unique', constraint: 'pk_items', table: 'items' },
    ],
    [
      2601,
      "Cannot insert duplicate key row in object 'dbo.items' with unique index 'ux_items_name'. The duplicate key value is (secret).",
      { kind: 'unique', constraint: 'ux_items_name', table: 'items' },
    ],
    [
      547,
      conflict('INSERT', 'FOREIGN KEY constraint "fk_a"', `"dbo.makers", column 'id'`),
      { kind: 'foreignKey', constraint: 'fk_a', table: undefined, stillReferenced: false },
    ],
    [
      547,
      conflict('DELETE', 'SAME TABLE REFERENCE constraint "fk_b"', `"dbo.makers", column 'parent_id'`),
      { kind: 'foreignKey', constraint: 'fk_b', table: 'makers', stillReferenced: true },
    ],
    [
      547,
      conflict('UPDATE', 'CHECK constraint "positive"', '"dbo.items"'),
      { kind: 'check', constraint: 'positive', table: 'items' },
    ],
    [
      515,
      "Cannot insert the value NULL into column 'price', table 'shop.dbo.items'; column does not allow nulls. INSERT fails.",
      { kind: 'notNull', table: 'items', columns: ['price'] },
    ],
    [208, "Invalid object name 'sales.orders'.", { kind: 'missingTable', table: 'orders' }],
    [
      245,
      "Conversion failed when converting the nvarchar value 'secret' to data type int.",
      { kind: 'other' },
    ],
    [
      2628,
      "String or binary data would be truncated in table 'shop.dbo.items', column 'name'. Truncated value: 'secret'.",
      { kind: 'other' },
    ],
    [50_000, 'syntax error in your order', { kind: 'other' }],
  ])('are told apart, and lose their values: %i %s', (number, message, expected) => {
    expect(failure(number, message)).toMatchObject(expected);
    expect(failure(number, message).message).not.toContain('secret');
  });

  it('are transient where Azure says so', () => {
    expect([40_613, 40_501, 49_918, 10_928].map(number => failure(number).kind)).toEqual(
      Array(4).fill('unreachable'),
    );
    expect([40_197, 1205, 3960, 13_535, 1222, 4060].map(number => failure(number).kind)).toEqual([
      'lost',
      'deadlock',
      'serialization',
      'serialization',
      'lockTimeout',
      'missingDatabase',
    ]);
  });

  it('go by the first of several', () => {
    const errors = [1205, 3621].map(number => Object.assign(new Error('Words.'), { number }));
    expect(describeMssqlError(new AggregateError(errors)).kind).toBe('deadlock');
  });
});

describe('values', () => {
  const read = (name: string, value: unknown, scale?: number) =>
    storedConversion({ colName: 'total', type: { name }, flags: 0, scale })!(value);

  it('keep the seventh digit of a second', () => {
    expect(
      read(
        'DateTime2',
        Object.assign(new Date('2026-01-31T13:05:00.123Z'), { nanosecondsDelta: 0.000_456_7 }),
      ),
    ).toBe('2026-01-31T13:05:00.1234567');
  });

  it('are exact decimals in raw rows, or an error', () => {
    expect(read('DecimalN', 0.1, 4)).toBe('0.1000');
    expect(() => read('DecimalN', 1e13, 4)).toThrow(/"total".*CAST/);
  });

  it('count an emoji as two characters of a column', async () => {
    const { db } = await record(store);
    await expect(db.makers.bulkInsert([{ name: '😀'.repeat(21) }])).rejects.toThrow(ValidationError);
  });
});
