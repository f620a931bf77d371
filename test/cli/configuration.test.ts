import { describe, expect, it } from 'vitest';
import { starterProject, Workspace } from './workspace.js';

async function projectWith(settings: string) {
  const project = await starterProject();
  project.write(
    'mortise.config.ts',
    `import { defineConfig } from 'mortise';\nimport { model } from './src/model.js';\nexport default defineConfig({ ${settings} });`,
  );
  return project;
}

/** The SQLite file that a command would use. */
async function fileOf(project: Workspace, ...args: string[]) {
  return /([^/\\]+)" does not exist/.exec(await project.ok('database', 'drop', '--dry-run', ...args))?.[1];
}

async function errorOf(project: Workspace, ...args: string[]) {
  const { code, out, err } = await project.run(...args);
  expect({ code, out, lines: err.trimEnd().split('\n').length }).toEqual({ code: 2, out: '', lines: 1 });
  return err;
}

describe('choosing the database', () => {
  it('prefers --url, then --connection, then url, then DATABASE_URL', async () => {
    const project = await projectWith(
      "model, url: 'sqlite:own.db', connections: { late: async () => 'sqlite:late.db' }",
    );
    project.env.DATABASE_URL = 'sqlite:env.db';
    expect(await fileOf(project, '--url', 'Data Source=ado.db')).toBe('ado.db');
    expect(await fileOf(project, '--connection', 'late')).toBe('late.db');
    expect(await fileOf(project)).toBe('own.db');
    project.edit('mortise.config.ts', "url: 'sqlite:own.db',", '');
    expect(await fileOf(project)).toBe('env.db');
  });

  it('never falls back from a url or a connection that has no value', async () => {
    const project = await projectWith(
      'model, url: process.env.UNSET_URL, connections: { live: process.env.UNSET_URL }',
    );
    project.env.DATABASE_URL = 'sqlite:env.db';
    expect(await errorOf(project, 'database', 'drop')).toContain('The url in mortise.config.ts has no value');
    expect(await errorOf(project, 'database', 'drop', '--connection', 'live')).toContain(
      'The connection live has no value',
    );
    expect(await errorOf(project, 'database', 'drop', '--connection', 'toString')).toContain(
      'no connection called toString. It has live.',
    );
  });
});

describe('.env', () => {
  const text = '# Zürich\r\nOTHER=1\r\nDATABASE_URL="sqlite:café.db"\r\n';
  const utf16 = (content: string) => Buffer.from(content, 'utf16le');

  it.each([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a byte-order mark', Buffer.from('\ufeffDATABASE_URL=sqlite:café.db')],
    ['UTF-16 LE', utf16(`\ufeff${text}`)],
    ['UTF-16 BE', utf16(`\ufeff${text}`).swap16()],
    ['UTF-16 without a mark', utf16(text)],
    ['a shell script', Buffer.from('export DATABASE_URL = sqlite:café.db # mine\n')],
  ])('is read as %s', async (_, bytes) => {
    const project = await projectWith('model');
    project.write('.env', bytes);
    expect(await fileOf(project)).toBe('café.db');
  });

  it('refuses a value in a code page, and lets a comment pass', async () => {
    const project = await projectWith('model');
    project.write('.env', Buffer.from(text, 'latin1'));
    expect(await errorOf(project, 'database', 'drop')).toContain(
      'DATABASE_URL in .env is not in UTF-8 or UTF-16',
    );
    project.write('.env', Buffer.from(text.replace('é', 'e'), 'latin1'));
    expect(await fileOf(project)).toBe('cafe.db');
  });

  it('yields to the environment, and to --dotenv', async () => {
    const project = await projectWith('model');
    project.write('.env', 'DATABASE_URL=sqlite:a.db');
    project.write('b.env', 'DATABASE_URL=sqlite:b.db');
    expect(await fileOf(project, '--dotenv', 'b.env')).toBe('b.db');
    project.env.DATABASE_URL = 'sqlite:c.db';
    expect(await fileOf(project)).toBe('c.db');
  });
});

describe('the configuration file', () => {
  it.each([
    ["model, uri: 'sqlite:a.db'", 'uri is not a setting. Use model, url,'],
    ['model, migrations: 3', 'migrations must be a string'],
    [
      "model, generate: { dtos: { shapes: { A: { include: 'id' } } } }",
      'generate.dtos.shapes.A.include must be a list of strings',
    ],
    ['model: {}', 'model must be what defineModel gives'],
    ['', 'it must end in export default defineConfig'],
    ['model,,', 'mortise.config.ts cannot be loaded'],
    ['models: { a: { model }, b: { model } }', 'has several models. Pass --model with one of a, b.'],
  ])('gets one line for { %s }', async (settings, message) => {
    expect(await errorOf(await projectWith(settings), 'model', 'info')).toContain(message);
  });

  it('is read as UTF-16 too, and refused in a code page', async () => {
    const project = await projectWith("model, url: 'sqlite:café.db'");
    const text = project.read('mortise.config.ts');
    project.write('mortise.config.ts', Buffer.from(`\ufeff${text}`, 'utf16le'));
    expect(await fileOf(project)).toBe('café.db');
    project.write('mortise.config.ts', Buffer.from(`// Zürich\n${text}`, 'latin1'));
    expect(await errorOf(project, 'model', 'info')).toContain('Line 4 of mortise.config.ts is not in UTF-8');
  });

  it('is asked for when it is missing', async () => {
    expect(await errorOf(new Workspace(), 'model', 'info')).toContain('Run "mortise init"');
    expect(await errorOf(new Workspace(), 'model', 'info', '--config', 'x.ts')).toContain(
      'x.ts does not exist',
    );
  });

  it('names a missing import and the file that wants it', async () => {
    const project = await projectWith('model');
    project.write('src/model.ts', "export { model } from './gone.js';");
    expect(await errorOf(project, 'model', 'info')).toMatch(/gone\.js.*src.model\.ts imports/);
  });

  it('can be elsewhere, with its folders and the paths of tsconfig.json', async () => {
    const project = await starterProject();
    project.write('tsconfig.json', JSON.stringify({ compilerOptions: { paths: { '@/*': ['./src/*'] } } }));
    project.write('db/settings.ts', "import { model } from '@/model';\nexport default { model };");
    expect(await project.ok('migrations', 'add', 'first', '--config', 'db/settings.ts')).toMatch(
      /^Wrote db.migrations.\d+_first\.ts/,
    );
  });

  it('lets several models share a database', async () => {
    const project = await projectWith(`url: 'sqlite:app.db', models: {
      music: { model },
      notes: { model: defineModel({ notes: entity(class Note {}, { id: t.int() }) }), migrationsTable: { name: 'note_migrations' } },
    }`);
    project.edit('mortise.config.ts', '{ defineConfig }', '{ defineConfig, defineModel, entity, t }');
    for (const name of ['music', 'notes']) {
      await project.ok('migrations', 'add', 'first', '--model', name);
      await project.ok('database', 'update', '--model', name);
    }
    for (const name of ['music', 'notes']) {
      expect(project.has(`migrations/${name}/snapshot.json`)).toBe(true);
      expect(await project.json('database', 'diff', '--model', name)).toEqual({ differences: [] });
    }
  });
});

describe('mortise init', () => {
  it.each([
    ['{ "type": "module" }', './src/model.js'],
    ['{ "type": "commonjs" }', './src/model'],
    ['{}', './src/model'],
  ])('imports the model as a package of %s can', async (manifest, path) => {
    const project = new Workspace({ 'package.json': manifest });
    await project.ok('init');
    expect(project.read('mortise.config.ts')).toContain(`from '${path}';`);
    expect(await project.ok('model', 'info')).toContain('artists');
  });

  it('writes a project that compiles', async () => {
    const project = await starterProject();
    expect(await project.typeErrors()).toBe('');
    project.edit('src/model.ts', 't.int()', 't.boolean()');
    expect(await project.typeErrors()).toContain('is not assignable');
  });

  it('keeps a password out of the configuration', async () => {
    const url = 'Host=localhost;Database=shop;Username=app;Password=p#ss';
    const project = await starterProject(url);
    expect(project.read('.env')).toBe(`DATABASE_URL='${url}'\n`);
    expect(project.read('mortise.config.ts')).not.toContain('p#ss');
  });

  it('overwrites only the configuration, and only when forced', async () => {
    const project = new Workspace({ 'mortise.config.ts': 'mine', 'src/model.ts': 'mine', '.env': 'mine' });
    expect(await errorOf(project, 'init')).toContain('mortise.config.ts exists already');
    await project.ok('init', '--force', '--url', 'sqlite:a.db');
    expect(['mortise.config.ts', 'src/model.ts', '.env'].map(path => project.read(path) === 'mine')).toEqual([
      false,
      true,
      true,
    ]);
  });
});

describe('usage', () => {
  it('describes a command with the options of every command', async () => {
    expect(await new Workspace().ok('migrations', 'script', '--help')).toMatch(
      /--idempotent[^]*--connection[^]*Examples/,
    );
  });

  it('suggests the command that was meant', async () => {
    expect(await new Workspace().run('database', 'updat')).toMatchObject({
      code: 2,
      err: expect.stringContaining('Did you mean update?'),
    });
  });

  it.each([
    ['model', 'info', '--uri=postgres://app:hunter2@localhost/shop'],
    ['database', 'postgres://app:hunter2@localhost/shop'],
    ['database', 'diff', '--url', 'postgress://app:hunter2@localhost/shop', '--verbose'],
  ])('repeats no password: %s %s %s', async (...args) => {
    const { code, err } = await (await starterProject()).run(...args);
    expect([code, err.includes('hunter2')]).toEqual([2, false]);
  });
});

describe('a migration and its snapshot', () => {
  async function savedAs(encode: (text: string) => Uint8Array): Promise<Workspace> {
    const project = await starterProject();
    await project.ok('migrations', 'add', 'initial');
    const { file } = await project.json('migrations', 'add', 'first_artist');
    const insert = "up(m) { m.sql(`INSERT INTO artists (name)\nVALUES ('Björk')`);";
    project.write(file, encode(project.read(file).replace(/up\(_?m\) \{/, insert)));
    project.write('migrations/snapshot.json', encode(project.read('migrations/snapshot.json')));
    return project;
  }

  it.each([
    ['UTF-8 with a mark and CRLF', (text: string) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
    ['UTF-16', (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ])('are read as %s', async (_, encode) => {
    const project = await savedAs(encode);
    expect(await project.ok('migrations', 'script')).toContain("(name)\nVALUES ('Björk')");
    expect(await project.json('migrations', 'check', '--no-connect')).toEqual({ problems: [] });
    await project.ok('migrations', 'bundle');
    expect(project.read('migrate.mjs')).toContain("VALUES ('Bj\\xF6rk')");
  });

  it('are refused in a code page', async () => {
    const project = await savedAs(text => Buffer.from(text, 'latin1'));
    expect(await errorOf(project, 'database', 'update')).toMatch(
      /Line \d+ of .*first_artist.ts is not in UTF-8/,
    );
  });
});
