import { Decimal as Big } from 'decimal.js';
import { beforeAll, expect, it } from 'vitest';
import { defineModel, entity, exists, projection, shadow, t, type Decimal } from '../../src/index.js';
import { eachDatabase, type Opened } from '../support/index.js';

class Address {
  city!: string;
  zip!: string | null;
}
class Tag {
  text!: string;
}
class Account {
  id!: string;
  owner!: string;
  flagged!: boolean;
  balance!: Big;
  rate!: number;
  exact!: Decimal;
  photo!: Uint8Array;
  settings!: Record<string, unknown> & { year: number; theme: { dark: boolean }; list: { n: number }[] };
  scores!: (number | null)[];
  visits!: Date[];
  home!: Address | null;
  tags!: Tag[];
  card?: Card | null;
}
class Card {
  id!: bigint;
  accountId!: string;
  account?: Account;
}

const model = defineModel({
  accounts: entity(
    Account,
    {
      id: t.uuid().key().generated(),
      owner: t.string(20).type({ postgres: 'varchar(20)', mysql: 'VARCHAR(20) COLLATE utf8mb4_unicode_ci' }),
      flagged: t
        .string(1)
        .convert({ toStore: (flag: boolean) => (flag ? 'Y' : 'N'), fromStore: text => text === 'Y' }),
      balance: t
        .decimal(12, 2)
        .convert({ toStore: (big: Big) => big.toFixed(), fromStore: text => new Big(text) }),
      rate: t.decimal(5, 3).asNumber(),
      exact: t.decimal(38, 20),
      photo: t.bytes(),
      settings: t.json<Account['settings']>(),
      scores: t.array(t.int().nullable()),
      visits: t.array(t.timestamp()),
      home: t.owned(Address, { city: t.string(20), zip: t.string(10).nullable() }).nullable(),
      tags: t.ownedMany(Tag, { text: t.string(10) }),
      card: t.hasOne(() => Card),
    },
    { shadow: { source: t.string(10).default('import') } },
  ),
  cards: entity(Card, { id: t.bigint().key(), accountId: t.uuid(), account: t.belongsTo(() => Account) }),
});

const EXACT = '123456789012345678.12345678901234567891';
const HOSTILE_KEYS = ['a"b', "a'b", 'a.b', 'a\\b', '$[0]', '7', '', 'é😀', '__proto__'];

eachDatabase('queries over rich values', target => {
  let db: Opened<typeof model>['db'];
  const owners = (query: typeof db.accounts | ReturnType<typeof db.accounts.where>) =>
    query
      .orderBy(a => a.owner)
      .select(a => a.owner)
      .toArray();

  beforeAll(async () => {
    ({ db } = await target.open(model));
    await db.transaction(uow => {
      uow.accounts.create({
        owner: 'ann',
        flagged: true,
        balance: new Big('10.10'),
        rate: 0.1,
        exact: EXACT,
        photo: new Uint8Array([1, 2]),
        settings: {
          year: 2020,
          theme: { dark: true },
          list: [{ n: 1 }, { n: 5 }],
          ...Object.fromEntries(HOSTILE_KEYS.map(key => [key, key])),
        },
        scores: [3, null, 4],
        visits: [new Date(1000), new Date(2500)],
        home: Object.assign(new Address(), { city: 'Oslo', zip: null }),
        tags: [{ text: 'b' }, { text: 'a' }],
        card: Object.assign(new Card(), { id: 9007199254740993n }),
      });
      uow.accounts.create({
        owner: 'bob',
        flagged: false,
        balance: new Big('0.20'),
        rate: 0.2,
        exact: '-0.00000000000000000001',
        photo: new Uint8Array(),
        settings: { year: 1999, theme: { dark: false }, list: [] },
        scores: [],
        visits: [],
        home: null,
        tags: [],
      });
    });
  });

  it('converts operands and results', async () => {
    expect(await owners(db.accounts.where(a => a.flagged))).toEqual(['ann']);
    expect(await owners(db.accounts.where(a => a.flagged.not().and(a.balance.lt(new Big(1)))))).toEqual([
      'bob',
    ]);
    expect(await db.accounts.sum(a => a.balance)).toEqual(new Big('10.3'));
    expect(await db.accounts.sum(a => a.rate)).toBe(0.3);
    expect(await db.accounts.max(a => a.rate.times(3))).toBe(0.6);
  });

  it('keeps all 38 digits of a decimal in filters, sums and lists', async () => {
    expect(await owners(db.accounts.where(a => a.exact.eq(EXACT)))).toEqual(['ann']);
    expect(
      await owners(db.accounts.where(a => a.exact.in(['123456789012345678.12345678901234567890']))),
    ).toEqual([]);
    expect(
      await owners(db.accounts.where(a => a.exact.gt('123456789012345678.1234567890123456789'))),
    ).toEqual(['ann']);
    expect(await db.accounts.sum(a => a.exact)).toBe('123456789012345678.12345678901234567890');
    expect(await db.accounts.min(a => a.exact)).toBe('-0.00000000000000000001');
  });

  it('walks JSON, also by keys that are method names or hostile text', async () => {
    expect(await owners(db.accounts.where(a => a.settings.theme.dark.and(a.settings.year.gt(2000))))).toEqual(
      ['ann'],
    );
    expect(
      await db.accounts
        .orderBy(a => a.settings.year)
        .select(a => a.settings.list.sum(item => item.n))
        .toArray(),
    ).toEqual([0, 6]);
    expect(
      await db.accounts
        .orderBy(a => a.owner)
        .select(a => a.settings.list.select(item => item.n))
        .toArray(),
    ).toEqual([[1, 5], []]);
    for (const key of HOSTILE_KEYS)
      expect([key, await owners(db.accounts.where(a => a.settings[key].eq(key)))]).toEqual([key, ['ann']]);
    expect(() => db.accounts.where(a => a.settings.theme.dark && a.owner.eq('x'))).toThrow(/dropped/);
  });

  it('treats an array as a collection', async () => {
    expect(
      await owners(db.accounts.where(a => a.scores.includes(4).and(a.scores.some(s => s.isNull())))),
    ).toEqual(['ann']);
    const summary = db.accounts
      .orderBy(a => a.owner)
      .select(a => [
        a.scores.sum(),
        a.scores.count(),
        a.visits.max(),
        a.scores.where(s => s.isNotNull()).select(s => s.times(2)),
      ]);
    expect(await summary.toArray()).toEqual([
      [7, 3, new Date(2500), [6, 8]],
      [0, 0, null, []],
    ]);
  });

  it('reaches owned objects, owned collections, shadow properties and bytes', async () => {
    expect(
      await owners(
        db.accounts.where(a =>
          a.home.eq({ city: 'Oslo', zip: null }).and(a.tags.some(tag => tag.text.eq('a'))),
        ),
      ),
    ).toEqual(['ann']);
    expect(
      await owners(
        db.accounts.where(a => exists(a.home).not().and(shadow<string>(a, 'source').eq('import'))),
      ),
    ).toEqual(['bob']);
    expect(
      await owners(db.accounts.where(a => a.photo.eq(new Uint8Array([1, 2])).and(a.photo.length().eq(2)))),
    ).toEqual(['ann']);
    const [ann, bob] = await db.accounts
      .orderBy(a => a.owner)
      .select(a => ({ home: a.home, tags: a.tags }))
      .toArray();
    expect([ann.home, ann.tags[0]]).toStrictEqual([
      Object.assign(new Address(), { city: 'Oslo', zip: null }),
      Object.assign(new Tag(), { text: 'b' }),
    ]);
    expect(bob).toEqual({ home: null, tags: [] });
  });

  it('gives every value the same type at any depth, and in memory', async () => {
    const root = await db.accounts.first(a => a.owner.eq('ann'));
    const nested = await db.accounts.include('card', q => q.include('account')).get(root.id);
    expect(nested.card!.id).toBe(9007199254740993n);
    expect(nested.card!.account).toStrictEqual(root);

    const values = projection(Account, a => [
      a.id,
      a.flagged,
      a.balance,
      a.rate,
      a.exact,
      a.photo,
      a.settings,
      a.scores,
      a.visits,
      a.home,
    ]);
    const listed = await db.cards
      .select(c => db.accounts.where(a => a.id.eq(c.accountId)).select(values))
      .single();
    expect(listed).toStrictEqual([values.apply(root)]);
    expect(await db.cards.select(c => values.on(c.account)).single()).toStrictEqual(values.apply(root));
  });

  it("compares by the column's own collation, but tests for parts by case", async () => {
    const ignoresCase = target.name === 'mysql';
    expect(await owners(db.accounts.where(a => a.owner.eq('ANN')))).toEqual(ignoresCase ? ['ann'] : []);
    expect(await db.accounts.count(a => a.owner.in(Array.from({ length: 600 }, () => 'ANN')))).toBe(
      ignoresCase ? 1 : 0,
    );
    expect(await owners(db.accounts.where(a => a.owner.contains('N')))).toEqual([]);
  });

  it('sets an owned object whole', async () => {
    const bob = db.accounts.where(a => a.owner.eq('bob'));
    await expect(bob.executeUpdate({ home: { zip: '1' } })).rejects.toThrow(/set it whole, city too/);
    await bob.executeUpdate({ home: { city: 'Rome' }, flagged: true });
    expect(await bob.single()).toMatchObject({ home: { city: 'Rome', zip: null }, flagged: true });
    await bob.executeUpdate({ home: null, flagged: false });
    expect((await bob.single()).home).toBeNull();
  });
});
