import { defineModel, entity, t } from '../../src/index.js';

class Address {
  city!: string;
  zip!: string | null;
}

class Note {
  text!: string;
}

class Named {
  name!: string;
  score!: number;
}

class Team extends Named {
  id!: number;
  version!: number;
  address!: Address | null;
  settings!: { marks: number[] };
  leadId!: string | null;
  lead?: Member | null;
  members?: Member[];
  projects?: Project[];
}

class Member extends Named {
  id!: string;
  teamId!: number | null;
  mentorId!: string | null;
  team?: Team | null;
  mentor?: Member | null;
  pupils?: Member[];
  badge?: Badge | null;
  skills?: Skill[];
  projects?: Project[];
}

class Project extends Named {
  id!: number;
  teamId!: number;
  notes!: Note[];
  team?: Team;
  crew?: Member[];
}

class Badge extends Named {
  id!: number;
  memberId!: string;
  member?: Member;
}

class Skill extends Named {
  id!: bigint;
  members?: Member[];
}

class Assignment {
  projectId!: number;
  memberId!: string;
  role!: string;
}

export const faults = { afterSave: false };

const named = { name: t.string(20).unique(), score: t.int() };
const options = {
  afterSave() {
    if (faults.afterSave) throw new Error('injected');
  },
};

export const teamwork = defineModel(
  {
    teams: entity(
      Team,
      {
        ...named,
        id: t.int().key().generated(),
        version: t.rowVersion(),
        address: t.owned(Address, { city: t.string(20), zip: t.string(9).nullable() }).nullable(),
        settings: t.json<{ marks: number[] }>(),
        leadId: t.uuid().nullable(),
        lead: t.belongsTo(() => Member, 'leadId'),
        members: t.hasMany(() => Member, 'teamId'),
        projects: t.hasMany(() => Project, 'teamId'),
      },
      options,
    ),
    members: entity(
      Member,
      {
        ...named,
        id: t.uuid().key().generated(),
        teamId: t.int().nullable(),
        mentorId: t.uuid().nullable(),
        team: t.belongsTo(() => Team, 'teamId', { onDelete: 'setNull' }),
        mentor: t.belongsTo(() => Member, 'mentorId'),
        pupils: t.hasMany(() => Member, 'mentorId'),
        badge: t.hasOne(() => Badge, 'memberId'),
        skills: t.manyToMany(() => Skill, { table: 'member_skills' }),
        projects: t.manyToMany(() => Project, { through: () => Assignment }),
      },
      options,
    ),
    projects: entity(
      Project,
      {
        ...named,
        id: t.int().key().generated(),
        teamId: t.int(),
        notes: t.ownedMany(Note, { text: t.string(20) }),
        team: t.belongsTo(() => Team),
        crew: t.manyToMany(() => Member, { through: () => Assignment }),
      },
      options,
    ),
    badges: entity(
      Badge,
      {
        ...named,
        id: t.int().key().generated(),
        memberId: t.uuid(),
        member: t.belongsTo(() => Member, { onDelete: 'clientCascade' }),
      },
      options,
    ),
    skills: entity(
      Skill,
      { ...named, id: t.bigint().key().generated(), members: t.manyToMany(() => Member) },
      options,
    ),
    assignments: entity(Assignment, {
      projectId: t.int().key(),
      memberId: t.uuid().key(),
      role: t.string(10).default('helper'),
    }),
  },
  { naming: 'snake_case' },
);

export const CLASSES = { teams: Team, members: Member, projects: Project, badges: Badge, skills: Skill };
export type SetName = keyof typeof CLASSES;

export interface Relation {
  readonly from: SetName;
  readonly to: SetName;
  readonly reference: string;
  readonly inverse?: string;
  readonly required?: boolean;
  readonly single?: boolean;
}

export const RELATIONS: readonly Relation[] = [
  { from: 'teams', to: 'members', reference: 'lead' },
  { from: 'members', to: 'teams', reference: 'team', inverse: 'members' },
  { from: 'members', to: 'members', reference: 'mentor', inverse: 'pupils' },
  { from: 'projects', to: 'teams', reference: 'team', inverse: 'projects', required: true },
  { from: 'badges', to: 'members', reference: 'member', inverse: 'badge', required: true, single: true },
];

/** The many-to-many relations of a member. */
export const PAIRINGS = [
  { to: 'skills', inverse: 'members', table: 'member_skills', column: 'skill_id' },
  { to: 'projects', inverse: 'crew', table: 'assignments', column: 'project_id' },
] as const;

function withTenant({ ctor, mapping, options: own }: (typeof teamwork.entities)[SetName | 'assignments']) {
  const shadow = { tenantId: t.int(), updatedAt: t.timestamp() };
  const scoping = { ...own, shadow, tenant: 'tenantId', stamps: { updatedAt: 'updatedAt' } };
  if (!('name' in mapping)) return entity(ctor, mapping as never, scoping as never);
  return entity(
    ctor,
    { ...mapping, name: t.string(20) } as never,
    {
      ...scoping,
      indexes: [{ on: ['tenantId', 'name'], unique: true }],
      filters: { scored: (row, scope) => row.score.gte(scope.least) },
    } as never,
  );
}

/** The same graph for tenants, who use the same names. A filter hides the rows with a score below the scope's. */
export const sharedTeamwork = defineModel(
  Object.fromEntries(
    Object.entries(teamwork.entities).map(([name, definition]) => [name, withTenant(definition)]),
  ),
  teamwork.options,
) as unknown as typeof teamwork;
