import fc from 'fast-check';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { defineModel, entity, sql, t } from '../../src/index.js';
import { eachDatabase, type Opened } from '../support/index.js';
import { instant, modelOf, save, type AnyColumn } from './items.js';
import { KINDS } from './kinds.js';

const NOT_COMPARED = ['json'];

const ARRAYS = Object.fromEntries(
  Object.entries(KINDS).map(([name, [column, values]]): [string, [AnyColumn, unknown[]]] => [
    `${name}List`,
    [t.array(column.nullable() as never), [[], [...values, null]]],
  ]),
);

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
