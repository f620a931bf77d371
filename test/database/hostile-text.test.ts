import fc from 'fast-check';
import { afterEach, beforeAll, expect, it } from 'vitest';
import { defineModel, entity, outboxTable, sql, t } from '../../src/index.js';
import { Workspace } from '../cli/workspace.js';
import { newProject, table } from '../migrations/project.js';
import { eachDatabase, type Opened } from '../support/index.js';

const seed = Number(process.env.MORTISE_TEST_SEED ?? 20_260_131);
const numRuns = Number(process.env.MORTISE_TEST_RUNS ?? 25);

/** What ends a string, a name, a comment or a placeholder in SQL or in JavaScript, and what objects inherit. */
const PIECES = [
  ...[
    "'",
    '"',
    '`',
    '\\',
    "\\'",
    '[',
    ']',
    '--',
    '/*',
    '*/',
    '/*!',
    '#',
    ';',
    '?',
    '$1',
    '$$',
    '@p1',
    ':a',
    '%',
    '_',
  ],
  ...[
    '${hit=1}',
    "'+(hit=1)+'",
    '"+(hit=1)+"',
    '*/hit=1/*',
    '\nhit=1//',
    "' OR ''='",
    "';DROP TABLE canary--",
    '$&',
  ],
  ...['\n', '\r', '\t', '\u2028', ' ', ',', '(', ')', '{', '}', '.', 'é', 'NULL', '\\N', '\\.', 'a'],
  ...['__proto__', 'constructor', 'prototype', 'toString'],
];
const piece = fc.constantFrom(...PIECES);
const text = fc.oneof(
  piece,
  fc.array(piece, { minLength: 2, maxLength: 5 }).map(pieces => pieces.join('')),
);
const MARK = 'zq';

class Note {
  id!: number;
  tenant!: string;
  body!: string;
  words!: string[];
  data!: Record<string, Record<string, string>>;
}

const model = defineModel({
  notes: entity(
    Note,
    {
      id: t.int().key(),
      tenant: t.string(200),
      body: t.string(200),
      words: t.array(t.string()),
      data: t.json<Note['data']>(),
    },
    { tenant: 'tenant' },
  ),
  canary: table({ id: t.int().key() }),
  messages: outboxTable(),
});

const inherited = () => [Object, Array, Function].map(({ prototype }) => Reflect.ownKeys(prototype));
const untouched = inherited();
afterEach(() => {
  expect(inherited()).toEqual(untouched);
  expect(globalThis).not.toHaveProperty('hit');
});

eachDatabase('hostile text', target => {
  let opened: Opened<typeof model>;
  beforeAll(async () => {
    opened = await target.open(model);
    await opened.raw.exec('INSERT INTO canary (id) VALUES (1)');
  });

  /** Every piece alone, and then mixtures. */
  const forAll = (check: (value: string) => Promise<void>) =>
    fc.assert(
      fc.asyncProperty(text, async value => {
        await opened.raw.exec('DELETE FROM notes');
        await check(value);
        expect(await opened.raw.query('SELECT id FROM canary')).toEqual([{ id: 1 }]);
      }),
      {
        seed,
        numRuns: numRuns + 6,
        examples: [0, 1, 2]
          .map((part): [string] => [PIECES.filter((_, at) => at % 3 === part).join('')])
          .concat([['__proto__'], ['-1'], ['-"-']]),
      },
    );
  const note = (id: number, value: string) => ({
    id,
    body: value,
    words: [value, 'plain'],
    data: { [value]: { [value]: value } },
  });

  it('stays a value, a JSON key, a tag and a tenant', () =>
    forAll(async value => {
      const { db, raw, statements } = opened;
      const [mine, theirs] = [db.forTenant(value), db.forTenant(`${value} `)];
      await mine.transaction(uow => uow.notes.create(note(1, value)));
      await mine.notes.bulkInsert([note(2, value), note(3, MARK)]);
      await mine.notes.upsert([note(2, value)]);
      await theirs.notes.bulkInsert([note(4, value)]);
      expect(await raw.query('SELECT tenant, body FROM notes WHERE id < 3')).toEqual(
        Array(2).fill({ tenant: value, body: value }),
      );

      const notes = mine.notes.tag(value).orderBy(n => n.id);
      const { data, words } = await notes.first();
      expect([JSON.stringify(data), words]).toEqual([JSON.stringify(note(1, value).data), [value, 'plain']]);
      expect(Object.getPrototypeOf(data)).toBe(Object.prototype);
      const found = await Promise.all(
        [
          notes.where(n => n.body.eq(value)),
          notes.where(n => n.body.in([value, `${value}${value}`])),
          notes.where(n => n.body.contains(value).and(n.body.startsWith(value, { ignoreCase: true }))),
          notes.where(n => n.words.some(word => word.eq(value))),
          notes.where(n => n.data[value][value].eq(value)),
          notes.where(n => sql<boolean>`${n.body} = ${value}`),
        ].map(query => query.select(n => n.id).toArray()),
      );
      expect(found).toEqual(Array(6).fill([1, 2]));
      const shaped = async () => Object.entries(await notes.select(n => ({ [value]: n.body })).first());
      if (value === '__proto__') await expect(shaped()).rejects.toThrow('cannot have a field');
      else expect(await shaped()).toEqual([[value, value]]);

      statements.length = 0;
      expect(await mine.notes.where(n => n.body.eq(value)).executeUpdate({ body: MARK + value })).toBe(2);
      expect(await db.forTenant(MARK + value).notes.count(n => n.data[MARK + value].x.eq(MARK + value))).toBe(
        0,
      );
      expect(statements.join()).not.toContain(MARK);
    }));

  it('stays a topic, a key, a header and an error of the outbox', () =>
    forAll(async value => {
      const { db } = opened;
      const message = { topic: value, key: value, payload: value, headers: { [value]: value } };
      const id = await db.transaction(uow => uow.outbox.add(message));
      let seen = '';
      const refuse = ({ topic, key, payload, headers }: typeof message) => {
        seen = JSON.stringify({ topic, key, payload, headers });
        throw new Error(value);
      };
      await db.outbox.drain(refuse as never, { topics: [value], maxAttempts: 1, onError: () => {} });
      expect([seen, (await db.messages.single()).lastError]).toEqual([JSON.stringify(message), value]);
      await db.outbox.discard(id);
    }));

  it('stays a name, a default, an enum member and a comment: in a migration, in SQL and in scaffolded code', async () => {
    const texts = [...PIECES, ...fc.sample(text, { seed, numRuns })];
    // The databases limit a name's length, and MySQL takes no space at its end. A dot parts a path or a schema.
    const nameOf = (value: string, at: number) =>
      value === '__proto__' && at < PIECES.length ? value : `${value.slice(0, 22)}${at}`;
    const groups = Array.from({ length: Math.ceil(texts.length / 12) }, (_, group) =>
      texts
        .map((value, at) => ({
          value,
          name: nameOf(value, at),
          property: `p${nameOf(value, at).replaceAll('.', '')}`,
        }))
        .filter((_, at, all) => at % Math.ceil(all.length / 12) === group),
    );
    const tableOf = (members: (typeof groups)[number]) =>
      `t${members
        .map(({ value }) => value.slice(0, 2))
        .join('')
        .replace(/[.\u2028é]/g, '')}${members[0].name.replace(/\D/g, '')}`;
    const definitions = groups.map(members => {
      const columns = members.map(({ value, name, property }, at) => [
        property,
        (at % 4 === 0 ? t.enum([value, 'other']) : t.string(200)).column(name).default(value).comment(value),
      ]);
      const options = {
        table: tableOf(members),
        comment: members.map(({ value }) => value).join(''),
        indexes: [{ on: [members[0].property], name: `i${members[0].name}` }],
      };
      return table({ id: t.int().key(), ...Object.fromEntries(columns) }, options);
    });
    const named = defineModel(
      Object.fromEntries(definitions.map((definition, at) => [`s${groups[at][0].property}`, definition])),
    );
    const { db, url } = await target.open(named, { create: false });
    const migrations = newProject();
    await migrations.add('hostile', named);
    await db.schema.migrate({ migrations: migrations.directory });
    expect(await db.schema.diff()).toEqual([]);

    for (const members of groups) {
      const set = `s${members[0].property}`;
      const { property, value } = members[1];
      await db.transaction(uow => uow[set].create({ id: 1 }));
      await db.transaction(async uow => void ((await uow[set].get(1))[property] += MARK));
      const row = await db[set].where(r => r[property].eq(value + MARK)).single();
      expect({ ...row }).toEqual({
        id: 1,
        ...Object.fromEntries(members.map(one => [one.property, one.value])),
        [property]: value + MARK,
      });
    }

    const project = new Workspace();
    await project.ok('scaffold', url, '--out', 'db');
    const { db: scaffolded } = await target.open((await project.load('db/model.ts')).model, { url });
    expect(await scaffolded.schema.diff()).toEqual([]);
    const rows = await Promise.all(
      Object.keys(scaffolded.model.entities).map(set => scaffolded[set].single()),
    );
    expect(rows.flatMap(Object.values)).toHaveLength(texts.length + groups.length);
    if (target.name === 'postgres') expect(await project.typeErrors()).toBe('');
  }, 120_000);
});
