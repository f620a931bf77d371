import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { eachDatabase } from '../support/index.js';
import { starterProject, type Workspace } from './workspace.js';

const SEED = "seed: { albums: [{ title: 'Jazz', artistId: 7 }], artists: [{ id: 7, name: 'Queen' }] },";

async function statesOf(project: Workspace, ...args: string[]) {
  return (await project.json('migrations', 'list', ...args)).migrations.map(migration => migration.state);
}

function addYear(project: Workspace) {
  project.edit('src/model.ts', 'title: t.string(160),', 'title: t.string(160),\nyear: t.int().nullable(),');
  return project.ok('migrations', 'add', 'add_year');
}

eachDatabase('the database commands', target => {
  async function migratedProject() {
    const { url, raw } = await target.createDatabase({ exists: false });
    const project = await starterProject(url);
    project.edit('mortise.config.ts', '  model,', `  model, ${SEED}`);
    await project.ok('migrations', 'add', 'initial');
    expect(await statesOf(project)).toEqual(['pending']);
    expect(await project.ok('database', 'update')).toContain('Applied 1 migration to the ');
    return { project, url, raw };
  }

  it('take a project through a change and back', async () => {
    const { project, raw } = await migratedProject();
    expect(await project.json('database', 'seed')).toEqual({ inserted: 2, skipped: [] });
    expect(await project.json('database', 'seed')).toEqual({ inserted: 0, skipped: ['albums', 'artists'] });

    await addYear(project);
    expect(await project.run('database', 'diff')).toMatchObject({
      code: 1,
      out: expect.stringContaining('albums.year'),
    });
    expect(await statesOf(project)).toEqual(['applied', 'pending']);
    await project.ok('database', 'update');
    expect(await project.ok('database', 'diff')).toContain('matches the model');
    expect(await raw.query('SELECT title, year FROM albums')).toEqual([{ title: 'Jazz', year: null }]);

    const refused = await project.run('database', 'update', 'initial');
    expect(refused).toMatchObject({
      code: 2,
      err: expect.stringMatching(/This would revert \d+_add_year on the .*--force/),
    });
    expect((await project.run('migrations', 'remove')).code).toBe(2);
    expect(await statesOf(project)).toEqual(['applied', 'applied']);

    expect(await project.json('migrations', 'remove', '--force')).toMatchObject({ reverted: true });
    expect(await raw.query('SELECT * FROM albums')).toEqual([{ id: 1, title: 'Jazz', artist_id: 7 }]);
    expect(await project.run('migrations', 'check')).toMatchObject({ code: 1 });
  });

  it('reset and drop only when forced, and name their target', async () => {
    const { project, url } = await migratedProject();
    const name = /(?:mortise_test_\w+|test\.db)/.exec(url)![0];
    const artists = async () => {
      const raw = target.connectRaw(url);
      return raw.query('SELECT id, name FROM artists').finally(() => raw.close());
    };
    const raw = target.connectRaw(url);
    await raw.exec("INSERT INTO artists (name) VALUES ('Mine')");
    await raw.close();

    for (const command of [['reset'], ['reset', '--keep-schema'], ['drop']]) {
      expect(await project.run('database', ...command)).toMatchObject({
        code: 2,
        err: expect.stringContaining(name),
      });
    }
    expect(await project.ok('database', 'drop', '--dry-run', '--force')).toContain(name);
    expect(await artists()).toEqual([{ id: 1, name: 'Mine' }]);

    await project.ok('database', 'reset', '--keep-schema', '--force');
    expect(await artists()).toEqual([{ id: 7, name: 'Queen' }]);
    await project.ok('database', 'reset', '--no-seed', '--force');
    expect([await artists(), await statesOf(project)]).toEqual([[], ['applied']]);

    await project.ok('database', 'drop', '--force');
    expect((await project.run('database', 'diff')).err).toMatch(
      /does not exist\. Run "mortise database update"/,
    );
  });

  it('adopt a database that the model script made', async () => {
    const { url, raw } = await target.createDatabase();
    const project = await starterProject(url);
    expect((await project.run('migrations', 'baseline')).code).toBe(2);
    expect(await statesOf(project)).toEqual([]);

    await raw.exec(await project.ok('model', 'script'));
    expect((await project.json('migrations', 'baseline')).recorded).toEqual([
      expect.stringMatching(/_baseline$/),
    ]);
    expect(await project.ok('database', 'update')).toContain('is up to date');
  });
});

describe('the commands that need no database', () => {
  it('refuse to lose data with no terminal to ask on', async () => {
    const project = await starterProject();
    await project.ok('migrations', 'add', 'initial');
    project.edit('src/model.ts', 'title: t.string(160)', 'name: t.string(160)');
    expect(await project.run('migrations', 'add', 'next')).toMatchObject({
      code: 2,
      err: expect.stringContaining('--allow-data-loss'),
    });
    expect(readdirSync(join(project.folder, 'migrations'))).toHaveLength(2);
    await project.ok('migrations', 'add', 'next', '--allow-data-loss');
    expect(await statesOf(project, '--no-connect')).toEqual(['unchecked', 'unchecked']);
    expect(project.has('app.db')).toBe(false);
  });

  it('write scripts for any dialect, and overwrite only when forced', async () => {
    const project = await starterProject();
    await project.ok('migrations', 'add', 'initial');
    await addYear(project);
    const script = await project.ok('migrations', 'script', 'initial', '--dialect', 'mariadb');
    expect([script.includes('ADD COLUMN `year`'), script.includes('CREATE TABLE `albums`')]).toEqual([
      true,
      false,
    ]);

    project.write('up.sql', 'mine');
    expect((await project.run('migrations', 'script', '--out', 'up.sql')).code).toBe(2);
    await project.ok('migrations', 'script', '--out', 'up.sql', '--dialect', 'postgres', '--force');
    expect(project.read('up.sql')).toContain('GENERATED BY DEFAULT AS IDENTITY');
  });

  it('describe the model', async () => {
    const project = await starterProject();
    expect(await project.ok('model', 'info')).toMatch(/^albums +albums +id +3 +artist$/m);
    expect((await project.json('model', 'info')).sets[1].properties[2]).toMatchObject({
      name: 'artistId',
      column: 'artist_id',
      type: 'int',
    });
    expect(await project.ok('model', 'diagram')).toBe(`erDiagram
  "artists" {
    int id PK
    string(120) name
  }
  "albums" {
    int id PK
    string(160) title
    int artistId FK
  }
  "artists" ||--o{ "albums" : "artist"
`);
  });
});

it('takes the age of a transaction in doubt only with its unit', async () => {
  const project = await starterProject();
  const recover = (age: string) => project.run('database', 'recover', '--older-than', age);
  expect(await recover('60')).toMatchObject({ code: 2, err: expect.stringContaining('with its unit') });
  expect((await recover('1.5m')).err).toContain('does not exist');
});
