import fc from 'fast-check';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { defineModel, entity, MortiseError, sql, t, ValidationError, type Column } from '../../src/index.js';
import { eachDatabase, type EngineName, type Opened, type Target } from '../support/index.js';

// The columns differ from case to case, so these tests give up the compiler's help.
type AnyColumn = Column<never> | { nullable(): unknown };

const instant = (text: string) => new Date(text);
const AWKWARD_TEXT = ['', ' a ', 'NULL', '{a,"b"}', "it's \\ \n\t", '😀 ß 漢', '007', '1e3'];
const UUID = '0190a8f0-7c3e-7abc-8def-0123456789ab';

const KINDS: Record<string, [AnyColumn, unknown[]]> = {
  int: [t.int(), [0, -2147483648, 2147483647]],
  bigint: [t.bigint(), [0n, 9007199254740993n, 9007199254740992n, -(2n ** 63n), 2n ** 63n - 1n]],
  float: [t.float(), [0, 0.1 + 0.2, -1.5e300, 2.2250738585072014e-308, 1e21, 3]],
  money: [t.decimal(15, 2), ['0.00', '-0.01', '0.10', '9999999999999.99', '1.00']],
  wide: [
    t.decimal(38, 20),
    [
      '123456789012345678.12345678901234567891',
      '123456789012345678.12345678901234567892',
      '-0.00000000000000000001',
    ],
  ],
  whole: [t.decimal(25, 0), ['0', '1000000000000000000000001']],
  free: [t.decimal(), ['0', '100', '-0.5', '12345678901234567890.000000000000000001']],
  boolean: [t.boolean(), [true, false]],
  text: [t.string(), [...AWKWARD_TEXT, 'x'.repeat(70_000)]],
  short: [t.string(3), ['a', 'A', 'a ', '😀😀😀']],
  uuid: [t.uuid(), [UUID, '00000000-0000-0000-0000-000000000000']],
  timestamp: [
    t.timestamp(),
    [
      '1970-01-01T00:00:00Z',
      '2026-03-08T02:30:00.120Z',
      '1850-06-01T12:00:00.001Z',
      '0001-01-01T00:00:00Z',
      '9999-12-31T23:59:59.999Z',
    ].map(instant),
  ],
  date: [t.date(), ['2026-01-31', '2024-02-29', '0001-01-01', '9999-12-31']],
  time: [t.time(), ['00:00:00', '13:05:00.5', '23:59:59.999999']],
  bytes: [
    t.bytes(),
    [new Uint8Array(), Uint8Array.of(0, 255, 92, 39), Uint8Array.of(9, 1, 2, 9).subarray(1, 3)],
  ],
  enum: [t.enum(['new', "it's", 'NEW']), ['new', "it's", 'NEW']],
  json: [t.json(), [{ a: [1, null, { b: AWKWARD_TEXT }] }, [], 'text', '{"a":1}', 0, 1.5, false]],
};
const NOT_COMPARED = ['json'];

const ARRAYS = Object.fromEntries(
  Object.entries(KINDS).map(([name, [column, values]]): [string, [AnyColumn, unknown[]]] => [
    `${name}List`,
    [t.array(column.nullable() as never), [[], [...values, null]]],
  ]),
);

function modelOf(columns: Record<string, AnyColumn>) {
  class Row {}
  class Holder {}
  const nullable = Object.fromEntries(
    Object.entries(columns).map(([name, column]) => [name, column.nullable()]),
  );
  return defineModel({
    holders: entity(Holder, { id: t.int().key(), items: t.hasMany(() => Row, 'holderId') } as never),
    items: entity(Row, { id: t.int().key(), holderId: t.int().nullable(), ...nullable } as never),
  });
}

async function save(db, ...rows: object[]) {
  const uow = db.unitOfWork();
  for (const row of rows) uow.items.create(row);
  await uow.saveChanges();
}

eachDatabase(
  'values',
  target => {
    const cases = Object.entries({ ...KINDS, ...ARRAYS });
    const model = modelOf(Object.fromEntries(cases.map(([name, [column]]) => [name, column])));
    let shared: Opened<typeof model>;
    let db;
    beforeAll(async () => {
      shared = await target.open(model);
      db = shared.db;
      await shared.raw.exec('INSERT INTO holders (id) VALUES (1)');
    });

    it.each(cases)('carry %s in and out, alone and in a batch, at any depth', async (name, [, given]) => {
      // SQL Server counts an emoji as two characters, and test/dialects/mssql has its refusal.
      const values = target.name === 'mssql' && name === 'short' ? [...given.slice(0, -1), '😀é'] : given;
      const expected = [...values, null];
      const rows = expected.map((value, id) => ({ id, holderId: 1, [name]: value }));
      for (const batches of [rows.map(row => [row]), [rows]]) {
        await db.items.executeDelete();
        for (const batch of batches) await save(db, ...batch);
        expect((await db.items.orderBy(r => r.id).toArray()).map(row => row[name])).toStrictEqual(expected);
      }
      const holder = await db.holders.include('items', q => q.orderBy(r => r.id)).get(1);
      expect(holder.items.map(row => row[name])).toStrictEqual(expected);
      const projected = await db.holders
        .select(h => ({ all: h.items.orderBy(r => r.id).select(r => r[name]) }))
        .single();
      expect(projected.all).toStrictEqual(expected);
      const streamed = [];
      for await (const row of db.items.orderBy(r => r.id).stream()) streamed.push(row[name]);
      expect(streamed).toStrictEqual(expected);

      if (name in ARRAYS || NOT_COMPARED.includes(name)) return;
      for (const [id, value] of values.entries()) {
        expect(
          await db.items
            .where(r => r[name].eq(value))
            .select(r => r.id)
            .toArray(),
        ).toEqual([id]);
      }
    });

    it('carry random numbers and instants', async () => {
      const decimal = (digits: number, scale: number) =>
        fc.bigInt(1n, 10n ** BigInt(digits) - 1n).map(units =>
          String(units)
            .padStart(scale + 1, '0')
            .replace(new RegExp(`(?=\\d{${scale}}$)`), '.'),
        );
      const row = fc.record({
        money: decimal(15, 2),
        wide: decimal(38, 20).map(text => `-${text}`),
        float: fc.double({ noNaN: true, noDefaultInfinity: true }).map(value => value + 0),
        bigint: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
        timestamp: fc.date({
          min: instant('0001-01-01T00:00:00Z'),
          max: instant('9999-12-31T23:59:59.999Z'),
          noInvalidDate: true,
        }),
      });
      const rows = fc.sample(row, { seed: 7, numRuns: 300 }).map((values, id) => ({ id, ...values }));
      await db.items.executeDelete();
      await save(db, ...rows);
      expect(await db.items.orderBy(r => r.id).toArray()).toMatchObject(rows);
    });

    it('keep 9007199254740993 exact as a generated key', async () => {
      class Ticket {
        id!: bigint;
        note!: string;
      }
      const tickets = defineModel({
        tickets: entity(Ticket, { id: t.bigint().key().generated(), note: t.string() }),
      });
      const opened = await target.open(tickets);
      await opened.db.transaction(uow => void uow.tickets.create({ id: 9007199254740992n, note: 'given' }));
      const ticket = await opened.db.transaction(uow => uow.tickets.create({ note: 'generated' }));
      expect(ticket.id).toBe(9007199254740993n);
      expect((await opened.db.tickets.get(ticket.id)).note).toBe('generated');
    });

    describe.each(['America/Los_Angeles', 'UTC', 'Pacific/Kiritimati'])('with the process in %s', zone => {
      it('keep dates and instants, also when the server is in another zone', async () => {
        vi.stubEnv('TZ', zone);
        target.defer(() => vi.unstubAllEnvs());
        expect(Intl.DateTimeFormat().resolvedOptions().timeZone).toBe(zone);
        const naive = t.timestamp().type({ postgres: 'timestamp(3)', mysql: 'timestamp(3)' });
        const { url, raw } = await target.createDatabase();
        if (target.name === 'postgres') {
          const name = new URL(url).pathname.slice(1);
          await raw.exec(
            `ALTER DATABASE ${name} SET timezone = 'Asia/Kathmandu'; ALTER DATABASE ${name} SET datestyle = 'German, DMY'`,
          );
        }
        const opened = await target.open(modelOf({ day: t.date(), at: t.timestamp(), naive }), {
          url,
          create: true,
        });
        const at = instant('2026-03-08T02:30:00.250Z');
        await save(opened.db, { id: 1, day: '2026-01-02', at, naive: at });
        expect(await opened.db.items.get(1)).toMatchObject({ day: '2026-01-02', at, naive: at });
        expect(await opened.db.query(sql`SELECT day FROM items WHERE at = ${at} AND naive = ${at}`)).toEqual([
          { day: '2026-01-02' },
        ]);

        const epoch = {
          sqlite: (column: string) => `unixepoch(${column}, 'subsec')`,
          postgres: (column: string) => `extract(epoch FROM ${column})`,
          mysql: (column: string) => `unix_timestamp(${column})`,
          mssql: (column: string) =>
            `DATEDIFF(second, '1970-01-01', CAST(${column} AS date)) + DATEDIFF(millisecond, CAST(${column} AS date), ${column}) / CAST(1000 AS float)`,
        }[target.name];
        const [stored] = await raw.query(
          `SELECT day, ${epoch('at')} AS at, ${epoch('naive')} AS naive FROM items`,
        );
        expect([stored.day, Number(stored.at), Number(stored.naive)]).toEqual([
          '2026-01-02',
          +at / 1000,
          +at / 1000,
        ]);
      });
    });
  },
  { everyDriver: true },
);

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

function withColumns(target: Target, columns: AnyColumn[], options = {}) {
  return target.open(
    modelOf(Object.fromEntries(columns.map((column, index) => [`c${index}`, column]))),
    options,
  );
}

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

eachDatabase(
  'stored values',
  target => {
    it('are the same from both drivers, and lose no digit as parameters', async () => {
      const { session } = await target.open(defineModel({}), { create: false });
      const types = ['timestamp', 'numeric', 'int8', 'jsonb', 'text[]', 'bool', 'bytea', 'float4', 'int2'];
      const stored = [
        '2026-01-31 12:00:00.123456',
        '0.10000000000000000001',
        '9007199254740993',
        '"text"',
        '{a,"b c"}',
        false,
        Buffer.of(0, 1),
        0.1,
        7,
      ];
      const text = `SELECT ${types.map((type, index) => `$${index + 1}::${type}`).join(', ')}`;
      for (let run = 0; run < 2; run++) expect([...(await session.read(text, stored))]).toEqual([stored]);
    });
  },
  { everyDriver: true, only: ['postgres'] },
);
