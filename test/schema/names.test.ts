import { expect, it } from 'vitest';
import { defineModel, t } from '../../src/index.js';
import { describeModel } from '../../src/schema/describe-model.js';
import { partsOf } from '../../src/schema/parts.js';
import { table } from '../migrations/project.js';

const namesOf = (sets: Parameters<typeof defineModel>[0]) =>
  describeModel(defineModel(sets).metadata()).tables.flatMap(one =>
    partsOf(one).map(part => part.value.name!),
  );

it('names keys and indexes after their table and columns', () => {
  class Artist {}
  const names = namesOf({
    artists: table(
      { id: t.int().key(), code: t.string(), name: t.string().unique() },
      { alternateKeys: ['code'] },
      Artist,
    ),
    albums: table(
      { id: t.int().key(), title: t.string(), artist: t.belongsTo(() => Artist) },
      { indexes: [{ on: ['title'], fullText: true }] },
    ),
  });
  expect(names).toEqual([
    'pk_artists',
    'ak_artists_code',
    'ux_artists_name',
    'pk_albums',
    'ft_albums_title',
    'ix_albums_artistId',
    'fk_albums_artistId',
  ]);
});

it('makes no index for a foreign key that a key or an index starts with', () => {
  class Order {}
  const names = namesOf({
    orders: table({ id: t.int().key() }, {}, Order),
    lines: table({ orderId: t.int().key(), line: t.int().key(), order: t.belongsTo(() => Order) }),
  });
  expect(names).toEqual(['pk_orders', 'pk_lines', 'fk_lines_orderId']);
});

it('cuts long names to 63 bytes between characters, and keeps them apart', () => {
  const long = 'é'.repeat(29);
  const [, first, second] = namesOf({
    rows: table({ id: t.int().key(), [`${long}a`]: t.int().index(), [`${long}b`]: t.int().index() }),
  });
  expect([first, second].map(name => Buffer.byteLength(name))).toEqual([63, 63]);
  expect(first).toMatch(/^ix_rows_é+_[\da-f]{8}$/);
  expect(first).not.toBe(second);
});

it('keeps apart names that would be the same in one schema', () => {
  const names = namesOf({
    a_b: table({ id: t.int().key(), c: t.int().index() }),
    a: table({ id: t.int().key(), b_c: t.int().index() }, { indexes: [{ on: ['b_c'], where: 'id > 0' }] }),
  });
  expect(new Set(names).size).toBe(5);
});
