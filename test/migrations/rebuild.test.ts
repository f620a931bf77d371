import { describe, expect, it } from 'vitest';
import type { Migration, MigrationBuilder } from '../../src/index.js';
import { scriptMigrations } from '../../src/migrations/index.js';
import { eachDatabase } from '../support/index.js';
import { hasClient, migration, noModel, runScript } from './project.js';

const id = { name: 'id', type: 'int', identity: true } as const;
const family = migration(1, 'family', m => {
  m.createTable('parents', {
    columns: [
      id,
      { name: 'name', type: 'string', length: 10 },
      { name: 'note', type: 'string', nullable: true },
    ],
    primaryKey: { name: 'pk_parents', columns: ['id'] },
    indexes: [{ name: 'ix_parents_name', on: ['name'] }],
  });
  m.createTable('children', {
    columns: [id, { name: 'parent', type: 'int' }],
    primaryKey: { name: 'pk_children', columns: ['id'] },
    foreignKeys: [
      {
        name: 'fk',
        columns: ['parent'],
        references: 'parents',
        referencedColumns: ['id'],
        onDelete: 'cascade',
      },
    ],
  });
});
const widen = (m: MigrationBuilder) => m.alterColumn('parents', { name: 'name', type: 'string', length: 20 });

const BY_HAND = `
  CREATE TABLE log (entry TEXT);
  INSERT INTO parents (name) VALUES ('ann'), ('bob'), ('gone');
  DELETE FROM parents WHERE name = 'gone';
  INSERT INTO children (parent) VALUES (1), (1), (2);
  CREATE INDEX by_hand ON parents (lower(name)) -- for search
  ;
  CREATE TRIGGER audit AFTER INSERT ON parents BEGIN INSERT INTO log VALUES ('new;\r\n' || NEW.name); END;
  CREATE TRIGGER adopt AFTER INSERT ON children BEGIN UPDATE parents SET name = name WHERE id = NEW.parent; END;
  CREATE VIEW notes AS SELECT note FROM parents;`;
const OTHERS = `SELECT name, rtrim(sql, char(10)) FROM sqlite_master WHERE name NOT IN ('parents', 'mortise_migrations') ORDER BY name`;

eachDatabase(
  'rebuilding a table',
  target => {
    for (const way of ['runner', 'script', 'idempotent script']) {
      describe.skipIf(way !== 'runner' && !hasClient(target))(`by ${way}`, () => {
        async function start(more = '') {
          const { db, raw, url, session } = await target.open(noModel);
          await db.schema.migrate({ migrations: [family] });
          await raw.exec(BY_HAND + more);
          const apply = async (up: Migration['up']) => {
            const migrations = [family, migration(2, 'change', up)];
            if (way === 'runner') return void (await db.schema.migrate({ migrations }));
            const options = { from: 'family', idempotent: way !== 'script' };
            runScript(
              target,
              url,
              scriptMigrations(await session.dialect.loadSchemaDialect(), migrations, options),
            );
          };
          return { raw, session, apply };
        }

        it('keeps the child rows, indexes, triggers, views and the key counter', async () => {
          const { raw, session, apply } = await start();
          const before = await raw.query(OTHERS);
          await apply(widen);
          expect(await raw.query(OTHERS)).toEqual(before);
          expect(await raw.query('PRAGMA foreign_key_check')).toEqual([]);
          expect(
            await raw.query(`SELECT type FROM pragma_table_info('parents') WHERE name = 'name'`),
          ).toEqual([{ type: 'VARCHAR(20)' }]);
          expect(await raw.query(`INSERT INTO parents (name) VALUES ('cy') RETURNING id`)).toEqual([
            { id: 4 },
          ]);
          expect(await raw.query('SELECT entry FROM log')).toEqual([{ entry: 'new;\r\ncy' }]);
          expect(await raw.query('SELECT id FROM children')).toHaveLength(3);
          await session.raw('DELETE FROM parents WHERE id = 1');
          expect(await raw.query('SELECT id FROM children')).toHaveLength(1);
        });

        it('changes nothing if a row does not fit, a key breaks or a view would', async () => {
          const { raw, apply } = await start();
          const everything = () =>
            raw.query('SELECT (SELECT group_concat(sql) FROM sqlite_master), * FROM parents');
          const before = await everything();
          await expect(
            apply(m => m.addCheck('parents', { name: 'short', sql: 'length(name) < 3' })),
          ).rejects.toThrow(/short/);
          await expect(apply(m => (widen(m), m.sql('DELETE FROM parents')))).rejects.toThrow(
            /points at nothing/,
          );
          await expect(apply(m => (widen(m), m.dropColumn('parents', 'note')))).rejects.toThrow(/view notes/);
          expect(await everything()).toEqual(before);
        });

        it('never loses a column that the migrations do not know', async () => {
          const { raw, apply } = await start(`ALTER TABLE parents ADD COLUMN legacy TEXT DEFAULT 'kept'`);
          if (way === 'runner') await apply(widen);
          else await expect(apply(widen)).rejects.toThrow(/a script would lose them/);
          expect(await raw.query('SELECT DISTINCT legacy FROM parents')).toEqual([{ legacy: 'kept' }]);
        });
      });
    }

    it("keeps what only an adopted table's own text says, and rows that were orphans before", async () => {
      const { db, raw } = await target.open(noModel);
      await raw.exec(`
        PRAGMA foreign_keys = OFF;
        CREATE TABLE [old ones] (
          code TEXT COLLATE NOCASE CONSTRAINT own NOT NULL PRIMARY KEY ON CONFLICT IGNORE, -- the key
          up TEXT DEFAULT NULL REFERENCES [old ones] ON DELETE SET DEFAULT NOT DEFERRABLE CHECK (up <> ''),
          tag TEXT UNIQUE, size INT CHECK (size > 0), twice INT GENERATED ALWAYS AS (size * 2),
          CHECK (size < 100) UNIQUE (size, code)
        ) WITHOUT ROWID;
        INSERT INTO [old ones] VALUES ('a', 'orphan', 'x', 1);`);
      const adopted = migration(1, 'adopted', m =>
        m.createTable('old ones', {
          columns: [
            { name: 'code', type: 'string' },
            { name: 'tag', type: 'string', nullable: true },
            { name: 'size', type: 'int', nullable: true },
          ],
          primaryKey: { name: 'pk', columns: ['code'] },
          indexes: [{ name: 'ux', on: ['tag'], unique: true }],
          checks: [{ name: 'positive', sql: '"size">0' }],
        }),
      );
      const change = migration(2, 'change', m => {
        m.alterColumn('old ones', { name: 'code', type: 'string', length: 5 });
        m.dropIndex('old ones', 'ux');
        m.dropCheck('old ones', 'positive');
      });
      await db.schema.baseline({ migrations: [adopted] });
      await db.schema.migrate({ migrations: [adopted, change] });
      expect(await raw.query(`SELECT sql FROM sqlite_master WHERE name = 'old ones'`)).toEqual([
        {
          sql: `CREATE TABLE "old ones" (
  "code" VARCHAR(5) NOT NULL COLLATE NOCASE PRIMARY KEY ON CONFLICT IGNORE,
  up TEXT DEFAULT NULL REFERENCES [old ones] ON DELETE SET DEFAULT NOT DEFERRABLE CHECK (up <> ''),
  tag TEXT,
  size INT,
  twice INT GENERATED ALWAYS AS (size * 2),
  CHECK (size < 100),
  UNIQUE (size, code)
) WITHOUT ROWID`,
        },
      ]);
      expect(await raw.query('SELECT * FROM [old ones]')).toEqual([
        { code: 'a', up: 'orphan', tag: 'x', size: 1, twice: 2 },
      ]);
    });
  },
  { only: ['sqlite'] },
);
