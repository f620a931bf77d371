import fc from 'fast-check';
import { expect, it } from 'vitest';
import { defineModel, entity, t } from '../../src/index.js';
import { Workspace } from '../cli/workspace.js';
import { eachDatabase } from '../support/index.js';

const SHOP = `
  CREATE TABLE artist (artist_id int PRIMARY KEY, name varchar(120));
  CREATE TABLE invoice_line (
    invoice_line_id int PRIMARY KEY, unit_price decimal(10, 2) NOT NULL, artist_id int NOT NULL,
    FOREIGN KEY (artist_id) REFERENCES artist (artist_id) ON DELETE CASCADE
  );
  CREATE INDEX ix_invoice_line_artist_id ON invoice_line (artist_id);`;

eachDatabase('mortise scaffold', target => {
  async function databaseWith(script: string) {
    const { url, raw } = await target.createDatabase();
    await raw.exec(script);
    return url;
  }

  it('writes plain classes, and a model that leans on the convention', async () => {
    const project = new Workspace();
    const usual = target.name === 'mssql' ? SHOP.replace('varchar', 'nvarchar') : SHOP;
    await project.ok('scaffold', await databaseWith(usual), '--out', 'db');
    expect(project.read('db/model.ts')).toBe(`import { defineModel, entity, t } from 'mortise';
import { Artist, InvoiceLine } from './entities/index.js';

export const model = defineModel({
  artists: entity(Artist, {
    artistId: t.int().key(),
    name: t.string(120).nullable(),
    invoiceLines: t.hasMany(() => InvoiceLine, 'artistId'),
  }),
  invoiceLines: entity(InvoiceLine, {
    invoiceLineId: t.int().key(),
    unitPrice: t.decimal(10, 2),
    artistId: t.int(),
    artist: t.belongsTo(() => Artist, 'artistId'),
  }),
}, { naming: { case: 'snake_case', tables: 'singular' } });
`);
    expect(project.read('db/entities/invoice-line.ts')).toBe(`import type { Decimal } from 'mortise/spec';
import type { Artist } from './artist.js';

export class InvoiceLine {
  invoiceLineId!: number;
  unitPrice!: Decimal;
  artistId!: number;

  artist?: Artist;
}
`);
  });

  it('reads back every facet of a schema that Mortise made', async () => {
    class Author {}
    class Post {}
    class Tag {}
    const original = defineModel(
      {
        authors: entity(
          Author,
          {
            id: t.uuid().key(),
            name: t.string(40).unique().comment('As printed.'),
            level: t.enum(['new', "it's", '😀']).default('new'),
            joined: t.timestamp().defaultNow().index(),
            day: t.date().defaultNow(),
            time: t.time().default('13:05:00'),
            wealth: t.decimal(38, 20).default('1.5').index(),
            visits: t.bigint().default(-5n),
            active: t.boolean().default(false),
            picture: t.bytes(8).default(new Uint8Array([0, 255])),
            settings: t.json().default({ dark: true }),
            scores: t.array(t.int()).default([1, 2]),
            version: t.rowVersion({ maintainedBy: 'database' }),
          },
          { comment: 'People who write.' },
        ),
        posts: entity(
          Post,
          {
            id: t.int().key().generated(),
            title: t.string(80).default('😀'),
            body: t.string().default('😀 and 😎'),
            words: t.int(),
            letters: t.int().nullable().computed('words * 5', { stored: true }),
            author: t.belongsTo(() => Author, { onDelete: 'setNull' }),
            tags: t.manyToMany(() => Tag),
          },
          {
            indexes: [
              { on: ['title', 'body'], fullText: true },
              { on: [{ property: 'words', descending: true }, 'title'], unique: true, where: 'words > 0' },
              { on: [{ expression: 'lower(title)' }], name: 'by_title' },
            ],
            checks: { has_words: 'words >= 0' },
          },
        ),
        tags: entity(Tag, { name: t.string(20).key() }),
      },
      { naming: 'snake_case' },
    );
    const { url } = await target.open(original);

    const project = new Workspace();
    expect((await project.json('scaffold', url, '--out', 'src')).warnings).toEqual([]);
    await project.ok('init', '--url', url);
    expect(await project.json('database', 'diff')).toEqual({ differences: [] });
    const source = project.read('src/model.ts').replace(/\s+/g, ' ').replaceAll(' .', '.');
    for (const text of [
      'id: t.uuid().key()',
      "t.enum(['new', \"it's\", '😀']).default('new')",
      't.timestamp().defaultNow().index()',
      "t.string(80).default('😀')",
      't.bigint().default(-5n)',
      "t.rowVersion({ maintainedBy: 'database' })",
      "{ on: ['title', 'body'], fullText: true }",
      "t.belongsTo(() => Author, 'authorId', { onDelete: 'setNull' })",
    ])
      expect.soft(source).toContain(text);

    // The scaffolded model makes a database that the original one matches.
    const copy = await target.open((await project.load('src/model.ts')).model);
    expect(await (await target.open(original, { url: copy.url })).db.schema.diff()).toEqual([]);
  });

  it('takes some tables, and overwrites only when forced', async () => {
    const url = await databaseWith(SHOP);
    const project = new Workspace({ 'db/model.ts': 'mine' });
    const refused = await project.run('scaffold', url, '--out', 'db');
    expect(refused).toMatchObject({ code: 2, err: expect.stringContaining('model.ts exists already') });
    expect([project.read('db/model.ts'), project.has('db/entities')]).toEqual(['mine', false]);

    const { entities, warnings } = await project.json(
      'scaffold',
      url,
      '--out',
      'db',
      '--table',
      'INVOICE*',
      '--force',
    );
    expect(entities.map(entity => entity.set)).toEqual(['invoiceLines']);
    expect(warnings).toEqual([
      'The foreign key (artist_id) of invoice_line is left out: artist is not scaffolded.',
    ]);

    const unknown = await project.run('scaffold', url, '--out', 'x', '--table', 'artist', '--table', 'album');
    expect(unknown).toMatchObject({
      code: 2,
      err: expect.stringContaining('has no table or view called album'),
    });
  });

  it('neither creates nor scaffolds a database that is missing', async () => {
    const { url } = await target.createDatabase({ exists: false });
    const project = new Workspace();
    for (const _ of [1, 2])
      expect((await project.run('scaffold', url, '--out', 'db')).err).toMatch(
        /^error: .* does not exist\.\n$/,
      );
  });

  it('keeps any name, default and comment as text', async () => {
    const pieces = [
      "'",
      '"',
      '`',
      '${x}',
      '*/',
      '\\',
      '\n',
      '\u2028',
      ' ',
      '-',
      'é',
      '__proto__',
      'class',
      '1',
      'a',
      'B',
      'id',
      '</',
    ];
    const text = fc
      .array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 4 })
      .map(parts => parts.join(''));

    const isUsable = (name: string) => name === name.trim();
    const names = [
      ...new Map(
        fc.sample(text.filter(isUsable), { seed: 7, numRuns: 48 }).map(name => [name.toLowerCase(), name]),
      ).values(),
    ];
    const quoted = (name: string) => `"${name.replaceAll('"', '""')}"`;
    const constant = (value: string) =>
      `'${value.replace(target.name === 'mysql' ? /['\\]/g : /'/g, '$&$&')}'`;
    const comment = (value: string) => (target.name === 'mysql' ? ` COMMENT ${constant(value)}` : '');
    const national = target.name === 'mssql' ? 'N' : '';
    const columns = names.map(
      name => `${quoted(name)} ${national}varchar(40) DEFAULT ${national}${constant(name)}${comment(name)}`,
    );
    const tables = names.slice(0, 8).map(name => `CREATE TABLE ${quoted(name)} (k int PRIMARY KEY);`);
    const url = await databaseWith(
      `CREATE TABLE texts (k int PRIMARY KEY, ${columns.join(', ')}); ${tables.join(' ')}`,
    );

    const project = new Workspace();
    await project.ok('scaffold', url, '--out', 'src');
    await project.ok('init', '--url', url);
    // Only MariaDB's tables have comments too.
    if (target.name === 'mysql') expect(await project.typeErrors()).toBe('');
    expect(await project.json('database', 'diff')).toEqual({ differences: [] });
    const { db } = await target.open((await project.load('src/model.ts')).model, { url });
    const row = await db.transaction(uow => uow.texts.create({ k: 1 }));
    expect(
      Object.values(row)
        .filter(value => value !== 1)
        .sort(),
    ).toEqual(names.toSorted());
  });
});
