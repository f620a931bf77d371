import { describe, expect, it } from 'vitest';
import { connect, defineModel, entity, t } from '../../../src/index.js';
import { createFactories, withRollback } from '../../../src/testing/index.js';
import { starterProject } from '../../cli/workspace.js';
import { saas, seed } from '../../query/scoping/saas.js';

describe('the command line with a schema for each tenant', () => {
  it('updates all tenants or the named ones, and refuses what would look at the wrong tables', async () => {
    const project = await starterProject();
    project.edit(
      'mortise.config.ts',
      '  model,',
      "  model, options: { tenants: { schema: id => 't_' + id, list: () => ['a', 'b', 'c'] } },",
    );
    await project.ok('migrations', 'add', 'initial');
    expect(await project.ok('database', 'update', '--tenant', 'b')).toContain('Migrated 1 tenant,');
    const { tenants } = await project.json('database', 'update');
    expect(tenants.map(({ tenant, applied }) => [tenant, applied.length])).toEqual([
      ['a', 1],
      ['b', 0],
      ['c', 1],
    ]);
    for (const command of [
      ['migrations', 'remove'],
      ['database', 'diff'],
      ['database', 'reset', '--force'],
    ])
      expect((await project.run(...command)).err).toContain('Each tenant has its own tables');
    expect((await project.run('database', 'update', '0')).code).not.toBe(0);
    expect(await project.ok('migrations', 'list', '--no-connect')).toContain('initial');
  });
});

describe('the test helpers with tenants', () => {
  class Memo {}
  const memos = defineModel({
    memos: entity(
      Memo,
      { id: t.int().key().generated(), tenantId: t.int(), gone: t.boolean() },
      { tenant: 'tenantId', softDelete: 'gone' },
    ),
  });

  it("make live rows of the view's tenant", async () => {
    const db = await connect(memos, 'sqlite::memory:');
    await db.schema.ensureCreated();
    const make = createFactories(db.forTenant(7));
    for (let count = 0; count < 4; count++) await make.memos.create();
    expect(await db.forTenant(7).memos.count()).toBe(4);
    await db.close();
  });

  it("roll back the writes of every tenant's view", async () => {
    const db = await connect(saas(), 'sqlite::memory:');
    await db.schema.ensureCreated();
    await withRollback(db, seed);
    expect(await db.acrossTenants().projects.count()).toBe(0);
    await db.close();
  });

  it("roll back one tenant's database, and refuse to leave it", async () => {
    const db = await connect(memos, 'sqlite::memory:', { tenants: { database: () => 'sqlite::memory:' } });
    await db.forTenant(1).schema.ensureCreated();
    await withRollback(db.forTenant(1), async inside => {
      await inside.forTenant(1).memos.bulkInsert([{}]);
      expect(() => inside.forTenant(2)).toThrow(/covers one database/);
    });
    expect(await db.forTenant(1).memos.count()).toBe(0);
    await db.close();
  });
});
