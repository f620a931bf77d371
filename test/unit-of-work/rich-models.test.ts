import DecimalJs from 'decimal.js';
import { describe, expect, it } from 'vitest';
import {
  CheckViolationError,
  ConcurrencyError,
  defineModel,
  entity,
  t,
  UniqueViolationError,
  UnsupportedError,
  ValidationError,
  type Decimal,
} from '../../src/index.js';
import { eachDatabase } from '../support/index.js';
import { failure, make, sharedDatabase } from './support.js';

class Sample {
  id!: bigint;
  text!: string | null;
  amount!: Decimal | null;
  exact!: DecimalJs | null;
  ratio!: number | null;
  flag!: boolean | null;
  token!: string | null;
  at!: Date | null;
  day!: string | null;
  clock!: string | null;
  bytes!: Uint8Array | null;
  data!: Record<string, unknown> | null;
  words!: string[] | null;
  size!: 'small' | 'large' | null;
}

class Defaulted {
  id!: number;
  active!: boolean;
  count!: number;
  label!: string | null;
  code!: string;
  createdAt!: Date;
  total!: number;
}

class Point {
  lat!: number;
}
class Phone {
  number!: string;
  hours!: { day: number }[];
}
class Hours {
  day!: number;
}
class Address {
  city!: string | null;
  point!: Point | null;
}
class Shop {
  id!: number;
  version!: number;
  home!: Address;
  depot!: Address | null;
  phones!: Phone[];
}

class Animal {
  id!: number;
  name!: string;
}
class Dog extends Animal {
  tricks!: number;
}
class Cat extends Animal {
  lives!: number;
}

class Vehicle {
  id!: number;
  version!: number;
  name!: string;
}
class Car extends Vehicle {
  doors!: number;
}
class Taxi extends Car {
  licence!: string;
}

class Country {
  id!: number;
  code!: string;
  cities?: City[];
}
class City {
  name!: string;
  countryCode!: string;
  country?: Country;
  streets?: Street[];
}
class Street {
  id!: number;
  city?: City;
}
class Visit {
  page!: string;
}
class Wallet {
  id!: number;
  #cents = 0;
  get cents() {
    return this.#cents;
  }
  set cents(value) {
    this.#cents = value;
  }
}

const address = { city: t.string(20).nullable(), point: t.owned(Point, { lat: t.float() }).nullable() };
const id = t.int().key().generated();
let codes = 0;

const model = defineModel(
  {
    samples: entity(Sample, {
      id: t.bigint().key().generated(),
      text: t.string().nullable(),
      amount: t.decimal(38, 20).nullable(),
      exact: t
        .decimal(10, 2)
        .convert({
          toStore: (d: DecimalJs) => d.toFixed() as Decimal,
          fromStore: text => new DecimalJs(text),
        })
        .nullable(),
      ratio: t.float().nullable(),
      flag: t.boolean().nullable(),
      token: t.uuid().nullable(),
      at: t.timestamp().nullable(),
      day: t.date().nullable(),
      clock: t.time().nullable(),
      bytes: t.bytes().nullable(),
      data: t.json<Record<string, unknown>>().nullable(),
      words: t.array(t.string()).nullable(),
      size: t.enum(['small', 'large']).nullable(),
    }),
    defaulteds: entity(
      Defaulted,
      {
        id,
        active: t.boolean().default(true),
        count: t.int().defaultSql('3 + 4'),
        label: t.string(10).nullable().default('none'),
        code: t.string(10).default(() => `c${++codes}`),
        createdAt: t.timestamp().defaultNow(),
        total: t.int().computed('count * 2', { stored: true }),
      },
      {
        checks: { count_is_small: 'count < 100' },
        shadow: { editor: t.string(10).nullable() },
        overrides: { postgres: { columns: { label: t.string(10).nullable().default('pg') } } },
      },
    ),
    shops: entity(Shop, {
      id,
      version: t.rowVersion(),
      home: t.owned(Address, address),
      depot: t.owned(Address, address).nullable(),
      phones: t.ownedMany(Phone, { number: t.string(5), hours: t.ownedMany(Hours, { day: t.int() }) }),
    }),
    animals: entity(Animal, { id, name: t.string(20) }),
    dogs: entity(Dog, { tricks: t.int() }, { inherits: Animal }),
    cats: entity(Cat, { lives: t.int().default(9) }, { inherits: Animal }),
    vehicles: entity(
      Vehicle,
      { id, version: t.rowVersion(), name: t.string(20) },
      { inheritance: 'tablePerType' },
    ),
    cars: entity(Car, { doors: t.int() }, { inherits: Vehicle }),
    taxis: entity(Taxi, { licence: t.string(5).unique() }, { inherits: Car }),
    countries: entity(Country, {
      id,
      code: t.string(2),
      cities: t.hasMany(() => City, 'countryCode', { references: 'code' }),
    }),
    cities: entity(City, {
      countryCode: t.string(2).key(),
      name: t.string(20).key(),
      country: t.belongsTo(() => Country, 'countryCode', { references: 'code' }),
      streets: t.hasMany(() => Street),
    }),
    streets: entity(Street, { id, city: t.belongsTo(() => City, { required: true }) }),
    visits: entity(Visit, { page: t.string(20) }, { key: false }),
    wallets: entity(Wallet, { id, cents: t.int() }, { create: () => new Wallet() }),
  },
  { naming: 'snake_case' },
);

const full = (n: number): Omit<Sample, 'id'> => ({
  text: `"q" \\ {a,b}\t\n NULL 😀 ${n}`,
  amount: `12345678901234567${n}.12345678901234567891`,
  exact: new DecimalJs(`${n}.25`),
  ratio: n + 0.1,
  flag: n % 2 === 0,
  token: `0000000${n}-aaaa-4bbb-8ccc-dddddddddddd`,
  at: new Date(1_700_000_000_123 + n),
  day: `2026-01-0${n}`,
  clock: `13:05:0${n}.5`,
  bytes: Uint8Array.of(0, 92, 255, n),
  data: JSON.parse(`{"__proto__":{"n":${n}},"list":["\\\\","\\""]}`),
  words: ['a"b', 'NULL', '', `\\${n}`],
  size: n % 2 ? 'small' : 'large',
});
const shop = (): Partial<Shop> => ({
  home: make(Address, { city: 'Oslo', point: make(Point, { lat: 59.9 }) }),
  phones: [
    make(Phone, { number: '1', hours: [make(Hours, { day: 1 }), make(Hours, { day: 2 })] }),
    make(Phone, { number: '2' }),
  ],
});

eachDatabase(
  'rich models',
  target => {
    const s = sharedDatabase(target, model);

    describe('values', () => {
      it.each([1, 3])('writes every column type exactly, %i rows at a time', async count => {
        const numbers = [1, 2, 3].slice(0, count);
        const stored = async () =>
          (await s.db.samples.orderBy(x => x.id).toArray()).map(sample => ({ ...sample, id: undefined }));
        const uow = s.db.unitOfWork();
        const samples = numbers.map(n =>
          uow.samples.create({ ...full(n), id: 9007199254740992n + BigInt(n) }),
        );
        await uow.saveChanges();
        expect(await stored()).toEqual(numbers.map(full));
        expect(uow.hasChanges()).toBe(false);

        samples.forEach((sample, at) => Object.assign(sample, full(at + 4)));
        expect((await uow.saveChanges()).updated).toBe(count);
        expect(await stored()).toEqual(numbers.map(n => full(n + 3)));

        const nulls = Object.fromEntries(Object.keys(full(1)).map(name => [name, null]));
        Object.assign(samples[0], nulls);
        for (const sample of samples.slice(1)) Object.assign(sample, full(7));
        await uow.saveChanges();
        expect(await stored()).toEqual([nulls, full(7), full(7)].slice(0, count));

        uow.remove(samples.slice(0, 2));
        const next = uow.samples.create();
        await uow.saveChanges();
        expect(next.id).toBeGreaterThan(samples.at(-1)!.id);
        expect(
          await s.db.samples
            .orderBy(x => x.id)
            .select(x => x.id)
            .toArray(),
        ).toEqual([...samples.slice(2), next].map(x => x.id));
      });

      it.each(['bulkInsert', 'upsert'] as const)('writes every column type exactly by %s', async method => {
        const rows = [1, 2].map(n => ({ ...full(n), id: BigInt(n) }));
        if (method === 'upsert') await s.db.samples.upsert({ id: 1n });
        await s.db.samples[method](rows);
        expect(await s.db.samples.orderBy(x => x.id).toArray()).toEqual(rows);
      });

      it.each<[string, (sample: Sample) => unknown]>([
        ['at', x => x.at!.setUTCFullYear(2001)],
        ['bytes', x => (x.bytes![0] = 1)],
        ['data', x => (x.data!.list as unknown[]).push({ deep: true })],
        ['words', x => x.words!.reverse()],
      ])('notices an edit inside %s, after a read and after a save', async (name, edit) => {
        const writer = s.db.unitOfWork();
        const saved = writer.samples.create(full(1));
        await writer.saveChanges();
        const reader = s.db.unitOfWork();
        for (const [uow, sample] of [
          [reader, await reader.samples.single()],
          [writer, saved],
        ] as const) {
          expect(uow.hasChanges()).toBe(false);
          edit(sample);
          expect(Object.keys(uow.entry(sample).changes)).toEqual([name]);
          await uow.saveChanges();
          expect(await s.db.samples.single()).toEqual(sample);
        }
      });

      it('reports every value that does not fit, and sends nothing', async () => {
        const uow = s.db.unitOfWork();
        uow.samples.create({
          ratio: NaN,
          at: new Date(NaN),
          exact: new DecimalJs('0.001'),
          data: { at: new Date() },
        });
        uow.dogs.create({ name: 'x'.repeat(21), tricks: null as never });
        uow.animals.create({});
        const error = await failure(uow.saveChanges(), ValidationError);
        expect(error.issues.map(issue => `${issue.set}.${issue.path}`).sort()).toEqual([
          'animals.name',
          'dogs.name',
          'dogs.tricks',
          'samples.at',
          'samples.data',
          'samples.exact',
          'samples.ratio',
        ]);
        expect(s.statements).toEqual([]);
      });

      it('gives the entity the spelling that the column has', async () => {
        const uow = s.db.unitOfWork();
        const sample = uow.samples.create({ amount: '1.5', clock: '13:05' });
        await uow.saveChanges();
        expect(sample).toEqual(await s.db.samples.single());
      });

      it('works through accessors to private fields', async () => {
        await s.db.transaction(uow => uow.wallets.create({ cents: 5 }));
        await s.db.transaction(async uow => (await uow.wallets.single()).cents++);
        expect(await s.rows('select cents from wallets')).toEqual([[6]]);
      });
    });

    describe('defaults, computed columns and shadow properties', () => {
      it('uses a default for undefined only, and reads back what the database gave', async () => {
        const uow = s.db.unitOfWork();
        const rows = [
          uow.defaulteds.create(),
          uow.defaulteds.create({ active: false, count: 0, label: null, code: '' }),
        ];
        await uow.saveChanges();
        const label = target.name === 'postgres' ? 'pg' : 'none';
        expect(rows[0]).toMatchObject({ active: true, count: 7, label, code: `c${codes}`, total: 14 });
        expect(rows[1]).toMatchObject({ active: false, count: 0, label: null, code: '', total: 0 });
        expect(await s.db.defaulteds.orderBy(x => x.id).toArray()).toEqual(rows);

        rows.forEach((row, at) => (row.count = 20 - at));
        await uow.saveChanges();
        expect([rows.map(row => row.total), uow.hasChanges()]).toEqual([[40, 38], false]);
      });

      it('takes back defaults and keys when a check fails', async () => {
        const uow = s.db.unitOfWork();
        const [good, bad] = [uow.defaulteds.create(), uow.defaulteds.create({ count: 100 })];
        const before = structuredClone([good, bad]);
        await failure(uow.saveChanges(), CheckViolationError);
        expect(structuredClone([good, bad])).toStrictEqual(before);
        bad.count = 1;
        expect((await uow.saveChanges()).inserted).toBe(2);
      });

      it('holds shadow values in the entry', async () => {
        await s.db.transaction(uow => uow.defaulteds.create({ editor: 'ann' } as never));
        const uow = s.db.unitOfWork();
        const row = await uow.defaulteds.single();
        const editor = uow.entry(row).property('editor');
        editor.value = 'bob';
        expect([editor.original, editor.isModified, 'editor' in row]).toEqual(['ann', true, false]);
        await uow.saveChanges();
        expect([await s.rows('select editor from defaulteds'), editor.isModified]).toEqual([
          [['bob']],
          false,
        ]);
      });
    });

    describe('owned types', () => {
      it('saves nested, optional and listed objects, and what changes in them', async () => {
        const uow = s.db.unitOfWork();
        const saved = uow.shops.create(shop());
        expect(await uow.saveChanges()).toEqual({ inserted: 1, updated: 0, deleted: 0 });
        expect([saved.depot, saved.phones[1].hours]).toEqual([null, []]);
        const edits: ((shop: Shop) => unknown)[] = [
          x => (x.home.point = null),
          x => (x.depot = Object.freeze(make(Address, { city: 'Bergen', point: null }))),
          x => x.phones[0].hours[1].day++,
          x => x.phones.reverse(),
          x => x.phones.shift(),
          x => (x.depot = null),
        ];
        for (const [at, edit] of edits.entries()) {
          const next = s.db.unitOfWork();
          const loaded = await next.shops.single();
          expect(next.hasChanges()).toBe(false);
          edit(loaded);
          expect(await next.saveChanges()).toEqual({ inserted: 0, updated: 1, deleted: 0 });
          expect([await s.db.shops.single(), loaded.version, next.hasChanges()]).toEqual([
            loaded,
            at + 2,
            false,
          ]);
        }
        expect(await s.rows('select day from shop_phone_hours order by ordinal')).toEqual([[1], [3]]);
        await uow.entry(saved).reload();
        expect(saved).toEqual(await s.db.shops.single());
        uow.remove(saved);
        await uow.saveChanges();
        expect(await s.count('shop_phone_hours')).toBe(0);
      });

      it('refuses an optional object of only nulls, and names bad items by position', async () => {
        const uow = s.db.unitOfWork();
        const saved = uow.shops.create(shop());
        await uow.saveChanges();
        saved.depot = make(Address, { city: null, point: null });
        saved.phones[0].hours[1].day = 1.5;
        uow.shops.create();
        const { issues } = await failure(uow.saveChanges(), ValidationError);
        expect(issues.map(issue => issue.path).sort()).toEqual(['depot', 'home', 'phones[0].hours[1].day']);
      });

      it('writes them in bulk', async () => {
        await s.db.shops.bulkInsert([shop(), shop()]);
        const [first] = await s.db.shops.orderBy(x => x.id).toArray();
        await s.db.shops.upsert([{ ...first, phones: first.phones.slice(1) }, shop()]);
        const shops = await s.db.shops.orderBy(x => x.id).toArray();
        expect(shops.map(x => [x.version, x.phones.length])).toEqual([
          [2, 1],
          [1, 2],
          [1, 2],
        ]);
        expect(await s.count('shop_phone_hours')).toBe(4);
      });
    });

    describe('inheritance', () => {
      it('saves a hierarchy in one table, and never touches a row of another class', async () => {
        const uow = s.db.unitOfWork();
        const [rex, tom] = uow.animals.add([
          make(Dog, { name: 'Rex', tricks: 2 }),
          make(Cat, { name: 'Tom' }),
        ]);
        await uow.saveChanges();
        (rex as Dog).tricks++;
        await uow.saveChanges();
        expect(await s.rows('select discriminator, tricks, lives from animals order by name')).toEqual([
          ['dogs', 3, null],
          ['cats', null, 9],
        ]);
        await failure(
          s.db.transaction(other => other.dogs.removeByKey(tom.id)),
          ConcurrencyError,
        );
        await failure(s.db.dogs.upsert({ id: tom.id, name: 'Impostor', tricks: 0 }), UniqueViolationError);
        await s.db.animals.bulkInsert([make(Cat, { name: 'Kit' }), make(Dog, { name: 'Pup', tricks: 0 })]);
        expect(
          await s.db.cats
            .orderBy(x => x.name)
            .select(x => x.name)
            .toArray(),
        ).toEqual(['Kit', 'Tom']);
      });

      it('saves a table for each class', async () => {
        const uow = s.db.unitOfWork();
        const taxis = ['A', 'B'].map(licence => uow.taxis.create({ name: licence, doors: 4, licence }));
        const car = uow.cars.create({ name: 'C', doors: 2 });
        await uow.saveChanges();
        expect(await s.db.vehicles.orderBy(x => x.name).toArray()).toStrictEqual([...taxis, car]);

        taxis[0].licence = 'Z';
        car.name = 'D';
        await uow.saveChanges();
        expect(await s.db.vehicles.orderBy(x => x.name).toArray()).toStrictEqual([...taxis, car]);
        expect([...taxis, car].map(x => x.version)).toEqual([2, 1, 2]);

        uow.remove(taxis[0]);
        await uow.saveChanges();
        await s.db.transaction(other => other.vehicles.removeByKey(taxis[1].id, 1));
        await s.db.taxis.bulkInsert([{ name: 'E', doors: 5, licence: 'E' }]);
        expect([await s.count('vehicles'), await s.count('cars'), await s.count('taxis')]).toEqual([2, 2, 1]);
        await failure(s.db.taxis.upsert({ id: 1, name: 'E', doors: 5, licence: 'E' }), UnsupportedError);
      });
    });

    describe('keys', () => {
      it('carries alternate, composite and shadow keys down a graph', async () => {
        const uow = s.db.unitOfWork();
        const oslo = make(City, { name: 'Oslo', streets: [new Street()] });
        const norway = uow.countries.create({ code: 'NO', cities: [oslo] });
        const bergen = uow.cities.create({ name: 'Bergen', countryCode: 'NO' });
        await uow.saveChanges();
        expect([bergen.country, oslo.countryCode]).toEqual([norway, 'NO']);
        expect(await uow.cities.find({ countryCode: 'NO', name: 'Oslo' })).toBe(oslo);

        oslo.streets![0].city = bergen;
        await uow.saveChanges();
        expect(await s.rows('select city_country_code, city_name from streets')).toEqual([['NO', 'Bergen']]);

        norway.code = 'SE';
        await failure(uow.saveChanges(), ValidationError);
        norway.code = 'NO';
        uow.remove(norway);
        expect((await uow.saveChanges()).deleted).toBe(4);
      });

      it('never tracks a keyless type, but inserts it in bulk', async () => {
        const uow = s.db.unitOfWork();
        expect(() => uow.visits.create({ page: '/' })).toThrow(/has no key/);
        await uow.visits.bulkInsert([{ page: '/' }, { page: '/' }]);
        expect([(await uow.visits.toArray()).length, uow.entries()]).toEqual([2, []]);
      });

      it('keeps two models of one class apart', async () => {
        const pets = defineModel({ pets: entity(Animal, { id: t.int().key(), name: t.string(3) }) });
        const { db } = await target.open(pets, { url: s.url, create: false });
        await s.raw.exec('create table pets (id integer primary key, name varchar(3))');
        await db.transaction(uow => uow.add(make(Animal, { id: 1, name: 'Pet' })));
        await s.db.transaction(uow => uow.add(make(Animal, { name: 'Animal' })));
        expect([await s.count('pets'), await s.count('animals')]).toEqual([1, 1]);
        expect(() => db.unitOfWork().repository(Shop)).toThrow(/entity class of this model/);
      });
    });
  },
  { everyDriver: true },
);
