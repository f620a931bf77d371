import { describe, expect, it } from 'vitest';
import { defineModel, entity, ModelError, sql, t, type NamingOptions } from '../../src/index.js';
import { plural, singular } from '../../src/model/plurals.js';

class A {}
class B {}
class Child extends A {}

const id = t.int().key();
/** The mappings here are wrong on purpose, so they go around the compiler's check. */
const loose = entity as unknown as (
  ctor: object,
  mapping: object,
  options?: object,
) => ReturnType<typeof entity<object, {}>>;
const one = (mapping: object, options?: object) => () =>
  defineModel({ things: loose(A, { id, ...mapping }, options) });
const two = (a: object, b: object) => () =>
  defineModel({ owners: loose(A, { id, ...a }), pets: loose(B, { id, ...b }) });

describe('a broken model', () => {
  it.each<[() => unknown, RegExp]>([
    [() => defineModel({ things: loose(A, { name: t.string() }) }), /things has no key/],
    [() => defineModel({ transaction: loose(A, { id }) }), /"transaction" cannot be a set/],
    [() => defineModel({ a: loose(A, { id }), b: loose(A, { id }) }), /a and b map the same class/],
    [() => defineModel({ things: loose(undefined as never, { id }) }), /things must be made by entity/],
    [() => defineModel({}, { naming: 'kebab' as never }), /"kebab" is not a case/],
    [one({ name: 'string' }), /things\.name must be mapped with a builder/],
    [one({ id: id.nullable() }), /things\.id is part of the key and cannot be nullable/],
    [one({ name: t.string(0) }), /things\.name: its length/],
    [one({ price: t.decimal(2, 3) }), /things\.price: a decimal needs/],
    [one({ price: t.decimal(16, 2).asNumber() }), /things\.price: asNumber\(\)/],
    [one({ name: t.string().generated() }), /things\.name: generated\(\) is for/],
    [one({ name: t.string(2).default('long') }), /things\.name: its default must be at most 2/],
    [one({ n: t.int().default(sql`${1}`) }), /things\.n: SQL in a schema cannot take parameters/],
    [one({ kind: t.enum(['a', 'a']) }), /things\.kind: an enum needs/],
    [
      one({ name: t.string().type({ postgre: 'text' } as never) }),
      /things\.name: "postgre" is not a database/,
    ],
    [one({ a: t.rowVersion(), b: t.rowVersion() }), /things\.b: an entity has one row version/],
    [
      one({ a: t.int().column('x'), b: t.int().column('x') }),
      /things\.a and things\.b both use the column "x"/,
    ],
    [one({}, { indexes: [{ on: ['nope'] }] }), /An index of things names "nope"/],
    [one({ code: t.string() }, { key: 'code' }), /things\.id has \.key\(\)/],
    [one({}, { aggregate: ['id'] }), /aggregate of things names "id"/],
    [one({}, { inherits: B }), /things must inherit from a class that it extends/],
    [one({ pets: t.hasMany(() => B) }), /things\.pets points at a class that is not in the model/],
    [
      one({ part: t.owned(B, { parent: t.belongsTo(() => A) } as never) }),
      /things\.part\.parent: an owned object cannot have a relation/,
    ],
    [two({ pets: t.hasMany(B as never) }, {}), /owners\.pets: give the class through a function/],
    [
      two({}, { owner: t.belongsTo(() => A, 'nope') }),
      /pets\.owner names "nope", which is not a column of pets/,
    ],
    [
      two({}, { ownerId: t.string(), owner: t.belongsTo(() => A) }),
      /pets\.ownerId is string, but owners\.id is int/,
    ],
    [
      two({}, { a: t.int(), b: t.int(), owner: t.belongsTo(() => A, ['a', 'b']) }),
      /pets\.owner has 2 foreign key properties/,
    ],
    [
      two({}, { ownerId: t.int(), owner: t.belongsTo(() => A, { onDelete: 'setNull' }) }),
      /needs pets\.ownerId to be nullable/,
    ],
    [
      two({ pets: t.hasMany(() => B) }, { owner: t.belongsTo(() => A), vet: t.belongsTo(() => A) }),
      /owners\.pets could follow ownerId or vetId/,
    ],
    [
      two(
        { pets: t.hasMany(() => B, { onDelete: 'restrict' }) },
        { owner: t.belongsTo(() => A, { onDelete: 'cascade' }) },
      ),
      /disagree on onDelete/,
    ],
    [
      one({ fans: t.manyToMany(() => A), idols: t.manyToMany(() => A) }),
      /things\.fans may or may not be the other side of things\.idols/,
    ],
    [
      () => defineModel({ a: loose(A, { id }, { table: 'x' }), b: loose(B, { id }, { table: 'x' }) }),
      /both use the table "x"/,
    ],
    [
      () => defineModel({ a: loose(A, { id }), c: loose(Child, { id }, { inherits: A }) }),
      /c\.id is mapped twice/,
    ],
    [
      () => defineModel({ a: loose(A, { id }), c: loose(Child, {}, { inherits: A, table: 'c' }) }),
      /c shares the table of a/,
    ],
  ])('is refused with a message that says where: %#', (define, message) => {
    expect(define).toThrow(ModelError);
    expect(define).toThrow(message);
  });
});

describe('conventions', () => {
  function namesUnder(naming: NamingOptions) {
    const mapping = {
      id,
      unitPrice: t.int(),
      address2: t.int(),
      shipTo: t.owned(B, { zipCode: t.string() } as never),
    };
    const type = defineModel({ invoiceLines: loose(A, mapping) }, { naming }).metadata().entities[0];
    return [type.table!.name, ...type.properties.map(property => property.column)].join(' ');
  }

  it.each<[NamingOptions, string]>([
    [{}, 'invoiceLines id unitPrice address2 shipTo_zipCode'],
    [{ case: 'snake_case' }, 'invoice_lines id unit_price address2 ship_to_zip_code'],
    [
      { case: 'PascalCase', tables: 'singular', keyColumn: '{entity}Id' },
      'InvoiceLine InvoiceLineId UnitPrice Address2 ShipTo_ZipCode',
    ],
    [
      {
        case: 'snake_case',
        keyColumn: '{entity}_id',
        exceptions: { invoiceLines: 'LINES', 'invoiceLines.unitPrice': 'P' },
      },
      'LINES invoice_line_id P address2 ship_to_zip_code',
    ],
  ])('names tables and columns by %j', (naming, names) => expect(namesUnder(naming)).toBe(names));

  it.each([
    ['wolf', 'wolves'],
    ['parenthesis', 'parentheses'],
    ['orderStatus', 'orderStatuses'],
    ['criterion', 'criteria'],
    ['cactus', 'cacti'],
    ['Fez', 'Fezzes'],
  ])('knows %s and %s', (single, several) =>
    expect([plural(single), singular(several), singular(single)]).toEqual([several, single, single]),
  );

  it('finds a key, and a foreign key from either side or as a shadow', () => {
    const { sets } = defineModel({
      owners: loose(A, { ownerId: t.uuid(), pets: t.hasMany(() => B) }),
      pets: loose(B, { id: t.int(), keeper: t.belongsTo(() => A) }),
    }).metadata();
    const [key] = sets.get('pets')!.foreignKeys;
    expect([...sets.values()].map(type => [type.key[0].name, type.key[0].generated])).toEqual([
      ['ownerId', 'uuid'],
      ['id', 'identity'],
    ]);
    expect([key.properties[0].name, key.properties[0].shadow, key.onDelete, key.toDependents?.name]).toEqual([
      'keeperId',
      true,
      'clientSetNull',
      'pets',
    ]);
  });

  it('makes the same join table whichever set comes first', () => {
    const posts = loose(A, { id, tags: t.manyToMany(() => B) });
    const tags = loose(B, { id, posts: t.manyToMany(() => A) });
    for (const model of [defineModel({ posts, tags }), defineModel({ tags, posts })]) {
      const join = model.metadata().entities[2];
      expect([join.table!.name, ...join.key.map(key => key.column)]).toEqual(['postTags', 'postId', 'tagId']);
    }
  });

  it('applies overrides on their database only', () => {
    const model = one(
      { name: t.string() },
      { overrides: { postgres: { table: 'pg', columns: { name: t.string(5).column('n') } } } },
    )();
    const seenBy = (database: 'postgres' | 'sqlite') =>
      model.metadata(database).entities.map(type => [type.table!.name, type.properties[1].column]);
    expect([seenBy('postgres'), seenBy('sqlite')]).toEqual([[['pg', 'n']], [['things', 'name']]]);
  });
});
