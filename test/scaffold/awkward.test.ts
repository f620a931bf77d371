import { readFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { Workspace } from '../cli/workspace.js';
import { eachDatabase, type Raw } from '../support/index.js';

eachDatabase('scaffolding an awkward schema', target => {
  const project = new Workspace();
  let raw: Raw;
  let url: string;
  let warnings: string[];
  let source: string;
  let db;

  beforeAll(async () => {
    ({ url, raw } = await target.createDatabase());
    await raw.exec(readFileSync(new URL(`awkward/${target.name}.sql`, import.meta.url), 'utf8'));
    const outcome = await project.ok('scaffold', url, '--out', 'db', '--json');
    warnings = JSON.parse(outcome).warnings;
    source = project.read('db/model.ts');
    await project.ok('init', '--url', url, '--model-file', 'db/model.ts');
    ({ db } = await target.open((await project.load('db/model.ts')).model, { url }));
  });

  const expectWarning = (text: string) => expect(warnings).toContainEqual(expect.stringContaining(text));

  it('compiles under strict', async () => {
    expect(await project.typeErrors()).toBe('');
  });

  it('diffs empty against its source', async () => {
    expect(await project.json('database', 'diff')).toEqual({ differences: [] });
  });

  it('reads every table and view', async () => {
    const { sets } = await project.json('model', 'info');
    for (const { name } of sets) expect(await db[name].toArray()).toHaveLength(await db[name].count());
    expect(await db.activePeople.select(p => p.loud).toArray()).toEqual(expect.arrayContaining(['ANN@X']));
  });

  it('gives usable names to reserved, irregular and foreign ones', async () => {
    const classes = Object.keys(await project.load('db/entities/index.ts'));
    expect(classes).toEqual(
      expect.arrayContaining([
        'OrderDetail',
        'Person',
        'Wolf',
        'Criterion',
        'DateEntity',
        'Index',
        'Entry',
        '顧客',
      ]),
    );
    expect(await db.entryEntities.count()).toBe(0);
    expect(await db.orderDetails.get({ orderId: 1, select: "it's" })).toMatchObject({
      constructorValue: 2,
      proto: 'p',
      column2ndLine: null,
      aB: -1.5,
      unitPrice: '1.50',
      unitPrice2: null,
    });
  });

  it('keeps the order of a composite key', () => {
    expect(source).toContain("key: ['select', 'orderId']");
  });

  it('names the relations', async () => {
    const { sets } = await project.json('model', 'info');
    const navigations = (set: string) =>
      Object.fromEntries(
        sets.find(({ name }) => name === set).navigations.map(n => [n.name, `${n.kind} ${n.target}`]),
      );
    expect(navigations('matches')).toEqual({ homeTeam: 'belongsTo teams', awayTeam: 'belongsTo teams' });
    expect(navigations('teams')).toMatchObject({
      captain: 'belongsTo people',
      people: 'hasMany people',
      matchesAsHomeTeam: 'hasMany matches',
      matchesAsAwayTeam: 'hasMany matches',
    });
    expect(navigations('people')).toMatchObject({
      bossPerson: 'belongsTo people',
      people: 'hasMany people',
      passport: 'hasOne passports',
      friends: 'manyToMany people',
      peopleByFriendships: 'manyToMany people',
    });
    expect(navigations('shipments')).toEqual({ orderDetail: 'belongsTo orderDetails' });
  });

  it('follows self references and join tables', async () => {
    const ann = await db.people.include('people').include('friends').include('peopleByFriendships').get(1);
    expect([ann.people, ann.friends, ann.peopleByFriendships].map(list => list.map(p => p.id))).toEqual([
      [2],
      [2],
      [],
    ]);
  });

  it('saves with the defaults of the database', async () => {
    const person = await db.transaction(uow => uow.people.create({ email: 'cy@x' }));
    expect(person).toMatchObject({ id: 3, status: 'new', active: true, joined: expect.any(Date) });
    expect(await raw.query('SELECT status FROM people WHERE id = 3')).toEqual([{ status: 'new' }]);
  });

  it('types a column by the check that lists its values', () => {
    expect(project.read('db/entities/person.ts')).toContain("status!: 'new' | 'old' | null;");
  });

  it('warns about a table without a key, and reads it', async () => {
    expectWarning('log has no primary key');
    expect(await db.logs.select(l => [l.message, l.person.email]).toArray()).toEqual([['hello', 'Ann@x']]);
  });

  it.runIf(target.name !== 'sqlite')('keeps comments as text', () => {
    const text = project.read('db/entities/order-detail.ts');
    expect(text).toContain(" * Ends a comment *\\/ process.exit(1) /* and `${quotes}` it's\n * \\@internal");
    expect(text).toContain('/** A reserved word. */');
  });

  if (target.name === 'sqlite') {
    it('reads values as they are stored', async () => {
      const [march1, ten] = [new Date('2024-03-01T00:00Z'), new Date('2024-03-01T10:00Z')];
      expect({ ...(await db.readings.get(1)) }).toEqual({
        id: 1,
        spaced: ten,
        seconds: ten,
        millis: new Date('2024-03-01T10:00:00.123Z'),
        julian: march1,
        mixed: ten,
        day: '2024-03-01',
        timedDay: new Date('2024-03-01T10:30Z'),
        wide: 3_000_000_000,
        huge: 9007199254740993n,
        amount: '12.50',
        fine: '1.005',
        short: 'longer',
        count: 'n/a',
        flag: 2,
        broken: 'soon',
        data: { a: 1 },
        anything: 1,
      });
    });

    it('filters dates in every stored form', async () => {
      const between = new Date('2024-03-01T23:00Z');
      for (const name of ['spaced', 'seconds', 'millis', 'julian', 'mixed', 'timedDay']) {
        expect(
          await db.readings
            .where(r => r[name].gt(between))
            .select(r => r.id)
            .toArray(),
          name,
        ).toEqual([2]);
      }
    });

    it("writes in each column's own form", async () => {
      const at = new Date('2025-01-01T12:00Z');
      await db.transaction(uow =>
        uow.readings.create({ id: 3, spaced: at, seconds: at, millis: at, julian: at, wide: 2 ** 40 }),
      );
      expect(
        await raw.query('SELECT spaced, seconds, millis, julian, wide FROM readings WHERE id = 3'),
      ).toEqual([
        {
          spaced: '2025-01-01 12:00:00',
          seconds: 1735732800,
          millis: 1735732800000,
          julian: 2460677,
          wide: 2 ** 40,
        },
      ]);
    });

    it.each([
      'readings.mixed is declared DATETIME, but its dates are spelled in 2 ways',
      'readings.timed_day is declared DATE, but it holds times of day',
      'readings.fine is declared DECIMAL(5,2), but it holds numbers with more digits',
      'readings.short is declared VARCHAR(3), but it holds text of 6 characters',
      'readings.count is declared INTEGER, but 1 of its 2 values cannot be read as int',
      'readings.flag is declared BOOLEAN, but 1 of its 2 values',
      'readings.broken is declared DATE, but 1 of its 2 values',
      'readings.anything has no type',
      'The foreign key (lost) of mentions is left out',
      'The foreign key (odd) of mentions is left out',
      'notes is a virtual table',
      'stale is a view that cannot be read',
      'teams has a deferred foreign key',
    ])('warns: %s', expectWarning);
  }

  if (target.name === 'postgres') {
    it('maps enums, domains, arrays and unknown types', async () => {
      expect(await db.people.get(1)).toMatchObject({ email: 'Ann@x', mood: 'happy' });
      expect(await db.readings.get(1)).toMatchObject({
        tags: ['a', 'b c'],
        holes: [1, null],
        moods: ['sad'],
        grid: '{{1},{2}}',
        address: '10.0.0.1',
        pair: '(1,2)',
        data: { a: 1 },
        local: new Date('2024-03-01T10:00Z'),
        huge: 9007199254740993n,
        exact: '1.1',
      });
    });

    it('maps a partitioned table as one, and a table of another schema under a name of its own', async () => {
      expect(await db.events.select(e => e.day).toArray()).toEqual(['2024-03-01']);
      expect(source).not.toContain('events_2024');
      expect(await db.salesPeople.count()).toBe(0);
    });

    it('keeps a join table that has a comment as an entity', () => {
      expect(source).toContain('through: () => WolfCriterion');
    });

    it('scaffolds one schema, less a table that has no column', async () => {
      await raw.exec('CREATE TABLE sales.nothing ()');
      const { entities, warnings } = await new Workspace().json(
        'scaffold',
        url,
        '--out',
        '.',
        '--schema',
        'sales',
      );
      expect(entities).toEqual([
        { set: 'people', className: 'Person', table: 'sales.people', isView: false },
      ]);
      expect(warnings).toContain('sales.nothing has no column, and is left out.');
    });

    it.each([
      'readings.address is inet, and is mapped with t.native',
      'The index readings_document of readings is left out: it is a gin index',
      'The index readings_covering of readings is left out',
      'it is an exclusion constraint',
      'of mentions has SET DEFAULT',

      'events is mapped as one table',
      'teams has the deferrable constraint',
    ])('warns: %s', expectWarning);
  }

  if (target.name === 'mysql') {
    it('maps sets, years, bits, unsigned and unreadable values', async () => {
      expect(await db.readings.get(1)).toMatchObject({
        colours: 'red,green',
        made: 1999,
        flag: 2,
        one: true,
        bits: 513,
        huge: 18446744073709551615n,
        padded: 42,
        data: { a: 1 },
        zero: '0000-00-00',
        lasted: '100:00:00',
        path: 'a\\b',
        face: '😎?',
      });
    });

    it.each([
      'readings.place is point, and is mapped with t.native',
      'readings.flag holds values that are no boolean',
      'readings.zero holds values that are no date',
      'people.joined is set ON UPDATE',
      'The index people_start of people is left out',
      'The foreign key (status) of mentions is left out',
    ])('warns: %s', expectWarning);
  }

  it('can be adopted by migrations', async () => {
    await project.ok('migrations', 'baseline');
    await project.ok('migrations', 'check');
  });
});
