import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import {
  connect,
  defineModel,
  entity,
  sql,
  t,
  UniqueViolationError,
  UnsupportedError,
  type Decimal,
} from '../../src/index.js';
import {
  createFactories,
  createTestDatabase,
  withRollback,
  type TestDatabase,
} from '../../src/testing/index.js';
import { eachDatabase } from '../support/index.js';

class Label {
  code!: string;
}
class Artist {
  id!: number;
  name!: string;
  born!: string | null;
  albums?: Album[];
  label?: Label;
}
class Album {
  id!: number;
  title!: string;
  artistId!: number;
  artist?: Artist;
}
class Place {
  city!: string;
}
class Sample {
  id!: number;
  small!: number;
  big!: bigint;
  ratio!: number;
  price!: Decimal;
  flag!: boolean;
  letter!: string;
  token!: string;
  at!: Date;
  day!: string;
  time!: string;
  bytes!: Uint8Array;
  data!: unknown;
  size!: 'S' | 'M';
  tags!: string[];
  rank!: number;
  version!: number;
  place!: Place;
  site!: URL;
}

const committed: string[] = [];
const model = defineModel({
  // Babelfish checks a foreign key on text only under its own collation.
  labels: entity(Label, {
    code: t.string(3).type({ mssql: 'nvarchar(3) COLLATE SQL_Latin1_General_CP1_CI_AS' }).key(),
  }),
  artists: entity(
    Artist,
    {
      id: t.int().key().generated(),
      name: t.string(40).unique(),
      born: t.date().nullable(),
      albums: t.hasMany(() => Album),
      label: t.belongsTo(() => Label, { required: true }),
    },
    { afterCommit: artist => void committed.push(artist.name) },
  ),
  albums: entity(Album, {
    id: t.int().key().generated(),
    title: t.string(),
    artistId: t.int(),
    artist: t.belongsTo(() => Artist),
  }),
  samples: entity(
    Sample,
    {
      id: t.int().key(),
      small: t.int().type({ mysql: 'tinyint', postgres: 'smallint' }).unique(),
      big: t.bigint(),
      ratio: t.float(),
      price: t.decimal(2, 2),
      flag: t.boolean(),
      letter: t.string(1),
      token: t.uuid().unique(),
      at: t.timestamp(),
      day: t.date(),
      time: t.time(),
      bytes: t.bytes(2),
      data: t.json(),
      size: t.enum(['S', 'M']),
      tags: t.array(t.string()),
      rank: t.int().default(5),
      version: t.rowVersion(),
      place: t.owned(Place, { city: t.string() }),
      site: t.string().convert({ toStore: (url: URL) => url.href, fromStore: text => new URL(text) }),
    },
    { shadow: { hidden: t.int() } },
  ),
});

const seed = {
  albums: [{ title: 'Jazz', artistId: 1 }],
  artists: [{ name: 'Queen', id: 1, labelId: 'EMI' }],
  labels: [{ code: 'EMI' }],
};

eachDatabase('mortise/testing', target => {
  let server: string;
  let test: TestDatabase<typeof model>;
  const names = () =>
    test.db.artists
      .orderBy(a => a.id)
      .select(a => a.name)
      .toArray();

  beforeAll(async () => {
    server = (await target.createDatabase({ exists: false })).url;
    test = await createTestDatabase(model, { url: server, seed });
  });
  afterAll(() => test.drop());

  // PgBouncer holds a query to a database that it has served and that was then dropped.
  it.skipIf(target.isPooled)('makes a database of its own, and leaves nothing behind', async () => {
    const other = await createTestDatabase(model, { url: server });
    const exists = async (url: string) => (await target.open(model, { url })).session.admin.exists();
    expect([await other.db.artists.count(), await exists(other.url), await exists(server)]).toEqual([
      0,
      true,
      false,
    ]);
    await Promise.all([other.drop(), other.drop()]);
    expect(await exists(other.url)).toBe(false);
  });

  it('clears, restarts keys and seeds again', async () => {
    await createFactories(test.db).albums.createMany(3);
    await test.reseed();
    expect(await test.db.albums.select(a => [a.id, a.artist.name]).toArray()).toEqual([[1, 'Queen']]);
    expect((await createFactories(test.db).artists.create()).id).toBe(2);
    await test.reseed();
  });

  it('rolls back what a callback did, even when it throws', async () => {
    const failing = withRollback(test.db, async db => {
      await db.albums.executeDelete();
      throw new Error(`${await db.albums.count()} left`);
    });
    await expect(failing).rejects.toThrow('0 left');
    expect(await test.db.albums.count()).toBe(1);
  });

  describe('between begin and rollback', () => {
    beforeEach(() => test.begin());
    afterEach(() => test.rollback());

    it.each([1, 2])('each test starts from the seed, and nobody else sees its rows (%i)', async () => {
      await createFactories(test.db).artists.create({ name: 'Blur' });
      await test.db.execute(sql`update albums set title = 'Changed'`);
      expect(await names()).toEqual(['Queen', 'Blur']);
      await using other = await connect(model, test.url);
      expect(await other.albums.select(a => [a.title, a.artist.name]).toArray()).toEqual([['Jazz', 'Queen']]);
    });

    it('a failed statement or transaction spoils nothing', async () => {
      await expect(test.db.execute(sql`insert into labels (code) values ('EMI')`)).rejects.toThrow(
        UniqueViolationError,
      );
      const failing = test.db.transaction(async uow => {
        await uow.albums.executeDelete();
        throw new Error('no');
      });
      await expect(failing).rejects.toThrow('no');
      expect(await test.db.albums.count()).toBe(1);
    });

    it('transactions seem to commit, at any isolation level and side by side', async () => {
      committed.length = 0;
      const add = (name: string) =>
        test.db.transaction(
          async uow => {
            uow.artists.create({ name, labelId: 'EMI' });
            await test.db.albums.executeUpdate({ title: name });
          },
          { isolation: 'serializable' },
        );
      await Promise.all([add('A'), add('B')]);
      expect([await names(), committed]).toEqual([
        ['Queen', 'A', 'B'],
        ['A', 'B'],
      ]);
    });

    it('a second begin and a reseed are refused', async () => {
      await expect(test.begin()).rejects.toThrow('called twice');
      await expect(test.reseed()).rejects.toThrow('between begin() and rollback()');
    });

    it('clear() is undone too, or refused where it would commit', async () => {
      if (target.name === 'mysql') await expect(test.db.schema.clear()).rejects.toThrow(UnsupportedError);
      else await test.db.schema.clear();
      expect(await names()).toEqual(target.name === 'mysql' ? ['Queen'] : []);
      await test.rollback();
      await test.begin();
      expect(await names()).toEqual(['Queen']);
    });

    it('a factory makes the required parents, and leaves the optional values null', async () => {
      const album = await createFactories(test.db).albums.create({ title: 'Live' });
      const saved = await test.db.albums.include('artist', q => q.include('label')).get(album.id);
      expect(saved).toMatchObject({
        title: 'Live',
        artist: { id: album.artist!.id, name: 'name 1', born: null, label: { code: '1' } },
      });
    });

    it('a factory takes a parent as an entity, a key or some values, and children too', async () => {
      const make = createFactories(test.db, {
        defaults: { albums: ({ n }) => ({ title: `No. ${n}`, artistId: 1 }) },
      });
      const blur = await make.artists.create({ name: 'Blur', albums: [{}, { title: 'Parklife' }] });
      await make.albums.create({ artist: blur });
      await make.albums.create({ artist: await test.db.artists.get(1) });
      await make.albums.create();
      await make.albums.create({ artist: { name: 'Pulp' } });
      await make.albums.create({ artist: make.artists.build({ name: 'Suede' }) });
      const albums = await test.db.albums
        .orderBy(a => a.title)
        .select(a => a.title.concat(' by ', a.artist.name))
        .toArray();
      expect(albums).toEqual([
        'Jazz by Queen',
        'No. 1 by Blur',
        'No. 3 by Blur',
        'No. 4 by Queen',
        'No. 5 by Queen',
        'No. 6 by Pulp',
        'No. 7 by Suede',
        'Parklife by Blur',
      ]);
      expect(await names()).toHaveLength(4);
    });

    it('a factory fills every kind of column, within its limits and alike for one seed', async () => {
      const defaults = { samples: { site: new URL('https://example.com/') } };
      const made = await createFactories(test.db, { randomSeed: 3, defaults }).samples.createMany(60);
      expect(await test.db.samples.orderBy(s => s.id).toArray()).toEqual(made);
      expect(made[0]).toMatchObject({ rank: 5, version: 1 });
      const tokenFor = (seed: number) =>
        createFactories(test.db, { randomSeed: seed, defaults }).samples.build().token;
      expect([tokenFor(3), tokenFor(4)].map(token => token === made[0].token)).toEqual([true, false]);
    });

    it('the counter finds an N+1', async () => {
      await createFactories(test.db).albums.createMany(3);
      const oneByOne = async () => {
        for (const album of await test.db.albums.toArray()) await test.db.artists.get(album.artistId);
      };
      expect(await test.statements.count(oneByOne)).toMatchObject({ count: 5, repeated: [{ count: 4 }] });
      await expect(test.statements.atMost(2, oneByOne)).rejects.toThrow(
        /^5 statements were sent, and the limit is 2:\n {2}4 x SELECT/i,
      );
      expect(await test.statements.atMost(2, () => test.db.albums.include('artist').toArray())).toHaveLength(
        4,
      );
    });
  });
});

describe('factories', () => {
  class Folder {
    id!: number;
    parentId!: number;
    parent?: Folder;
    files?: File[];
  }
  class File {
    id!: number;
  }

  it('say what they cannot make up', async () => {
    await using test = await createTestDatabase(model);
    expect(() => createFactories(test.db).samples.build()).toThrow('cannot make up a value for samples.site');
    expect(() => createFactories(test.db).albums.build({ tilte: 'x' } as never)).toThrow(
      'tilte, which is not a mapped property',
    );
  });

  it('name a required cycle, and make a parent that no reference leads to', async () => {
    const folders = defineModel({
      folders: entity(Folder, {
        id: t.int(),
        parentId: t.int(),
        parent: t.belongsTo(() => Folder, { constraint: false }),
        files: t.hasMany(() => File, { required: true }),
      }),
      files: entity(File, { id: t.int() }),
    });
    await using test = await createTestDatabase(folders);
    expect(() => createFactories(test.db).folders.build()).toThrow(
      'folders.parent is required and leads back to itself',
    );
    const file = await createFactories(test.db, { defaults: { folders: { parentId: 0 } } }).files.create();
    expect((await test.db.folders.include('files').single()).files).toEqual([file]);
  });
});
