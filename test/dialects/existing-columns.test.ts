import { beforeAll, expect, it } from 'vitest';
import { MortiseError, t, ValidationError } from '../../src/index.js';
import { eachDatabase, type EngineName } from '../support/index.js';
import { instant, save, UUID, withColumns, type AnyColumn } from './items.js';

type ChosenCase = [
  sqlType: string,
  column: { type(text: string): AnyColumn },
  fits: unknown[],
  refused: unknown[],
];

const ON_SERVERS: ChosenCase[] = [
  ['smallint', t.int(), [-32768, 32767], [32768]],
  ['bigint', t.int(), [2 ** 53 - 1], []],
  ['numeric(4,1)', t.decimal(), ['123.4'], ['1234', '0.12']],
  ['char(3)', t.string(), ['ab', 'abc'], ['abcd', 'a ']],
  ['varchar(2)', t.string(), ['😀😀'], ['abc', 'ab ']],
  ['time(0)', t.time(), ['10:00:01'], ['10:00:01.5']],
  ['date', t.timestamp(), [instant('2026-01-31T00:00:00Z')], [instant('2026-01-31T01:00:00Z')]],
];

const CHOSEN: Record<EngineName, ChosenCase[]> = {
  sqlite: [
    ['NUMERIC', t.decimal(), ['0.1', '123456789.012345', '100000000000000000000'], ['1234567890.1234567']],
    ['TEXT', t.int(), [5], []],
    ['TINYINT', t.int(), [2 ** 40], []],
    ['STRING', t.string(), ['abc', '12'], ['007']],
    ['BLOB', t.uuid(), [UUID], []],
  ],
  postgres: [
    ...ON_SERVERS,
    ['real', t.float(), [0.1, 16777216], [0.1 + 0.2, 1e39]],
    [
      'timestamp(0) with time zone',
      t.timestamp(),
      [instant('2026-01-31T10:00:01Z')],
      [instant('2026-01-31T10:00:01.5Z')],
    ],
    ['smallint[]', t.array(t.int()), [[1, 2]], [[40000]]],
  ],
  mysql: [
    ...ON_SERVERS,
    ['float', t.float(), [0.1, 16777216], [0.1 + 0.2, 1e39]],
    ['tinyint unsigned', t.int(), [0, 255], [-1, 256]],
    ['bigint unsigned', t.bigint(), [2n ** 64n - 1n], [-1n]],
    ['year', t.int(), [1901, 2155], [26]],
    ['bit(1)', t.boolean(), [true, false], []],
    ['bit(10)', t.int(), [1023], [1024]],
    ['datetime', t.timestamp(), [instant('2026-01-31T10:00:01Z')], [instant('2026-01-31T10:00:01.5Z')]],
    ['tinytext', t.string(), ['x'.repeat(255)], ['é'.repeat(128)]],
    ['binary(16)', t.uuid(), [UUID], []],
    ['binary(2)', t.bytes(), [Uint8Array.of(1, 0)], [Uint8Array.of(1)]],
  ],
  mssql: [
    ...ON_SERVERS.filter(([sqlType]) => sqlType !== 'varchar(2)'),
    ['varchar(2)', t.string(), ['é€'], ['abc', 'ab ', '漢']],
    ['nvarchar(2)', t.string(), ['😀'], ['😀a']],
    ['nchar(3)', t.string(), ['漢'], ['a ']],
    ['real', t.float(), [0.1, 16777216], [0.1 + 0.2, 1e39]],
    ['tinyint', t.int(), [0, 255], [-1, 256]],
    ['money', t.decimal(19, 4), ['-0.0001', '922337203685477.5807'], ['922337203685477.5808']],
    [
      'datetime',
      t.timestamp(),
      [instant('2026-01-31T10:00:01.003Z')],
      [instant('2026-01-31T10:00:01.001Z'), instant('1700-01-01T00:00:00Z')],
    ],
    ['smalldatetime', t.timestamp(), [instant('2026-01-31T10:01:00Z')], [instant('2026-01-31T10:00:01Z')]],
    ['datetimeoffset', t.timestamp(), [instant('2026-01-31T10:00:01.001Z')], []],
    ['binary(2)', t.bytes(), [Uint8Array.of(1, 0)], [Uint8Array.of(1)]],
  ],
};

/** What a column can hold and its property cannot, as the SQL type and a literal. */
const UNREADABLE: Record<EngineName, [AnyColumn, string, string][]> = {
  sqlite: [
    [t.int(), 'INTEGER', '9007199254740993'],
    [t.int(), 'INTEGER', "'many'"],
    [t.int(), 'INTEGER', '1.5'],
    [t.boolean(), 'BOOLEAN', '2'],
    [t.timestamp(), 'DATETIME', "'2026-02-30 10:00:00'"],
    [t.json(), 'TEXT', "'{'"],
    [t.enum(['a']), 'TEXT', "'b'"],
  ],
  postgres: [
    [t.int(), 'bigint', '9007199254740993'],
    [t.decimal(), 'numeric', "'NaN'"],
    [t.float(), 'float8', "'Infinity'"],
    [t.timestamp(), 'timestamptz', "'infinity'"],
    [t.date(), 'date', "'0044-03-15 BC'"],
    [t.time(), 'time', "'24:00:00'"],
    [t.array(t.int()), 'int[]', "'{{1},{2}}'"],
  ],
  mysql: [
    [t.int(), 'bigint', '9007199254740993'],
    [t.timestamp(), 'datetime', "'0000-00-00 00:00:00'"],
    [t.date(), 'date', "'0000-00-00'"],
    [t.time(), 'time', "'-01:00:00'"],
    [t.boolean(), 'tinyint(1)', '2'],
  ],
  mssql: [
    [t.int(), 'bigint', '9007199254740993'],
    [t.boolean(), 'tinyint', '2'],
    [t.json(), 'nvarchar(10)', "'{'"],
    [t.enum(['a']), 'nvarchar(10)', "'b'"],
  ],
};

eachDatabase(
  'a SQL type that the user chose',
  target => {
    const cases = CHOSEN[target.name];
    let db;
    beforeAll(
      async () =>
        void ({ db } = await withColumns(
          target,
          cases.map(([sqlType, column]) => column.type(sqlType)),
        )),
    );

    it.each(cases.map((entry, index) => [...entry, `c${index}`] as const))(
      '%s keeps what fits and refuses the rest',
      async (_, __, fits, refused, name) => {
        await db.items.executeDelete();
        for (const [id, value] of fits.entries()) {
          await save(db, { id, [name]: value });
          expect((await db.items.get(id))[name]).toStrictEqual(value);
          if (!Array.isArray(value)) expect(await db.items.where(r => r[name].eq(value)).count()).toBe(1);
        }
        for (const value of refused)
          await expect(save(db, { id: 99, [name]: value })).rejects.toThrow(ValidationError);
      },
    );

    it('gives an error, never another value, for what the property cannot hold', async () => {
      const unreadable = UNREADABLE[target.name];
      const opened = await withColumns(
        target,
        unreadable.map(([column]) => column),
        { create: false },
      );
      await opened.raw.exec(
        `CREATE TABLE items (${unreadable.map(([, sqlType], index) => `c${index} ${sqlType}`).join(', ')})`,
      );
      if (target.name === 'mysql') await opened.raw.exec("SET sql_mode = ''");
      await opened.raw.exec(
        `INSERT INTO items VALUES (${unreadable.map(([, , literal]) => literal).join(', ')})`,
      );
      for (const index of unreadable.keys()) {
        const error = await opened.db.items
          .select(r => r[`c${index}`])
          .toArray()
          .catch(thrown => thrown);
        expect(error).toBeInstanceOf(MortiseError);
        expect(error.message).toContain(`items.c${index}`);
      }
    });
  },
  { everyDriver: true },
);

eachDatabase(
  'dates of an existing database',
  target => {
    const noon = instant('2026-01-31T12:00:00Z');

    it('are read in every spelling', async () => {
      const spellings = [
        '2026-01-31 12:00',
        '2026-01-31T12:00:00.0004Z',
        '2026-01-31 17:45:00 +05:45',
        2461072,
        +noon / 1000,
        +noon,
      ];
      const { db, raw } = await withColumns(target, [t.timestamp(), t.date()]);
      for (const [id, value] of spellings.entries())
        await raw.query('INSERT INTO items (id, c0, c1) VALUES (?, ?, ?)', [id, value, value]);
      expect(await db.items.select(r => ({ at: r.c0, day: r.c1 })).toArray()).toEqual(
        spellings.map(() => ({ at: noon, day: '2026-01-31' })),
      );
    });

    it('equal their own value when they have microseconds', async () => {
      const { db, raw } = await withColumns(target, [t.timestamp()]);
      for (const [id, second] of ['00.123499', '07.1235', '33.000500', '59.999999'].entries()) {
        await raw.query('INSERT INTO items (id, c0) VALUES (?, ?)', [id, `2026-01-31 12:00:${second}`]);
        const { c0 } = await db.items.get(id);
        expect(
          await db.items
            .where(r => r.c0.eq(c0))
            .select(r => r.id)
            .toArray(),
        ).toEqual([id]);
      }
    });

    it("are written in their column's own form", async () => {
      const forms = {
        'YYYY-MM-DD HH:MM': '2026-01-31 12:00',
        'YYYY-MM-DDTHH:MM:SSZ': '2026-01-31T12:00:00Z',
        'YYYY-MM-DD HH:MM:SS.SSS': '2026-01-31 12:00:00.000',
        'unix-seconds': +noon / 1000,
        'unix-milliseconds': +noon,
        'julian-day': 2461072,
      };
      const { db, raw } = await withColumns(
        target,
        Object.keys(forms).map(form => t.timestamp().storedAs(form as never)),
      );
      const row = Object.fromEntries(Object.keys(forms).map((_, index) => [`c${index}`, noon]));
      await save(db, { id: 1, ...row });
      expect(Object.values((await raw.query(`SELECT ${Object.keys(row).join(', ')} FROM items`))[0])).toEqual(
        Object.values(forms),
      );
      expect(await db.items.get(1)).toMatchObject(row);
      await expect(save(db, { id: 2, c0: instant('2026-01-31T12:00:30Z') })).rejects.toThrow(/whole minute/);
    });
  },
  { only: ['sqlite'] },
);
