import { beforeAll, expect, it } from 'vitest';
import { defineModel, MigrationError, ModelError, t, UnsupportedError } from '../../src/index.js';
import { hasClient, runScript, table } from '../migrations/project.js';
import { eachDatabase, type Opened } from '../support/index.js';

class Team {}
class Member {}
class Badge {}
class Skill {}
class Vehicle {}
class Truck extends Vehicle {}
class Animal {}
class Cat extends Animal {}
const HOSTILE = `it's "a" \\ \`b\` $$ ; -- \r\n é😀`;
const LONG = 'long_'.repeat(12);

const model = defineModel({
  teams: table(
    {
      id: t.int().key().generated(),
      code: t.string().comment(HOSTILE),
      captainId: t.bigint().nullable(),
      captain: t.belongsTo(() => Member),
      colors: t.ownedMany(class {}, { name: t.string(20) } as never),
      version: t.rowVersion({ maintainedBy: 'database' }),
    },
    { alternateKeys: ['code'], comment: HOSTILE },
    Team,
  ),
  members: table(
    {
      id: t.bigint().key().generated().asNumber(),
      teamCode: t.string(),
      team: t.belongsTo(() => Team, 'teamCode', { references: 'code' }),
      email: t.string(100),
      role: t.enum(['player', HOSTILE]).default('player'),
      shirtNumber: t.int().default(1),
      twice: t.int().computed('"shirtNumber" * 2'),
      leftAt: t.timestamp().nullable(),
      badge: t.hasOne(() => Badge),
      skills: t.manyToMany(() => Skill),
    },
    {
      checks: { positive_number: 'shirtNumber > 0 -- no zero' },
      indexes: [{ on: [{ expression: 'lower(email)' }], unique: true, where: '"leftAt" IS NULL' }],
    },
    Member,
  ),
  badges: table({ id: t.int().key(), memberId: t.bigint() }, {}, Badge),
  skills: table(
    { id: t.int().key(), [`${LONG}a`]: t.int().nullable().index(), [`${LONG}b`]: t.int().nullable().index() },
    {},
    Skill,
  ),
  vehicles: table({ id: t.int().key().generated() }, {}, Vehicle),
  trucks: table({ axles: t.int() }, { inherits: Vehicle }, Truck),
  animals: table({ id: t.int().key().generated() }, { inheritance: 'tablePerType' }, Animal),
  cats: table({ lives: t.int().index() }, { inherits: Animal }, Cat),
  defaults: table({
    id: t.int().key(),
    int: t.int().default(-1),
    bigint: t.bigint().default(9007199254740993n),
    float: t.float().default(1.5e-7),
    decimal: t.decimal(10, 2).default('0.50'),
    wide: t.decimal(38, 20).default('1.00000000000000000001'),
    boolean: t.boolean().default(false),
    string: t.string().default(HOSTILE),
    empty: t.string(5).default(''),
    uuid: t.uuid().default('0190c2a4-0000-7000-8000-000000000001'),
    timestamp: t.timestamp().default(new Date('2026-01-31T13:05:00.123Z')),
    date: t.date().default('2026-01-31'),
    time: t.time().default('13:05:00'),
    bytes: t.bytes().default(Uint8Array.of(0, 39, 255)),
    json: t.json().default({ on: false, text: HOSTILE }),
    array: t.array(t.string()).default(['a,b', '"']),
    sum: t.int().defaultSql('1 + 2'),
    now: t.timestamp().defaultNow(),
    today: t.date().defaultNow(),
    clock: t.time().defaultNow(),
  }),
});

eachDatabase('ensureCreated', target => {
  let opened: Opened<typeof model>;
  const exec = (sql: string) => opened.raw.exec(sql);
  const join = (email: string, more = 'NULL') =>
    exec(`INSERT INTO members ("teamCode", email, "leftAt") VALUES ('red', '${email}', ${more})`);

  beforeAll(async () => {
    opened = await target.open(model);
    await exec(`INSERT INTO teams (code) VALUES ('red')`);
  });

  it('makes a schema that equals the model, once', async () => {
    expect(await opened.db.schema.diff()).toEqual([]);
    expect(await opened.db.schema.ensureCreated()).toBe(false);
  });

  it('gives every kind of default to a writer that knows nothing of the model', async () => {
    await exec('INSERT INTO defaults (id) VALUES (1)');
    const [{ now, today, clock, ...constants }] = (await opened.db.defaults.toArray()) as Record<
      string,
      never
    >[];
    expect(constants).toEqual({
      id: 1,
      int: -1,
      bigint: 9007199254740993n,
      float: 1.5e-7,
      decimal: '0.50',
      wide: '1.00000000000000000001',
      boolean: false,
      string: HOSTILE,
      empty: '',
      uuid: '0190c2a4-0000-7000-8000-000000000001',
      timestamp: new Date('2026-01-31T13:05:00.123Z'),
      date: '2026-01-31',
      time: '13:05:00',
      bytes: Uint8Array.of(0, 39, 255),
      json: { on: false, text: HOSTILE },
      array: ['a,b', '"'],
      sum: 3,
    });
    expect(Math.abs(now - Date.now())).toBeLessThan(600_000);
    expect(Math.abs(Date.parse(`${today}T${clock}Z`) - now)).toBeLessThan(2000);
  });

  it('enforces checks, enums and foreign keys, and computes columns', async () => {
    const insert = (column: string, value: string) =>
      exec(`INSERT INTO members ("teamCode", email, ${column}) VALUES ('red', 'x', ${value})`);
    await expect(insert('"shirtNumber"', '0')).rejects.toThrow(/positive_number/);
    await expect(insert('role', `'PLAYER'`)).rejects.toThrow(/enum_members_role/);
    await expect(exec(`INSERT INTO members ("teamCode", email) VALUES ('RED', 'x')`)).rejects.toThrow(
      /foreign key/i,
    );
    await insert('"shirtNumber"', '21');
    expect(await opened.raw.query(`SELECT twice FROM members WHERE email = 'x'`)).toEqual([{ twice: 42 }]);
  });

  it('enforces a unique index on an expression for the rows of its condition only', async () => {
    await join('ann@example.com');
    await expect(join('ANN@example.com')).rejects.toThrow(/unique|duplicate/i);
    await join('ANN@example.com', `'2026-01-01 00:00:00'`);
    await join('Ann@example.com', `'2026-01-01 00:00:00'`);
  });

  it('lets a one-to-one have one dependent', async () => {
    await join('badge');
    const give = (id: number) =>
      exec(`INSERT INTO badges SELECT ${id}, id FROM members WHERE email = 'badge'`);
    await give(1);
    await expect(give(2)).rejects.toThrow(/unique|duplicate/i);
  });

  it('advances a row version only when the update left it unchanged', async () => {
    const version = async () =>
      (await opened.raw.query(`SELECT version FROM teams WHERE code = 'red'`))[0].version;
    expect(await version()).toBe(1);
    await exec('UPDATE teams SET "captainId" = NULL');
    expect(await version()).toBe(2);
    await exec('UPDATE teams SET version = version + 1');
    expect(await version()).toBe(3);
  });

  it('deletes the row of a derived class with that of its base', async () => {
    await exec(
      'INSERT INTO animals (id) VALUES (7); INSERT INTO cats (id, lives) VALUES (7, 9); DELETE FROM animals',
    );
    expect(await opened.raw.query('SELECT * FROM cats')).toEqual([]);
  });

  it.skipIf(!hasClient(target))("writes the same schema as a script for the database's client", async () => {
    const { db, url } = await target.open(model, { create: false });
    runScript(target, url, await db.schema.script());
    expect(await db.schema.diff()).toEqual([]);
  });

  it('clears all rows, cycles included, and restarts the keys', async () => {
    await join('captain');
    await exec('UPDATE teams SET "captainId" = (SELECT max(id) FROM members)');
    await opened.db.schema.clear();
    expect(await opened.raw.query('SELECT * FROM members')).toEqual([]);
    await exec(`INSERT INTO teams (code) VALUES ('red')`);
    expect(await opened.raw.query('SELECT id FROM teams')).toEqual([{ id: 1 }]);
  });

  const small = defineModel({ notes: table({ id: t.int().key() }) });

  it('creates a missing database, also from several callers at once, and deletes it', async () => {
    const { url } = await target.createDatabase({ exists: false });
    const all = await Promise.all([1, 2, 3].map(async () => (await target.open(small, { url })).db));
    expect(await Promise.all(all.map(db => db.schema.ensureCreated()))).toContain(true);
    await Promise.all(all.slice(1).map(db => db.close()));
    const [db] = all;
    expect([await db.schema.ensureDeleted(), await db.schema.ensureDeleted()]).toEqual([true, false]);
    // PgBouncer holds a query to a database that it has served and that was then dropped.
    if (target.isPooled) return;
    expect(await db.schema.ensureCreated()).toBe(true);
    expect(await db.notes.count()).toBe(0);
  });

  it('leaves nothing behind when it fails, and refuses a database that has half the model', async () => {
    const more = (check: string) =>
      defineModel({ ...small.entities, tags: table({ id: t.int().key() }, { checks: { valid: check } }) });
    const { db, url } = await target.open(more('no_such_column > 0'), { create: false });
    await expect(db.schema.ensureCreated()).rejects.toThrow(/no_such_column/);
    expect(await (await target.open(small, { url })).db.schema.ensureCreated()).toBe(true);
    const half = (await target.open(more('id > 0'), { url })).db.schema.ensureCreated();
    await expect(half).rejects.toThrow(MigrationError);
    await expect(half).rejects.toThrow(/lacks tags/);
  });

  it('puts tables in schemas, and leaves out views and excluded tables', async () => {
    const schema = `mortise_s${process.pid}`;
    const spread = defineModel({
      teams: table(
        { id: t.int().key(), name: t.string(9).unique(), v: t.rowVersion({ maintainedBy: 'database' }) },
        { schema },
        Team,
      ),
      members: table({ id: t.int().key(), team: t.belongsTo(() => Team) }),
      legacy: table({ id: t.int().key() }, { excludeFromMigrations: true }),
      totals: table({ total: t.int() }, { view: true }),
    });
    const { db, raw } = await target.open(spread, { create: false });
    if (target.name === 'mysql')
      target.defer(() => raw.exec(`DROP TABLE IF EXISTS members; DROP DATABASE IF EXISTS ${schema}`));
    await db.schema.ensureCreated();
    expect(await db.teams.count()).toBe(0);
    await expect(db.legacy.count()).rejects.toMatchObject({ code: 'TABLE_NOT_FOUND' });
    expect(await db.schema.diff()).toMatchObject([{ kind: 'missing', object: 'view', table: 'totals' }]);
  });

  it('refuses a generated column that the database cannot number, and names it', async () => {
    const script = async (n: object) => {
      const model = defineModel({ notes: table({ id: t.int().key(), n }) });
      return (await target.open(model, { url: opened.url })).db.schema.script();
    };
    for (const [column, refusedBy] of [
      [t.int().key().generated(), ['sqlite', 'mysql']],
      [t.int().generated().unique(), ['sqlite']],
    ] as const) {
      if (refusedBy.some(name => name === target.name)) {
        await expect(script(column)).rejects.toMatchObject({
          code: 'UNSUPPORTED',
          message: expect.stringContaining('notes.n'),
        });
      } else expect(await script(column)).toMatch(/IDENTITY|AUTO_INCREMENT/);
    }
  });

  it('refuses SQL that has no text for the database, and two indexes of one name', async () => {
    const script = async (options: object) =>
      (
        await target.open(defineModel({ notes: table({ id: t.int().key(), n: t.int() }, options) }), {
          url: opened.url,
        })
      ).db.schema.script();
    await expect(
      script({ checks: { valid: { [target.name === 'mssql' ? 'sqlite' : 'mssql']: 'n > 0' } } }),
    ).rejects.toThrow(UnsupportedError);
    await expect(
      script({
        indexes: [
          { on: ['n'], name: 'x' },
          { on: ['id'], name: 'x' },
        ],
      }),
    ).rejects.toThrow(ModelError);
  });
});
