import { expect, it } from 'vitest';
import type { MigrationBuilder } from '../../../src/index.js';
import { planMigration, Replay } from '../../../src/migrations/operations/plan.js';
import { runStatements, type Statement } from '../../../src/schema/statements.js';
import { migration } from '../../migrations/project.js';
import { dialect, record, resultOf } from './recorder.js';
import { store } from './store.js';

const OWN = 'Latin1_General_100_BIN2';
const ADOPTED = 'SQL_Latin1_General_CP1_CI_AS';

const userId = { name: 'user_id', type: 'string' } as const;
const toUser = { columns: ['user_id'], references: 'users', referencedColumns: ['id'] };

const start = migration(1, 'start', m => {
  m.createTable('users', {
    columns: [{ name: 'id', type: 'string' }],
    primaryKey: { name: 'pk_users', columns: ['id'] },
  });
  m.createTable('posts', { columns: [userId], indexes: [{ name: 'ix_posts', on: ['user_id'] }] });
});

/** What a change sends, less its questions to the catalog, which get these collations in turn. */
async function sentFor(change: (m: MigrationBuilder) => void, ...collations: string[]): Promise<string[]> {
  const { db, sent, answer } = await record(store);
  answer(/^SELECT collation_name/, ...collations.map(name => ({ results: [resultOf([{ name }])] })));
  const before = new Replay('mssql').after([start]);
  const { steps } = planMigration(
    await dialect.loadSchemaDialect(),
    migration(2, 'change', change),
    'up',
    before,
  );
  await runStatements(
    db.queryContext.session,
    steps.flatMap(({ work }) => work as Statement[]),
  );
  return sent.filter(sql => !sql.startsWith('SELECT'));
}

it("gives a new table's foreign key the collation of an adopted key", async () => {
  const create = (m: MigrationBuilder) =>
    m.createTable('likes', { columns: [userId], foreignKeys: [{ name: 'fk_likes', ...toUser }] });
  for (const name of [ADOPTED, OWN])
    expect(await sentFor(create, name)).toEqual([
      expect.stringContaining(`[user_id] nvarchar(450) COLLATE ${name} NOT NULL`),
    ]);
});

it("changes Mortise's collation of a column that comes to point at one, and no other", async () => {
  const link = (m: MigrationBuilder) => m.addForeignKey('posts', { name: 'fk_posts', ...toUser });
  const add =
    'ALTER TABLE [posts] ADD CONSTRAINT [fk_posts] FOREIGN KEY ([user_id]) REFERENCES [users] ([id])';
  expect(await sentFor(link, ADOPTED, OWN)).toEqual([
    'DROP INDEX [ix_posts] ON [posts]',
    `ALTER TABLE [posts] ALTER COLUMN [user_id] nvarchar(450) COLLATE ${ADOPTED} NOT NULL`,
    'CREATE INDEX [ix_posts] ON [posts] ([user_id])',
    add,
  ]);
  expect(await sentFor(link, OWN)).toEqual([add]);
  expect(await sentFor(link, ADOPTED, ADOPTED)).toEqual([add]);
});
