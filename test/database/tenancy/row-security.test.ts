import { beforeAll, describe, expect, it } from 'vitest';
import { connect, ForeignKeyViolationError, sql, t, UnsupportedError } from '../../../src/index.js';
import { newProject } from '../../migrations/project.js';
import { saas, seed, TABLES } from '../../query/scoping/saas.js';
import { eachDatabase } from '../../support/index.js';

/** A role that every PostgreSQL has from version 14. It owns nothing, and does not bypass policies. */
const role = 'pg_write_all_data';

eachDatabase(
  'row-level security',
  target => {
    const model = saas({ rowLevelSecurity: true }, { temporal: true });
    let db, raw, url, a;
    const count = async (view, table) =>
      (await view.query(sql`SELECT count(*)::int AS n FROM ${sql.id(table)}`))[0].n;
    beforeAll(async () => {
      ({ db, raw, url } = await target.open(model, { tenants: { role }, pool: { max: 1 } }));
      await raw.exec(`GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${role}`);
      await seed(db);
      a = db.forTenant('a');
    });

    it.each([...TABLES, 'projectsHistory', 'projectLinksHistory'])(
      'covers raw SQL on %s, over one connection',
      async table => {
        const views = [a, db, db.forTenant('b'), db.acrossTenants(), db.forTenant('nobody'), a.unitOfWork()];
        expect(await Promise.all(views.map(view => count(view, table)))).toEqual([1, 0, 1, 2, 0, 1]);
      },
    );

    it("keeps raw writes off another tenant's rows", async () => {
      expect(await a.execute(sql`UPDATE tasks SET title = 'raw'`)).toBe(1);
      await expect(a.execute(sql`INSERT INTO papers VALUES (5, 'b')`)).rejects.toThrow(/row-level security/);
      await expect(a.execute(sql`UPDATE tasks SET "tenantId" = 'b'`)).rejects.toThrow(/row-level security/);
      await expect(a.execute(sql`INSERT INTO "taskPapers" VALUES (1, 11)`)).rejects.toThrow(
        /row-level security/,
      );
      expect(await raw.query('SELECT title FROM tasks ORDER BY id')).toEqual([
        { title: 'raw' },
        { title: 'same' },
      ]);
    });

    it('leaves bulk writes, streams, transactions and history working', async () => {
      await a.tasks.bulkInsert([2, 3, 4].map(id => ({ id, title: '', projectId: 1 })));
      await a.tasks.upsert({ id: 2, title: 'merged' });
      await expect(a.tasks.bulkInsert([{ id: 5, title: '', projectId: 11 }])).rejects.toThrow(
        ForeignKeyViolationError,
      );
      for await (const task of a.tasks.orderBy(x => x.id).stream()) if (task.id === 1) break;
      expect(await a.transaction(uow => uow.transaction(() => count(uow, 'tasks')))).toBe(4);
      await a.tasks.executeDelete();
      await a.projects.executeDelete({ hard: true });
      expect(await a.projects.history().count()).toBe(1);
      expect(await raw.query(`SELECT url FROM "projectLinksHistory" WHERE "validTo" > now()`)).toEqual([
        { url: 'b' },
      ]);
    });

    it('comes, follows changes and goes by generated migrations', async () => {
      const { add, directory } = newProject();
      const widened = saas(
        { rowLevelSecurity: true },
        { temporal: true },
        t.string(30).column('owner').renamedFrom('tenantId'),
      );
      const models = [saas({}, { temporal: true }), model, widened];
      for (const [at, next] of models.entries()) await add(`step${at}`, next);
      const { url: own, raw: admin } = await target.createDatabase();
      for (const at of [0, 1, 2, 0]) {
        const { db: staged } = await target.open(models[at], {
          url: own,
          tenants: at > 0 ? { role } : undefined,
        });
        const { applied } = await staged.schema.migrate({ migrations: directory, to: `step${at}` });
        await admin.exec(`GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${role}`);
        if (at === 0 && applied.length > 0) await seed(staged);
        expect([await staged.schema.diff(), await count(staged.forTenant('a'), 'projectLinks')]).toEqual([
          [],
          at > 0 ? 1 : 2,
        ]);
      }
      expect(await admin.query('SELECT relname FROM pg_class WHERE relrowsecurity')).toEqual([]);
    });

    it('refuses a login to which the policies do not apply', async () => {
      const owner = await connect(model, url);
      target.defer(() => owner.close());
      await expect(owner.forTenant('a').query(sql`SELECT * FROM tasks`)).rejects.toMatchObject({
        code: 'POLICY_INACTIVE',
      });
    });

    it('reports a policy that is missing or left over', async () => {
      expect(await db.schema.diff()).toEqual([]);
      const plain = await connect(saas({}, { temporal: true }), url);
      target.defer(() => plain.close());
      expect((await plain.schema.diff()).map(({ kind, object }) => `${kind} ${object}`)).toEqual(
        TABLES.map(() => 'extra tenant policy'),
      );
      await raw.exec('ALTER TABLE tasks DISABLE ROW LEVEL SECURITY');
      expect(await db.schema.diff()).toMatchObject([
        { kind: 'missing', object: 'tenant policy', table: 'tasks' },
      ]);
    });
  },
  { only: ['postgres'] },
);

describe('row-level security where there is none', () => {
  it('is an error, unless the model says that it may go without', async () => {
    await expect(connect(saas({ rowLevelSecurity: true }), 'sqlite::memory:')).rejects.toThrow(
      UnsupportedError,
    );
    const db = await connect(saas({ rowLevelSecurity: 'whereSupported' }), 'sqlite::memory:');
    await db.schema.ensureCreated();
    await seed(db);
    expect([await db.forTenant('a').tasks.count(), await db.schema.diff()]).toEqual([1, []]);
    await db.close();
  });
});
