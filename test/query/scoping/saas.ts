import { defineModel, entity, t } from '../../../src/index.js';

class Plan {}
export class Project {}
export class Task {}
class Topic {}
class Link {}
export class Paper {}
export class Contract extends Paper {}

/** Projects, tasks and papers belong to tenants. Plans and topics are shared. */
export function saas(options = {}, own = {}, tenantId = t.string(10)) {
  const owned = { tenant: 'tenantId', ...own };
  return defineModel(
    {
      plans: entity(Plan, { id: t.int().key(), projects: t.hasMany(() => Project, 'planId') }),
      topics: entity(Topic, { id: t.int().key() }),
      projects: entity(
        Project,
        {
          id: t.int().key(),
          tenantId,
          name: t.string(20),
          planId: t.int(),
          deletedAt: t.timestamp().nullable(),
          plan: t.belongsTo(() => Plan),
          tasks: t.hasMany(() => Task, 'projectId'),
          topics: t.manyToMany(() => Topic),
          links: t.ownedMany(Link, { url: t.string(20) }),
        },
        { ...owned, softDelete: 'deletedAt', indexes: [{ on: ['tenantId', 'name'], unique: true }] },
      ),
      tasks: entity(
        Task,
        {
          id: t.int().key(),
          projectId: t.int().nullable(),
          title: t.string(20),
          project: t.belongsTo(() => Project),
          papers: t.manyToMany(() => Paper),
        },
        { ...owned, shadow: { tenantId } },
      ),
      papers: entity(Paper, { id: t.int().key(), tenantId }, { ...owned, inheritance: 'tablePerType' }),
      contracts: entity(Contract, { party: t.string(20) }, { inherits: Paper }),
    },
    options,
  );
}

/** Tenant a has the ids from 1, and b those from 11. All other values are the same. */
export async function seed(db) {
  await db.transaction(uow => {
    uow.plans.create({ id: 1 });
    uow.topics.create({ id: 1 });
  });
  for (const [tenant, id] of [
    ['a', 1],
    ['b', 11],
  ]) {
    await db.forTenant(tenant).transaction(async uow => {
      const project = uow.projects.create({
        id,
        name: 'same',
        planId: 1,
        links: [{ url: tenant }],
        topics: [await uow.topics.get(1)],
      });
      uow.tasks.create({ id, title: 'same', project, papers: [uow.contracts.create({ id, party: 'same' })] });
    });
  }
}

export const TABLES = [
  'projects',
  'projectLinks',
  'projectTopics',
  'tasks',
  'taskPapers',
  'papers',
  'contracts',
];
