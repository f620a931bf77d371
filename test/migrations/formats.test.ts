import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { format } from 'prettier';
import { describe, expect, it } from 'vitest';
import { defineModel, t, type Migration } from '../../src/index.js';
import { loadMigrations } from '../../src/migrations/index.js';
import { checksumOf, operationsOf } from '../../src/migrations/operations/record.js';
import { splitStatements } from '../../src/migrations/operations/split-sql.js';
import { migration, newProject, table } from './project.js';

const checksum = (one: Migration) => checksumOf(operationsOf(one, 'up', 'postgres'), 'postgres');
const ofSql = (sql: string | object) => checksum(migration(1, 'a', m => m.sql(sql)));

describe('a checksum', () => {
  it('is the same in every version of Mortise, since databases hold it', () => {
    const everything = migration(1, 'a', m => {
      m.createTable(
        { schema: 's', name: 't' },
        {
          columns: [
            { name: 'id', type: 'bigint', identity: true },
            { name: 'on', type: 'boolean', default: false, comment: 'c' },
            { name: 'tags', type: 'array', element: { type: 'enum', values: ['a'] }, nullable: true },
            { name: 'n', type: 'decimal', precision: 5, scale: 2, computed: 'id', stored: true },
          ],
          primaryKey: { name: 'p', columns: ['id'] },
          foreignKeys: [
            { name: 'f', columns: ['id'], references: 'u', referencedColumns: ['id'], onDelete: 'cascade' },
          ],
          indexes: [
            { name: 'i', on: ['on', { expression: 'n', descending: true }], unique: true, where: 'n > 0' },
          ],
          checks: [{ name: 'c', sql: 'n > 0' }],
        },
      );
      m.alterColumn('u', {
        name: 'at',
        type: 'timestamp',
        defaultNow: true,
        fillSql: 'x',
        using: 'y',
        sqlType: 'z',
      });
      m.renameIndex('u', 'a', 'b');
      m.assume(inner => inner.dropColumn('u', 'a'));
      m.sql('SELECT 1');
      m.run('step', () => {});
    });
    expect(checksum(everything)).toMatchInlineSnapshot(
      `"921e0c95928764b97c1bd95a8febb643215b9dc1c14bf1cf82e674ec362b9d55"`,
    );
  });

  it('survives formatting, line endings, and a minified bundle', async () => {
    const { directory, add } = newProject();
    const { file } = await add(
      'initial',
      defineModel({ notes: table({ id: t.int().key(), text: t.string().default('a') }) }),
    );
    const [original] = await loadMigrations(directory);
    const contents = await format(readFileSync(file, 'utf8'), {
      parser: 'typescript',
      endOfLine: 'crlf',
      useTabs: true,
      printWidth: 30,
    });
    const { outputFiles } = await build({
      stdin: { contents, loader: 'ts' },
      bundle: true,
      minify: true,
      format: 'iife',
      globalName: 'bundled',
      write: false,
    });
    const bundled: Migration = new Function(`${outputFiles[0].text}; return bundled.default`)();
    expect([bundled.id, checksum(bundled)]).toEqual([original.id, checksum(original)]);
  });

  it("ignores the indentation of SQL and other databases' texts, and nothing else", () => {
    expect(ofSql('\r\n  SELECT 1\r\n    FROM t  \r\n')).toBe(
      ofSql({ postgres: 'SELECT 1\nFROM t', mssql: 'other' }),
    );
    expect(ofSql("SELECT 'a b'")).not.toBe(ofSql("SELECT 'a  b'"));
    const withDefault = (value: unknown) =>
      checksum(migration(1, 'a', m => m.addColumn('t', { name: 'c', type: 'json', default: value })));
    expect(new Set([undefined, false, {}, { on: false }].map(withDefault)).size).toBe(4);
  });
});

it('writes a snapshot in a fixed format', async () => {
  const { directory, add } = newProject();
  const { id } = await add(
    'initial',
    defineModel({ notes: table({ id: t.int().key() }) }, { schema: { postgres: 'app' } }),
  );
  const notes = {
    name: 'notes',
    columns: [{ name: 'id', type: 'int' }],
    primaryKey: { name: 'pk_notes', columns: ['id'] },
  };
  expect(JSON.parse(readFileSync(`${directory}/snapshot.json`, 'utf8'))).toEqual({
    version: 1,
    migration: id,
    tables: [notes],
    databases: { postgres: [{ schema: 'app', ...notes }] },
  });
});

describe('raw SQL', () => {
  const mysql = { backslashEscapes: true, hashComments: true };
  it.each<[string, object, string]>([
    ['quotes and comments', {}, `SELECT ';', ";" /* ; */ -- ;\n FROM t`],
    ['a backslash on MySQL', mysql, `SELECT 'a\\';' # ;\n FROM t`],
    ['no backslash elsewhere', {}, `SELECT 'a\\'`],
    [
      'dollar quotes',
      { dollarQuotes: true },
      'CREATE FUNCTION f() RETURNS int AS $x$ BEGIN RETURN $$;$$; END $x$ LANGUAGE plpgsql',
    ],
    [
      'BEGIN ATOMIC',
      { dollarQuotes: true },
      'CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; END',
    ],
    [
      'a SQLite trigger',
      {},
      'CREATE TRIGGER g AFTER UPDATE OF end ON t BEGIN UPDATE t SET end = CASE WHEN NEW.end THEN 1 END; SELECT 1; END',
    ],
    [
      'a procedure',
      mysql,
      'CREATE PROCEDURE p() BEGIN IF 1 THEN BEGIN SELECT IF(1, 2, 3); END; END IF; l: LOOP LEAVE l; END LOOP l; CASE 1 WHEN 1 THEN DO 1; END CASE; END',
    ],
    [
      'a trigger without BEGIN',
      mysql,
      'CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW IF NEW.a THEN SET NEW.a = 1; IF 1 THEN DO 1; END IF; END IF',
    ],
    [
      'a trigger of one statement',
      mysql,
      'CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW SET NEW.a = CASE WHEN 1 THEN IF(1, 2, 3) END',
    ],
    ['a table with such words', mysql, 'CREATE TABLE event (begin INT)'],
  ])('is cut into statements around %s', (_, lexicon, statement) => {
    expect(splitStatements(`-- first\n${statement};;\nSELECT 2; -- last`, lexicon)).toEqual([
      statement,
      'SELECT 2',
    ]);
  });
});
