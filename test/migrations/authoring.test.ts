import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { defineModel, t } from '../../src/index.js';
import { checkMigrations, loadMigrations, removeMigration } from '../../src/migrations/index.js';
import { newProject, table } from './project.js';

const id = t.int().key().generated();
const albums = (columns: object, options: object = {}) =>
  defineModel({ albums: table({ id, ...columns }, options) });
const titled = albums({ title: t.string(160) });

/** Match words, not digits alone: a migration's id spells the time, so it can hold any of them. */
function edit(file: string, from: string | RegExp, to: string) {
  const text = readFileSync(file, 'utf8');
  const edited = text.replace(from, to);
  expect(edited).not.toBe(text);
  writeFileSync(file, edited);
}

async function started(model = titled) {
  const project = newProject();
  return { ...project, first: await project.add('initial', model) };
}

describe('a generated migration', () => {
  it('is a readable file with up and down', async () => {
    const { add, first } = await started();
    const second = await add('add year', albums({ title: t.string(200), year: t.int().nullable().index() }));
    expect(readFileSync(second.file, 'utf8')).toBe(`import type { Migration } from 'mortise';

export default {
  version: 1,
  id: '${second.id}',
  parent: '${first.id}',

  up(m) {
    m.addColumn('albums', { name: 'year', type: 'int', nullable: true });
    m.alterColumn('albums', { name: 'title', type: 'string', length: 200 });
    m.addIndex('albums', { name: 'ix_albums_year', on: ['year'] });
  },

  down(m) {
    m.dropIndex('albums', 'ix_albums_year');
    m.dropColumn('albums', 'year');
    m.alterColumn('albums', { name: 'title', type: 'string', length: 160 });
  },
} satisfies Migration;
`);
    expect(second.id).toMatch(/^\d{14}_add_year$/);
    expect(second.id > first.id).toBe(true);
  });

  it('keeps hostile text as text, branches per database, and compiles', async () => {
    const hostile = '\'"`${process.exit(1)}*/\\\n\u2028';
    const model = albums(
      {
        data: t
          .json()
          .column('__proto__')
          .default(JSON.parse('{"__proto__":{"polluted":true}}'))
          .comment(hostile),
      },
      { table: hostile, overrides: { postgres: { indexes: [{ on: ['data'] }] } } },
    );
    const { directory, first, add } = await started(model);
    const empty = await add('empty', model);
    expect(await checkMigrations({ model, directory })).toEqual([]);
    expect(readFileSync(first.file, 'utf8')).toMatch(/m\.perDatabase\(\{\n\s+postgres: m => \{/);
    expect([empty.changes, ({} as { polluted?: true }).polluted]).toEqual([[], undefined]);

    const compilerOptions = {
      strict: true,
      noEmit: true,
      noUnusedParameters: true,
      module: 'preserve',
      skipLibCheck: true,
      types: [],
    };
    const paths = { mortise: [resolve('src/migrations/migration.ts')] };
    writeFileSync(
      join(directory, 'tsconfig.json'),
      JSON.stringify({ compilerOptions: { ...compilerOptions, paths } }),
    );
    const { stdout } = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', directory], {
      encoding: 'utf8',
    });
    expect(stdout).toBe('');
  });

  it.each<[string, object, object, string[]]>([
    ['a default', { title: t.string(160).default('x') }, {}, ['alter column albums.title']],
    [
      'a comment',
      { title: t.string(160).comment('x') },
      { comment: 'y' },
      ['alter column albums.title', 'set the comment of albums'],
    ],
    ['an enum', { title: t.enum(['a']) }, {}, ['alter column albums.title']],
    ['a SQL type', { title: t.string(160).type({ postgres: 'citext' }) }, {}, ['alter column albums.title']],
    ['a schema', {}, { schema: 'music' }, ['rename table albums to music.albums']],
    ['a check', {}, { checks: { named: "title <> ''" } }, ['add check named to albums']],
    ['a key name', {}, { keyName: 'own' }, ['rename primary key pk_albums of albums to own']],
    ['an alternate key', {}, { alternateKeys: ['title'] }, ['add unique key ak_albums_title to albums']],
    ['a computed column', { size: t.int().computed('length(title)') }, {}, ['add column albums.size']],
    [
      'a table that someone else now manages',
      {},
      { excludeFromMigrations: true },
      ['take as done: drop table albums'],
    ],
    [
      'nothing in a converter or a default function',
      {
        title: t
          .string(160)
          .default(() => 'x')
          .convert({ toStore: String, fromStore: String }),
      },
      {},
      [],
    ],
  ])('sees %s', async (_, columns, options, changes) => {
    const { add } = await started();
    expect((await add('next', albums({ title: t.string(160), ...columns }, options))).changes).toEqual(
      changes,
    );
  });

  it('says what the rows get in a new required column', async () => {
    const { add } = await started();
    const { warnings } = await add(
      'more',
      albums({ title: t.string(10), label: t.string(), code: t.uuid().unique() }),
    );
    expect(warnings).toEqual([
      expect.stringContaining('albums.label is required, so the rows that are there get ""'),
      expect.stringContaining('albums.code is required, and no one value suits it'),
      expect.stringContaining('from string(160) to string(10). The migration fails if a value does not fit'),
    ]);
  });

  it.each(['', '../up', '0', 'INITIAL'])('cannot be called "%s"', async name => {
    await expect((await started()).add(name, titled)).rejects.toMatchObject({ code: 'MIGRATION_INVALID' });
  });
});

describe('renames and losses', () => {
  const named = albums({ name: t.string(160) });

  it('refuses an ambiguous drop and add, and writes nothing', async () => {
    const { add, directory } = await started();
    const refusal = {
      code: 'MIGRATION_AMBIGUOUS',
      message: expect.stringContaining(".renamedFrom('title')"),
    };
    await expect(add('next', named)).rejects.toMatchObject(refusal);
    await expect(add('next', defineModel({ records: titled.entities.albums }))).rejects.toMatchObject({
      code: 'MIGRATION_AMBIGUOUS',
    });
    expect(readdirSync(directory)).toHaveLength(2);
  });

  it('says which databases a change is for', async () => {
    const { first } = await started(albums({}, { overrides: { postgres: { schema: 'music' } } }));
    expect(first.changes).toEqual([
      'create table albums (not on postgres)',
      'create table music.albums (only on postgres)',
    ]);
  });

  it('asks once, however many databases the model has overrides for', async () => {
    const schema = { postgres: 'music' };
    const { add } = await started(defineModel(titled.entities, { schema }));
    const questions: unknown[] = [];
    const askRename = (question: unknown) => (questions.push(question), 'name');
    const { changes } = await add('next', defineModel(named.entities, { schema }), { askRename });
    expect(questions).toEqual([{ kind: 'column', table: 'albums', dropped: 'title', candidates: ['name'] }]);
    expect(changes).toEqual([
      'rename column albums.title to name (not on postgres)',
      'rename column music.albums.title to name (only on postgres)',
    ]);
  });

  it('refuses to lose data until it is allowed or confirmed', async () => {
    const { add } = await started();
    for (const model of [albums({}), defineModel({}), albums({ title: t.string(160).computed("'x'") })]) {
      await expect(add('next', model)).rejects.toMatchObject({ code: 'MIGRATION_DATA_LOSS' });
    }
    const askRename = () => undefined;
    await expect(add('next', named, { askRename, confirmDataLoss: () => false })).rejects.toThrow(
      /albums\.title with its values/,
    );
    expect((await add('next', named, { askRename, confirmDataLoss: () => true })).changes).toContain(
      'drop column albums.title',
    );
  });

  it('carries out a declared rename once, even if its old name is used again', async () => {
    const { add, directory } = await started();
    const name = t.string(160).renamedFrom('title');
    const reused = albums({ name, title: t.int().nullable() });
    expect((await add('rename', reused)).changes).toEqual([
      'rename column albums.title to name',
      'add column albums.title',
    ]);
    expect((await add('same', reused)).changes).toEqual([]);
    await removeMigration({ directory });
    expect((await add('drop', albums({ name }), { allowDataLoss: true })).changes).toEqual([
      'drop column albums.title',
    ]);
  });

  it('swaps two names once', async () => {
    const { add } = await started(albums({ a: t.int(), b: t.string() }));
    const swapped = albums({ a: t.string().renamedFrom('b'), b: t.int().renamedFrom('a') });
    expect((await add('swap', swapped)).changes.map(change => change.split(' ')[0])).toEqual([
      'rename',
      'rename',
      'rename',
    ]);
    expect((await add('same', swapped)).changes).toEqual([]);

    // Migrations that start over from such a model have nothing to swap.
    const squashed = await started(swapped);
    rmSync(join(squashed.directory, 'snapshot.json'));
    expect((await squashed.add('same', swapped)).changes).toEqual([]);
  });
});

describe('check and remove', () => {
  const longer = albums({ title: t.string(200) });
  const kinds = async (directory: string, model = titled) =>
    (await checkMigrations({ model, directory })).map(({ kind }) => kind);

  it('finds model changes that have no migration', async () => {
    const { directory } = await started();
    expect(await checkMigrations({ model: longer, directory })).toEqual([
      { kind: 'model', message: expect.stringContaining('alter column albums.title') },
    ]);
  });

  it('finds a migration that no longer leads to the snapshot, and a snapshot that cannot be read', async () => {
    // At this time, the id holds the digits of the length.
    vi.setSystemTime('2026-12-24T16:01:59Z');
    onTestFinished(() => void vi.useRealTimers());
    const { directory, first, add } = await started();
    expect(first.id).toContain('160');
    edit(first.file, 'length: 160', 'length: 100');
    expect(await kinds(directory)).toEqual(['snapshot']);
    await expect(add('next', titled)).rejects.toMatchObject({ code: 'MIGRATION_SNAPSHOT' });
    edit(join(directory, 'snapshot.json'), '"version": 1', '"version": 2');
    await expect(add('next', titled)).rejects.toThrow(/format version 2/);
    edit(join(directory, 'snapshot.json'), /^/, '<<<<<<< HEAD\n');
    await expect(add('next', titled)).rejects.toThrow(/merge conflict/);
    rmSync(join(directory, 'snapshot.json'));
    expect((await add('next', titled)).changes).toEqual(['alter column albums.title']);
  });

  it('finds migrations from two branches', async () => {
    const { directory, add } = await started();
    const theirs = await add('theirs', albums({ title: t.string(160), year: t.int().nullable() }));
    const kept = join(directory, '..', basename(theirs.file));
    copyFileSync(theirs.file, kept);
    await removeMigration({ directory });
    await add('tmine', longer);
    copyFileSync(kept, theirs.file);
    expect(await kinds(directory, longer)).toEqual(['branch', 'snapshot']);
  });

  it('winds the snapshot back', async () => {
    const { directory, add } = await started();
    const snapshot = join(directory, 'snapshot.json');
    const before = readFileSync(snapshot, 'utf8');
    const { file } = await add('longer', longer);
    await removeMigration({ directory });
    expect([existsSync(file), readFileSync(snapshot, 'utf8')]).toEqual([false, before]);
    await removeMigration({ directory });
    expect(readdirSync(directory)).toEqual([]);
    await expect(removeMigration({ directory })).rejects.toMatchObject({ code: 'MIGRATION_NOT_FOUND' });
  });

  it.each([
    ['version: 1', 'version: 2', /needs a newer Mortise/],
    [/id: '\d/, "id: '3", /one name/],
    ['export default {', 'export default {{', /cannot be loaded/],
  ])('refuses a file in which %s is changed', async (from, to, message) => {
    const { directory, first } = await started();
    edit(first.file, from, to);
    await expect(loadMigrations(directory)).rejects.toThrow(message);
  });
});
