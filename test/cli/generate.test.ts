import { beforeAll, describe, expect, it } from 'vitest';
import { spec } from '../../src/index.js';
import { eachDatabase } from '../support/index.js';
import { starterProject, Workspace } from './workspace.js';

const FILES = {
  'domain/index.ts': "export * from './people.js';\nexport { default as Team } from './team.js';",
  'domain/people.ts': `
    import type Team from './team.js';
    import type { Server } from '../server.js';
    export class Address { street!: string; city!: string }
    export class Phone { number!: string }
    class Person {
      id!: number; firstName!: string; lastName!: string; passwordHash!: string; teamId!: number | null;
      home!: Address; work!: Address | null; phones!: Phone[]; team?: Team | null; server?: Server;
    }
    export { Person as Member };
    export class Repository { owner!: string; name!: string }
    export class Report { total!: number }`,
  'domain/team.ts':
    "import type { Member } from './people.js';\nexport default class Team { id!: number; name!: string; members?: Member[] }",
  'server.ts': "export class Server {}\nthrow new Error('A generator must not run this file.');",
  'model.ts': `
    import { defineModel, entity, t } from 'mortise';
    import { Address, Member, Phone, Report, Repository, Team } from './domain/index.js';
    const address = { street: t.string(), city: t.string() };
    export const model = defineModel({
      members: entity(Member, {
        id: t.int().key().generated(), firstName: t.string(), lastName: t.string(), passwordHash: t.string(), teamId: t.int().nullable(),
        home: t.owned(Address, address), work: t.owned(Address, address).nullable(), phones: t.ownedMany(Phone, { number: t.string() }),
        team: t.belongsTo(() => Team),
      }),
      teams: entity(Team, { id: t.int().key().generated(), name: t.string(), members: t.hasMany(() => Member) }),
      repositories: entity(Repository, { owner: t.string(20).key(), name: t.string(20).key() }),
      reports: entity(Report, { total: t.int() }, { view: true }),
    });`,
  'mortise.config.ts': `
    import { defineConfig } from 'mortise';
    import { model } from './model.js';
    export default defineConfig({
      model,
      generate: { dtos: { shapes: {
        Dto: { exclude: ['password*'] },
        Summary: { sets: ['members', 'teams'], include: ['*Name', 'home.city', 'team.name', 'members'], exclude: ['password*', 'members.home', 'members.work', 'phones'] },
      } } },
    });`,
  'use.ts': `
    import { connect } from 'mortise';
    import { model } from './model.js';
    import type { MemberRepository } from './src/domain/repositories/member-repository.js';
    import type { MemberSummary } from './src/dtos/member-dtos.js';
    import { MortiseMemberRepository } from './src/infrastructure/repositories/mortise-member-repository.js';
    export const members: MemberRepository = (await connect(model, '')).unitOfWork().repository(MortiseMemberRepository);
    export const summary: MemberSummary = { firstName: '', lastName: '', home: { city: '' }, team: null };
    // @ts-expect-error A key is a number.
    await members.get('1');`,
};

const project = new Workspace(FILES);
let written: string[];

beforeAll(async () => {
  written = JSON.parse(await project.ok('generate', 'repositories', '--json')).files;
  await project.ok('generate', 'dtos');
});

describe('mortise generate', () => {
  it('writes code that compiles, wherever the classes are declared', async () => {
    expect(await project.typeErrors()).toBe('');
  });

  it('keeps the domain free of the infrastructure, and gives a view no repository', () => {
    expect(written).toHaveLength(6);
    expect(project.read('src/domain/repositories/team-repository.ts').match(/^import.*/gm)).toEqual([
      "import type { Specification } from 'mortise/spec';",
      "import type { default as Team } from '../../../domain/team.js';",
    ]);
  });

  it('overwrites nothing unless forced', async () => {
    const starter = await starterProject();
    starter.write('src/dtos/album-dtos.ts', 'mine');
    expect(await starter.run('generate', 'dtos')).toMatchObject({
      code: 2,
      err: expect.stringContaining('--force'),
    });
    expect([starter.read('src/dtos/album-dtos.ts'), starter.has('src/dtos/artist-dtos.ts')]).toEqual([
      'mine',
      false,
    ]);

    await starter.ok(
      'generate',
      'dtos',
      '--force',
      '--set',
      'albums',
      '--name',
      'Row',
      '--include',
      'title,artist.name',
    );
    expect(starter.read('src/dtos/album-dtos.ts'))
      .toBe(`import { projection, type Infer } from 'mortise/spec';
import { Album, Artist } from '../model.js';

const albumRowArtist = projection(Artist, row => ({ name: row.name }));

export const albumRow = projection(Album, row => ({
  title: row.title,
  artist: albumRowArtist.on(row.artist),
}));
export type AlbumRow = Infer<typeof albumRow>;
`);
  });

  it.each([
    [['--exclude', 'pasword*'], 'The pattern "pasword*" of the DTO Dto matches no property'],
    [['--set', 'songs'], 'No set matches "songs". The model has artists, albums.'],
    [['--name', 'a b'], 'cannot end the name of a DTO'],
  ])('refuses %j', async (args, message) => {
    expect(await (await starterProject()).run('generate', 'dtos', ...args)).toMatchObject({
      code: 2,
      err: expect.stringContaining(message),
    });
  });

  it('asks for a class to be exported', async () => {
    const starter = await starterProject();
    starter.edit('src/model.ts', 'export class Album', 'class Album');
    expect((await starter.run('generate', 'repositories')).err).toContain(
      'The class of albums is not exported',
    );
  });
});

eachDatabase('generated code', target => {
  const ann = {
    firstName: 'Ann',
    lastName: 'Lee',
    home: { street: 'High St', city: 'Leeds' },
    work: null,
    phones: [{ number: '1' }],
  };
  let db;

  beforeAll(async () => {
    ({ db } = await target.open((await project.load('model.ts')).model));
    await db.transaction(uow => {
      uow.teams.create({ name: 'Reds', members: [{ ...ann, passwordHash: 'x' }] });
    });
    await db.transaction(uow =>
      uow.members.create({ ...structuredClone(ann), firstName: 'Bo', passwordHash: 'y', teamId: null }),
    );
  });

  it('gives the same DTO in SQL and from a loaded object', async () => {
    const { memberDto, memberSummary } = await project.load('src/dtos/member-dtos.ts');
    const members = db.members.orderBy(m => m.id);
    const summaries = await members.select(memberSummary).toArray();
    expect(summaries).toEqual([
      { firstName: 'Ann', lastName: 'Lee', home: { city: 'Leeds' }, team: { name: 'Reds' } },
      { firstName: 'Bo', lastName: 'Lee', home: { city: 'Leeds' }, team: null },
    ]);
    expect((await members.include('team').toArray()).map(member => memberSummary.apply(member))).toEqual(
      summaries,
    );
    expect(await members.select(memberDto).first()).toEqual({ ...ann, id: 1, teamId: 1 });
    expect(memberDto.apply(await members.first())).toEqual({ ...ann, id: 1, teamId: 1 });
  });

  it('hides an excluded name at any depth', async () => {
    const { teamSummary } = await project.load('src/dtos/team-dtos.ts');
    expect(await db.teams.select(teamSummary).single()).toEqual({
      name: 'Reds',
      members: [{ id: 1, firstName: 'Ann', lastName: 'Lee', teamId: 1 }],
    });
  });

  it('has working repositories', async () => {
    const { MortiseTeamRepository } = await project.load(
      'src/infrastructure/repositories/mortise-team-repository.ts',
    );
    const { Team } = await project.load('domain/index.ts');
    const blues = spec(Team, team => team.name.eq('Blues'));
    await db.transaction(uow =>
      uow.repository(MortiseTeamRepository).add(Object.assign(new Team(), { name: 'Blues' })),
    );
    const teams = db.unitOfWork().repository(MortiseTeamRepository);
    expect([await teams.count(), await teams.count(blues), (await teams.list()).length]).toEqual([2, 1, 2]);
    expect(await teams.list(blues)).toEqual([await teams.get(2)]);
  });
});
