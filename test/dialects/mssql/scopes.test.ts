import { expect, it } from 'vitest';
import { defineModel, entity, t } from '../../../src/index.js';
import { scriptModel } from '../../../src/migrations/index.js';
import { dialect, expectedSql } from './recorder.js';

class Member {
  id!: number;
  tenantId!: string;
  email!: string;
  name!: string;
  deletedAt!: Date | null;
}

class Badge {
  id!: number;
  code!: string | null;
  level!: number;
  isDeleted!: boolean;
}

const id = t.int().key().generated();

const club = defineModel(
  {
    members: entity(
      Member,
      {
        id,
        tenantId: t.string(20),
        email: t.string(80),
        name: t.string(40),
        deletedAt: t.timestamp().nullable(),
      },
      {
        tenant: 'tenantId',
        softDelete: 'deletedAt',
        indexes: [{ on: ['tenantId', 'email'], unique: true, ignoreDeleted: true }],
      },
    ),
    badges: entity(
      Badge,
      { id, code: t.string(10).nullable(), level: t.int(), isDeleted: t.boolean() },
      { softDelete: 'isDeleted', indexes: [{ on: ['code'], unique: true, ignoreDeleted: true }] },
    ),
  },
  { naming: 'snake_case' },
);

it('leaves deleted rows out of an index by a filter that the server allows', async () => {
  await expect(scriptModel(await dialect.loadSchemaDialect(), club)).toMatchFileSnapshot(
    'expected/filtered-indexes.sql',
  );
});

expectedSql('scopes', club, {
  'a read sees the live rows of its tenant': ({ db }) =>
    db
      .forTenant('a')
      .members.select(m => m.id)
      .toArray(),
  'a delete marks the row': ({ db }) => db.badges.where(b => b.id.eq(1)).executeDelete(),
  'an upsert meets only the live rows of its tenant': ({ db, answer }) => (
    answer(/UPDATE/, 0),
    db.forTenant('a').members.upsert({ email: 'ann@x', name: 'Ann' }, { on: ['tenantId', 'email'] })
  ),
  'so do many, by a flag': ({ db }) =>
    db.badges.upsert(
      ['x', 'y'].map(code => ({ code, level: 1 })),
      { on: 'code' },
    ),
});
