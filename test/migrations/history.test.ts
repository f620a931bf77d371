import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { defineModel, ModelError, t, type Model } from '../../src/index.js';
import { loadMigrations, scriptMigrations } from '../../src/migrations/index.js';
import { hasClient, newProject, noModel, runScript, table } from './project.js';
import { eachDatabase, type Target } from '../support/index.js';
import { FOREVER, garage, pause } from '../query/history/garage.js';

const id = () => t.int().key();
const notes = (columns: object, options: object = { temporal: true }) =>
  defineModel({ notes: table({ id: id(), ...columns }, options) });

/** A database that follows a series of models, each by a generated migration. */
async function evolving(target: Target) {
  const project = newProject();
  const { url, raw, db: admin } = await target.open(noModel);
  let count = 0;
  const open = async (model: Model) => (await target.open(model, { url, create: false })).db;
  const migrate = (to?: string) => admin.schema.migrate({ migrations: project.directory, ...(to && { to }) });
  async function become(model: Model, options = {}) {
    await project.add(`step${++count}`, model, options);
    await migrate();
    const db = await open(model);
    expect(await db.schema.diff()).toEqual([]);
    return db;
  }
  return { project, raw, become, migrate, open };
}

const entities = set =>
  set
    .history()
    .select(v => v.entity)
    .toArray();

eachDatabase('history in migrations', target => {
  it('turns history on for a table with rows, and off only when told to', async () => {
    const { become, raw, project, migrate, open } = await evolving(target);
    const [plain, temporal] = [notes({ text: t.string(9) }, {}), notes({ text: t.string(9) })];
    await become(plain);
    await raw.exec(`INSERT INTO notes VALUES (1, 'old')`);
    // On SQL Server the rows that are there start a second early.
    const before = new Date((await pause()).getTime() - (target.name === 'mssql' ? 1000 : 0));
    const db = await become(temporal);
    await raw.exec(`UPDATE notes SET text = 'new'`);
    expect(await entities(db.notes)).toEqual([
      { id: 1, text: 'old' },
      { id: 1, text: 'new' },
    ]);
    expect(await db.notes.asOf(before).count()).toBe(0);
    expect(await (await open(plain)).schema.diff()).toMatchObject([{ kind: 'extra', object: 'history' }]);

    await expect(project.add('off', plain)).rejects.toMatchObject({
      code: 'MIGRATION_DATA_LOSS',
      message: /history of notes/,
    });
    await expect(project.add('less', notes({}))).rejects.toThrow(/every past version/);
    await expect(project.add('none', noModel)).rejects.toThrow(/and their history/);
    await become(plain, { allowDataLoss: true });
    await raw.exec(`UPDATE notes SET text = 'unseen'`);
    expect(await db.schema.diff()).toMatchObject([{ kind: 'missing', object: 'history' }]);
    await migrate('step2');
    expect(await entities(db.notes)).toEqual([{ id: 1, text: 'unseen' }]);
    await migrate('0');
    expect(await (await open(noModel)).schema.diff()).toEqual([]);
  });

  it('keeps versions through added, widened, renamed and dropped columns, and renamed tables', async () => {
    const { become, raw } = await evolving(target);
    const first = notes({ text: t.string(9), spare: t.int().nullable() });
    await become(first);
    await raw.exec(`INSERT INTO notes (id, text) VALUES (1, 'a')`);
    await raw.exec(`UPDATE notes SET text = 'b'`);

    const more = {
      stars: t.int().default(3),
      tag: t.string(5).nullable().default('x'),
      loud: t.string(9).computed('upper("text")'),
    };
    let db = await become(notes({ text: t.string(9), spare: t.int().nullable(), ...more }));
    expect(await entities(db.notes)).toEqual([
      { id: 1, text: 'a', spare: null, stars: 3, tag: null, loud: 'A' },
      { id: 1, text: 'b', spare: null, stars: 3, tag: 'x', loud: 'B' },
    ]);

    const names = { table: 'MemoAudit', validFrom: 'validTo', validTo: 'validFrom' };
    const memos = table(
      { key: id().renamedFrom('id'), body: t.string(40).renamedFrom('text'), stars: t.bigint().default(3n) },
      { temporal: names, renamedFrom: 'notes' },
    );
    db = await become(defineModel({ memos }), { allowDataLoss: true });
    await db.memos.executeUpdate({ body: 'longer than nine' });
    expect((await entities(db.memos)).map(Object.values)).toEqual([
      [1, 'a', 3n],
      [1, 'b', 3n],
      [1, 'longer than nine', 3n],
    ]);
  });

  it('goes down through renames with its versions', async () => {
    const { become, raw, migrate, open } = await evolving(target);
    const first = notes({ text: t.string(9) });
    await become(first);
    await raw.exec(`INSERT INTO notes VALUES (1, 'a')`);
    const memos = table(
      { id: id(), body: t.string(9).renamedFrom('text') },
      { temporal: true, renamedFrom: 'notes' },
    );
    await become(defineModel({ memos }));
    await raw.exec(`UPDATE memos SET body = 'b'`);
    await migrate('step1');
    await raw.exec(`UPDATE notes SET text = 'c'`);
    const db = await open(first);
    expect((await entities(db.notes)).map(note => note.text)).toEqual(['a', 'b', 'c']);
    expect(await db.schema.diff()).toEqual([]);
  });

  it('goes on recording when a change is refused', async () => {
    const { become, raw, project, migrate } = await evolving(target);
    const db = await become(notes({ text: t.string(9) }));
    await raw.exec(`INSERT INTO notes VALUES (1, 'too long')`);
    await raw.exec(`UPDATE notes SET text = 'a'`);
    await project.add('narrow', notes({ text: t.string(2) }));
    await expect(migrate()).rejects.toThrow(/notesHistory/);
    await raw.exec(`UPDATE notes SET text = 'b'`);
    expect(await db.notes.history().count()).toBe(3);
    await db.notes.history().purge({ before: FOREVER });
    await migrate();
    expect(await entities(db.notes)).toEqual([{ id: 1, text: 'b' }]);
  });

  it('keeps recording cascades as foreign keys come and their tables change', async () => {
    const { become, raw } = await evolving(target);
    class Book {}
    const model = (book: string, books: object, note: object) =>
      defineModel({
        [book]: table({ id: id() }, books, Book),
        notes: table({ id: id(), bookId: t.int(), ...note }, { temporal: true }),
      });
    const link = { book: t.belongsTo(() => Book, 'bookId' as never, { onDelete: 'cascade' }) };
    await become(model('books', {}, {}));
    await raw.exec('INSERT INTO books VALUES (1), (2); INSERT INTO notes VALUES (1, 1), (2, 2)');
    await become(model('books', {}, link));
    await raw.exec('DELETE FROM books WHERE id = 1');
    const db = await become(
      model('volumes', { renamedFrom: 'books' }, { ...link, text: t.string(5).nullable() }),
    );
    await raw.exec('DELETE FROM volumes');
    expect([await db.notes.history().count(), await db.notes.asOf(await pause()).count()]).toEqual([2, 0]);
    await become(defineModel({ volumes: table({ id: id() }) }), { allowDataLoss: true });
    await raw.exec('INSERT INTO volumes VALUES (3); DELETE FROM volumes');
  });

  it('reports a column that was added behind its back', async () => {
    const { url, raw } = await target.open(notes({}));
    await raw.exec('ALTER TABLE notes ADD COLUMN stars INTEGER');
    const { db } = await target.open(notes({ stars: t.int().nullable() }), { url, create: false });
    expect(await db.schema.diff()).toMatchObject([{ kind: 'missing', message: /notesHistory\.stars/ }]);
  });

  it('keeps history in a schema of its own', async () => {
    const schema = `mortise_audit_${process.pid}`;
    const { db, raw } = await target.open(notes({ text: t.string(9) }, { temporal: { schema } }));
    if (target.name === 'mysql') target.defer(() => raw.exec(`DROP DATABASE ${schema}`));
    await raw.exec(`INSERT INTO notes VALUES (1, 'a')`);
    await raw.exec(`UPDATE notes SET text = 'b'`);
    expect(await db.notes.history().count()).toBe(2);
    expect(await db.schema.diff()).toEqual([]);
    await db.schema.clear();
    expect(await db.notes.history().count()).toBe(0);
  });

  it.skipIf(!hasClient(target))('is made by a script, also one that runs twice', async () => {
    const project = newProject();
    await project.add('initial', garage);
    const { db, raw, url, session } = await target.open(garage, { create: false });
    const idempotent = target.product !== 'sqlite' && target.product !== 'mysql';
    const script = scriptMigrations(
      await session.dialect.loadSchemaDialect(),
      await loadMigrations(project.directory),
      { idempotent },
    );
    for (let run = 0; run <= Number(idempotent); run++) runScript(target, url, script);
    await raw.exec(`INSERT INTO countries VALUES (1, 'a')`);
    await raw.exec(`INSERT INTO makes VALUES (1, 'b', 1)`);
    await raw.exec(`DELETE FROM countries`);
    expect((await db.makes.history().single()).validTo).not.toEqual(FOREVER);
    expect(await db.schema.diff()).toEqual([]);
  });
});

describe('the temporal option', () => {
  it('is written to migrations with its names', async () => {
    const model = defineModel(
      {
        notes: table(
          { id: id(), lines: t.ownedMany(class {}, { text: t.string() } as never) },
          { temporal: true },
        ),
      },
      { naming: 'PascalCase', temporal: { table: '{table}Audit' } },
    );
    const source = readFileSync((await newProject().add('initial', model)).file, 'utf8');
    for (const name of ['NotesAudit', 'NoteLinesAudit', 'ValidFrom', 'ValidTo'])
      expect(source).toContain(`'${name}'`);
  });

  it.each([
    [
      /only with a key/,
      () => defineModel({ logs: table({ text: t.string() }, { key: false, temporal: true }) }),
    ],
    [/only with a key/, () => notes({}, { view: true, temporal: true })],
    [/column validTo twice/, () => notes({ validTo: t.timestamp() })],
    [/has that table already/, () => notes({}, { temporal: { table: 'notes' } })],
    [/takes only the names/, () => notes({}, { temporal: { historyTable: 'x' } })],
    [/takes only the names/, () => notes({}, { temporal: 'yes' })],
    [/needs \{table\}/, () => defineModel({}, { temporal: { table: 'audit' } })],
    [
      /exactly as animals does/,
      () => {
        class Animal {}
        class Dog extends Animal {}
        return defineModel({
          animals: table({ id: id() }, {}, Animal),
          dogs: table({}, { inherits: Animal, temporal: true }, Dog),
        });
      },
    ],
  ])('is refused: %s', (message, define) => {
    expect(define).toThrow(ModelError);
    expect(define).toThrow(message);
  });
});
