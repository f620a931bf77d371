import { beforeAll, describe, expect, it } from 'vitest';
import { defineModel, entity, ModelError, QueryError, saveTogether, spec, t } from '../../src/index.js';
import { Item, shop } from '../query/shop.js';
import { eachDatabase, type Opened } from '../support/index.js';

/** As a caller without types has it. */
// oxlint-disable-next-line typescript/no-explicit-any
type Untyped = any;

eachDatabase('an option that a call does not have', target => {
  let s: Opened<typeof shop>;
  beforeAll(async () => void (s = await target.open(shop)));

  it.each<[string, (db: Untyped) => unknown, RegExp]>([
    ['executeDelete', db => db.items.executeDelete({ where: { id: 1 } }), /where\(\), has no option "where"/],
    ['executeDelete with a callback', db => db.items.executeDelete(i => i.id.eq(1)), /plain object/],
    [
      'executeDelete with a specification',
      db => db.items.executeDelete(spec(Item, i => i.active)),
      /plain object/,
    ],
    ['executeDelete with a key', db => db.items.executeDelete(1), /plain object/],
    ['executeUpdate', db => db.items.executeUpdate({ stock: 1 }, { id: 1 }), /"id"/],
    ['toArray', db => db.items.toArray({ take: 1 }), /"take". It has signal, timeout/],
    ['get', db => db.items.get(1, { include: 'parts' }), /"include"/],
    ['stream', db => db.items.stream({ batchSize: 5 }), /"batchSize"/],
    ['a compiled query', db => db.compile(q => q.items)({}, { uow: db.unitOfWork() }), /"uow"/],
    ['forUpdate', db => db.items.forUpdate({ nowait: true }), /"nowait"/],
    ['traverse', db => db.makers.traverse('parent', { depth: 1 }), /"depth"/],
    ['orderBy', db => db.items.orderBy(i => i.id, 'desc'), /plain object/],
    ['contains', db => db.items.where(i => i.name.contains('a', { mode: 'insensitive' })), /"mode"/],
    ['search', db => db.items.search({}, { allow: [], maxsize: 5 }), /"maxsize"/],
    ['bulkInsert', db => db.items.bulkInsert([{ id: 1 }], { skipDuplicates: true }), /"skipDuplicates"/],
    ['upsert', db => db.items.upsert({ id: 1 }, { conflict: 'name' }), /"conflict"/],
    ['saveChanges', db => db.unitOfWork().saveChanges({ expected: 1 }), /"expected"/],
    ['removeByKey', db => db.unitOfWork().items.removeByKey(1, 1, { force: true }), /"force"/],
    [
      'db.transaction',
      db => db.transaction(() => {}, { isolationLevel: 'serializable' }),
      /"isolationLevel"/,
    ],
    ['uow.transaction', db => db.unitOfWork().transaction(() => {}, { timeout: 5 }), /"timeout"/],
    ['saveTogether', db => saveTogether([db.unitOfWork()], { coordinater: db } as never), /"coordinater"/],
  ])('is refused by %s before any SQL', async (_, call, message) => {
    s.statements.length = 0;
    const error = await (async () => call(s.db))().catch((thrown: unknown) => thrown);
    expect(error).toBeInstanceOf(QueryError);
    expect([(error as Error).message, s.statements]).toEqual([expect.stringMatching(message), []]);
  });
});

describe('an option that a model does not have', () => {
  class Row {}
  const define = (options: object, mapping = {}, ofModel = {}) =>
    defineModel({ rows: entity(Row, { id: t.int(), org: t.int(), ...mapping } as never, options) }, ofModel);

  it.each<[string, () => unknown]>([
    ['tenants', () => define({ tenants: 'org' })],
    ['rowLevelSecurty', () => define({}, {}, { rowLevelSecurty: true })],
    ['using', () => define({ indexes: [{ on: ['org'], using: 'gin' }] })],
    ['desc', () => define({ indexes: [{ on: [{ property: 'org', desc: true }] }] })],
    ['tenant', () => define({ overrides: { postgres: { tenant: 'org' } } })],
    [
      'ondelete',
      () => define({}, { parent: t.belongsTo(() => Row, 'org', { ondelete: 'restrict' } as never) }),
    ],
    ['joinTable', () => define({}, { peers: t.manyToMany(() => Row, { joinTable: 'x' } as never) })],
  ])('is refused by name: %s', (name, make) => {
    expect(make).toThrow(ModelError);
    expect(make).toThrow(`has no option "${name}"`);
  });
});
