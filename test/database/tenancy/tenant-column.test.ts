import { beforeAll, describe, expect, it } from 'vitest';
import {
  ConcurrencyError,
  defineModel,
  entity,
  ForeignKeyViolationError,
  sql,
  subquery,
  t,
  UniqueViolationError,
} from '../../../src/index.js';
import { Contract, Paper, Project, saas, seed, TABLES, Task } from '../../query/scoping/saas.js';
import { eachDatabase } from '../../support/index.js';

const instance = (ctor, values) => Object.assign(new ctor(), values);
const ids = rows => rows.map(row => row.id).sort((x, y) => x - y);

eachDatabase('tenants by column', target => {
  let db, raw, statements, a, b;
  const dump = () => Promise.all(TABLES.map(table => raw.query(`SELECT * FROM "${table}" ORDER BY 1, 2`)));
  beforeAll(async () => {
    ({ db, raw, statements } = await target.open(saas()));
    await seed(db);
    [a, b] = ['a', 'b'].map(id => db.forTenant(id));
  });

  it('stamps inserts, and gives each tenant its own rows from one plan', async () => {
    expect(await raw.query('SELECT "id", "tenantId" FROM "tasks" ORDER BY 1')).toEqual([
      { id: 1, tenantId: 'a' },
      { id: 11, tenantId: 'b' },
    ]);
    const compiled = db.compile(q =>
      q.plans.select(p => p.projects.select(x => x.tasks.select(task => task.id))).single(),
    );
    expect(await Promise.all([a, b, a].map(on => compiled({}, { on })))).toEqual([[[1]], [[11]], [[1]]]);
    expect(await a.projects.find(11)).toBeNull();
    expect(ids(await b.contracts.toArray())).toEqual([11]);
    expect(await a.plans.select(() => subquery(b.tasks).max(x => x.id)).single()).toBe(1);
    expect(
      ids(
        await a.tasks
          .fromSql(sql`SELECT * FROM tasks`)
          .where(() => sql`1 = 1 OR 1 = 1`)
          .toArray(),
      ),
    ).toEqual([1]);
  });

  it('lifts the tenant only through acrossTenants', async () => {
    expect(ids(await a.projects.ignoreFilters().toArray())).toEqual([1]);
    expect(ids(await a.projects.ignoreFilters('softDelete').toArray())).toEqual([1]);
    expect(ids(await a.acrossTenants().projects.toArray())).toEqual([1, 11]);
    expect(ids(await db.acrossTenants().forTenant('b').withScope({}).projects.toArray())).toEqual([11]);
  });

  it.each(
    Object.entries({
      'a query': () => db.projects.count(),
      'a navigation': () => db.plans.where(p => p.projects.some()).count(),
      'an include': () => db.plans.include('projects').toArray(),
      'a stream': () => db.tasks.stream().next(),
      'an update': () => db.tasks.executeUpdate({ title: '' }),
      'a delete': () => db.projects.executeDelete(),
      'a bulk insert': () => db.tasks.bulkInsert([{ id: 5, title: '', tenantId: 'a' }]),
      'an upsert': () => db.papers.upsert({ id: 5, tenantId: 'a' }),
      'an add': async () => db.unitOfWork().papers.create({ id: 5, tenantId: 'a' }),
      'a removal by key': async () => db.unitOfWork().papers.removeByKey(1),
      'an undefined id': async () => db.forTenant(undefined),
    }),
  )('refuses %s without a tenant, before any SQL', async (_name, attempt) => {
    statements.length = 0;
    await expect(attempt()).rejects.toMatchObject({ code: 'TENANT_REQUIRED' });
    expect(statements).toEqual([]);
  });

  const saving = work => () => a.transaction(work);
  const across = work => () => db.acrossTenants().transaction(work);
  const WRONG = /another tenant|every tenant|its tenant/;
  it.each(
    Object.entries({
      'update by key': [saving(uow => uow.tasks.update({ id: 11, title: 'x' })), ConcurrencyError],
      'update of a derived table alone': [
        saving(uow => uow.contracts.update({ id: 11, party: 'x' })),
        ConcurrencyError,
      ],
      'update of an owned list alone': [
        saving(uow => uow.projects.update({ id: 11, links: [] }, ['links'])),
        ConcurrencyError,
      ],
      'update that claims its own tenant': [
        saving(uow => uow.projects.update({ id: 11, tenantId: 'a', name: 'x' })),
        ConcurrencyError,
      ],
      'delete by key': [saving(uow => uow.contracts.removeByKey(11)), ConcurrencyError],
      'soft delete by key': [saving(uow => uow.projects.removeByKey(11)), ConcurrencyError],
      restore: [saving(uow => uow.projects.restore({ id: 11 })), ConcurrencyError],
      attach: [saving(uow => uow.projects.attach({ id: 11, tenantId: 'b' })), WRONG],
      insert: [saving(uow => uow.papers.create({ id: 5, tenantId: 'b' })), WRONG],
      'edit of a new row': [saving(uow => (uow.papers.create({ id: 5 }).tenantId = 'b')), WRONG],
      move: [saving(async uow => ((await uow.projects.get(1)).tenantId = 'b')), WRONG],
      'set-based move': [() => a.projects.executeUpdate({ tenantId: 'b' }), WRONG],
      'bulk insert': [() => a.papers.bulkInsert([{ id: 5 }, { id: 6, tenantId: 'b' }]), WRONG],
      'upsert that names it': [
        () =>
          a.projects.upsert({ id: 11, tenantId: 'b', name: 'same', planId: 1 }, { on: ['tenantId', 'name'] }),
        WRONG,
      ],
      'upsert by key': [
        () =>
          a.tasks.upsert([
            { id: 5, title: 'x' },
            { id: 11, title: 'x' },
          ]),
        UniqueViolationError,
      ],
      'upsert of an owned list': [
        () => a.projects.upsert({ id: 11, name: 'x', planId: 1, links: [] }),
        UniqueViolationError,
      ],
      'foreign key of an insert': [
        saving(uow => uow.tasks.create({ id: 5, title: '', projectId: 11 })),
        ForeignKeyViolationError,
      ],
      'foreign key of an update': [
        saving(uow => uow.tasks.update({ id: 1, projectId: 11 })),
        ForeignKeyViolationError,
      ],
      'reference to an attached row': [
        saving(uow =>
          uow.tasks.create({ id: 5, title: '', project: uow.projects.attach(instance(Project, { id: 11 })) }),
        ),
        ForeignKeyViolationError,
      ],
      'foreign key of a bulk insert': [
        () => a.tasks.bulkInsert([{ id: 5, title: '', projectId: 11 }]),
        ForeignKeyViolationError,
      ],
      'foreign key of an upsert': [
        () => a.tasks.upsert({ id: 1, title: '', projectId: 11 }),
        ForeignKeyViolationError,
      ],
      'foreign key that is set': [() => a.tasks.executeUpdate({ projectId: 11 }), ForeignKeyViolationError],
      'foreign key that is computed': [
        () => a.tasks.executeUpdate(x => ({ projectId: x.projectId.plus(10) })),
        ForeignKeyViolationError,
      ],
      'foreign key from a parameter': [
        () => a.compile((q, p) => q.tasks.executeUpdate({ projectId: p.id }))({ id: 11 }),
        ForeignKeyViolationError,
      ],
      'new link': [
        saving(async uow =>
          (await uow.tasks.include('papers').get(1)).papers.push(uow.attach(instance(Contract, { id: 11 }))),
        ),
        ForeignKeyViolationError,
      ],
      'removed link': [
        saving(uow =>
          uow.attach(instance(Task, { id: 11, papers: [instance(Paper, { id: 11 })] })).papers.pop(),
        ),
        ForeignKeyViolationError,
      ],
      'cascade from a shared row': [() => a.plans.executeDelete(), WRONG],
      'cascade from a shared row to links': [saving(uow => uow.topics.removeByKey(1)), WRONG],
      'foreign key across tenants': [
        across(uow => uow.tasks.update({ id: 1, projectId: 11 })),
        ForeignKeyViolationError,
      ],
      'set-based foreign key across tenants': [
        () => db.acrossTenants().tasks.executeUpdate({ projectId: 11 }),
        ForeignKeyViolationError,
      ],
      'link across tenants': [
        across(async uow => (await uow.tasks.include('papers').get(1)).papers.push(await uow.papers.get(11))),
        ForeignKeyViolationError,
      ],
      'upsert across tenants': [
        () => db.acrossTenants().tasks.upsert({ id: 11, title: 'x', tenantId: 'a' }),
        UniqueViolationError,
      ],
      'insert across tenants without one': [
        across(uow => uow.papers.create({ id: 5 })),
        /tenantId.*required/,
      ],
    }),
  )("keeps off another tenant's row: %s", async (_name, [attempt, error]) => {
    const before = await dump();
    await expect(attempt()).rejects.toThrow(error);
    expect(await dump()).toEqual(before);
  });

  it("shows nothing of another tenant's row through an attached key or a conflict", async () => {
    const uow = a.unitOfWork();
    const project = uow.projects.attach(instance(Project, { id: 11, name: 'guess' }));
    expect([await uow.load(project, 'tasks'), await uow.load(project, 'topics')]).toEqual([[], []]);
    expect(await uow.entry(project).databaseValues()).toBeNull();
    project.name = 'x';
    const error = await uow.saveChanges().catch(thrown => thrown);
    expect(error.conflicts.map(conflict => conflict.theirs)).toEqual([null]);
  });

  it("writes its own rows in every way, and leaves the other tenant's as they are", async () => {
    const read = () =>
      b.projects
        .include('topics')
        .include('tasks', x => x.include('papers'))
        .toArray();
    const before = await read();
    await a.projects.upsert(
      [
        { id: 2, name: 'same', planId: 1 },
        { id: 3, name: 'third', planId: 1 },
      ],
      { on: ['tenantId', 'name'] },
    );
    await a.tasks.bulkInsert([{ id: 2, title: '', projectId: 3 }]);
    await a.tasks.upsert({ id: 2, title: 'merged', projectId: 1 });
    expect(await a.tasks.executeUpdate({ projectId: 3 })).toBe(2);
    await a.transaction(async uow => {
      uow.tasks.update({ id: 2, projectId: 1 });
      (await uow.tasks.include('papers').get(1)).papers.pop();
    });
    await db
      .acrossTenants()
      .transaction(uow => uow.tasks.create({ id: 3, title: '', tenantId: 'a', projectId: 1 }));
    expect([
      await a.tasks.executeDelete(),
      await a.contracts.executeDelete(),
      await a.projects.executeDelete(),
    ]).toEqual([3, 1, 2]);
    expect(await a.projects.executeRestore()).toBe(2);
    expect(await read()).toEqual(before);
  });

  it('needs no check where the keys hold the tenant', async () => {
    const key = { tenantId: t.int().key(), id: t.int().key() };
    const { db: keyed, statements: sent } = await target.open(
      defineModel({
        projects: entity(Project, key, { tenant: 'tenantId' }),
        tasks: entity(
          Task,
          { ...key, projectId: t.int(), project: t.belongsTo(() => Project, ['tenantId', 'projectId']) },
          { tenant: 'tenantId' },
        ),
      }),
    );
    for (const id of [1, 2]) await keyed.forTenant(id).projects.bulkInsert([{ id: 1 }]);
    sent.length = 0;
    await keyed.forTenant(2).transaction(uow => uow.tasks.create({ id: 1, projectId: 1 }));
    expect(sent.filter(text => text.startsWith('SELECT'))).toEqual([]);
    const removal = keyed.forTenant(1).transaction(uow => uow.projects.removeByKey({ tenantId: 2, id: 1 }));
    await expect(removal).rejects.toMatchObject({ code: 'WRONG_TENANT' });
    await expect(keyed.forTenant('one').projects.count()).rejects.toThrow(
      /forTenant\(\) does not fit projects.tenantId/,
    );
    expect(await keyed.acrossTenants().projects.count()).toBe(2);
  });
});

eachDatabase(
  'tenants and procedures',
  target => {
    it("leaves another tenant's rows out of a result", async () => {
      const model = defineModel(
        { papers: entity(Paper, { id: t.int().key(), tenantId: t.string(10) }, { tenant: 'tenantId' }) },
        { procedures: { allPapers: t.procedure({ results: [() => Paper] }) } },
      );
      const { db, raw } = await target.open(model);
      await raw.exec('CREATE PROCEDURE "allPapers"() SELECT * FROM "papers"');
      await db.acrossTenants().papers.bulkInsert([
        { id: 1, tenantId: 'a' },
        { id: 2, tenantId: 'b' },
      ]);
      expect(ids((await db.forTenant('b').procedures.allPapers()).results[0])).toEqual([2]);
      await expect(db.procedures.allPapers()).rejects.toMatchObject({ code: 'TENANT_REQUIRED' });
    });
  },
  { only: ['mysql'] },
);

eachDatabase(
  'tenants, table functions and history',
  target => {
    it('restricts both', async () => {
      const model = defineModel(
        {
          papers: entity(
            Paper,
            { id: t.int().key(), tenantId: t.string(10) },
            { tenant: 'tenantId', temporal: true, filters: { low: p => p.id.lt(3) } },
          ),
        },
        { functions: { allPapers: t.tableFunction({ returns: () => Paper }) } },
      );
      const { db, raw } = await target.open(model);
      await raw.exec(
        `CREATE FUNCTION "allPapers"() RETURNS SETOF papers LANGUAGE sql AS 'SELECT * FROM papers'`,
      );
      await db
        .acrossTenants()
        .papers.bulkInsert(['a', 'b', 'b'].map((tenantId, at) => ({ id: at + 1, tenantId })));
      const b = db.forTenant('b');
      expect(ids(await b.functions.allPapers().toArray())).toEqual([2]);
      expect(ids(await b.papers.asOf(new Date(Date.now() + 60_000)).toArray())).toEqual([2]);
      expect(await b.papers.ignoreFilters().history().count()).toBe(2);
    });
  },
  { only: ['postgres'] },
);

describe('tenants in a model', () => {
  it('indexes the column unless an index starts with it', () => {
    const { sets } = saas().metadata();
    const led = name => sets.get(name).indexes.map(index => index.parts.map(part => part.on.name));
    expect([led('projects'), led('tasks')]).toEqual([[['tenantId', 'name']], [['tenantId']]]);
  });
});
