import { describe, expect, it } from 'vitest';
import {
  ConcurrencyError,
  defineModel,
  entity,
  ForeignKeyViolationError,
  QueryError,
  t,
  UniqueViolationError,
} from '../../src/index.js';
import { eachDatabase } from '../support/index.js';
import { chosenTargets } from '../support/plan.js';
import { failure, make, sharedDatabase } from './support.js';

class Node {
  id!: number;
  name!: string;
  parentId!: number | null;
  parent?: Node | null;
}
class Folder {
  id!: number;
  version!: number;
  parentId!: number | null;
  parent?: Folder | null;
}
class Seat {
  id!: number;
  code!: string;
  guest!: string | null;
}
class Hen {
  id!: number;
  eggId!: number;
  egg?: Egg;
}
class Egg {
  id!: number;
  henId!: number;
  hen?: Hen;
}
class Owner {
  id!: number;
}
class Pet {
  id!: number;
  cascadeId!: number | null;
  clientCascadeId!: number | null;
  setNullId!: number | null;
  clientSetNullId!: number | null;
  restrictId!: number | null;
  noActionId!: number | null;
  cascade?: Owner | null;
  clientCascade?: Owner | null;
  setNull?: Owner | null;
  clientSetNull?: Owner | null;
  restrict?: Owner | null;
  noAction?: Owner | null;
}
class Collar {
  id!: number;
  petId!: number;
  ownerId!: number;
  pet?: Pet;
  owner?: Owner;
}

const id = t.int().key().generated();
const optional = t.int().nullable();
/** SQL Server refuses a cascade that comes back to its table, or reaches another twice. */
const onePathOnly = chosenTargets.includes('mssql');
const model = defineModel(
  {
    nodes: entity(Node, { id, name: t.string(10), parentId: optional, parent: t.belongsTo(() => Node) }),
    folders: entity(Folder, {
      id,
      version: t.rowVersion({ maintainedBy: 'database' }),
      parentId: optional,
      parent: t.belongsTo(() => Folder, { onDelete: onePathOnly ? 'clientCascade' : 'cascade' }),
    }),
    seats: entity(Seat, {
      id: t.int().key(),
      code: t.string(5).unique('seat_code_once'),
      guest: t.string(5).nullable().unique(),
    }),
    hens: entity(Hen, { id, eggId: t.int(), egg: t.belongsTo(() => Egg, { onDelete: 'noAction' }) }),
    eggs: entity(Egg, { id, henId: t.int(), hen: t.belongsTo(() => Hen, { onDelete: 'noAction' }) }),
    owners: entity(Owner, { id }),
    pets: entity(Pet, {
      id,
      cascadeId: optional,
      clientCascadeId: optional,
      setNullId: optional,
      clientSetNullId: optional,
      restrictId: optional,
      noActionId: optional,
      cascade: t.belongsTo(() => Owner, { onDelete: 'cascade' }),
      clientCascade: t.belongsTo(() => Owner, { onDelete: 'clientCascade' }),
      setNull: t.belongsTo(() => Owner, { onDelete: onePathOnly ? 'clientSetNull' : 'setNull' }),
      clientSetNull: t.belongsTo(() => Owner),
      restrict: t.belongsTo(() => Owner, { onDelete: 'restrict' }),
      noAction: t.belongsTo(() => Owner, { onDelete: 'noAction' }),
    }),
    collars: entity(Collar, {
      id,
      petId: t.int(),
      ownerId: t.int(),
      pet: t.belongsTo(() => Pet),
      owner: t.belongsTo(() => Owner, { onDelete: 'clientSetNull' }),
    }),
  },
  { naming: 'snake_case' },
);

eachDatabase('write order', target => {
  const s = sharedDatabase(target, model);
  const seats = () => s.rows('select id, code, guest from seats order by id');

  describe('cycles', () => {
    it.each([1, 2, 5])('inserts and deletes a ring of %i in one save each', async size => {
      const uow = s.db.unitOfWork();
      const ring = Array.from({ length: size }, (_, n) => make(Node, { name: `n${n}` }));
      ring.forEach((node, n) => (node.parent = ring[(n + 1) % size]));
      uow.add(ring[0]);
      expect(await uow.saveChanges()).toEqual({ inserted: size, updated: 0, deleted: 0 });
      expect(await s.rows('select id, parent_id from nodes order by name')).toEqual(
        ring.map(node => [node.id, node.parent!.id]),
      );
      expect(ring.map(node => node.parentId)).toEqual(ring.map(node => node.parent!.id));
      uow.remove(ring);
      expect(await uow.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: size });
      expect(await s.count('nodes')).toBe(0);
    });

    it("keeps a version that the database maintains right through a cycle's extra updates", async () => {
      const uow = s.db.unitOfWork();
      const [a, b] = [new Folder(), new Folder()];
      [a.parent, b.parent] = [b, a];
      uow.add(a);
      await uow.saveChanges();
      for (const folder of [a, b]) expect(folder.version).toBe((await s.db.folders.get(folder.id)).version);
      uow.remove(a);
      expect((await uow.saveChanges()).deleted).toBe(2);
    });

    it('names a required cycle', async () => {
      const uow = s.db.unitOfWork();
      const hen = uow.hens.create();
      hen.egg = make(Egg, { hen });
      const error = await failure(uow.saveChanges(), QueryError);
      expect([error.code, s.statements]).toEqual(['REQUIRED_CYCLE', []]);
      expect(error.message).toMatch(/hens\.eggId/);
      expect(error.message).toMatch(/eggs\.henId/);
    });

    it('saves and deletes a chain 10,000 deep', async () => {
      const chain = [make(Node, { id: 1, name: 'root' })];
      for (let n = 1; n < 10_000; n++)
        chain.push(make(Node, { id: n + 1, name: `n${n}`, parent: chain[n - 1] }));
      const uow = s.db.unitOfWork();
      uow.add(chain.at(-1)!);
      await uow.saveChanges();
      expect(await s.rows('select id from nodes where parent_id is null or parent_id <> id - 1')).toEqual([
        [1],
      ]);
      expect(await s.count('nodes')).toBe(10_000);
      if (target.name !== 'sqlite') return expect(s.sent().length).toBeLessThan(30);
      uow.remove(chain);
      expect((await uow.saveChanges()).deleted).toBe(10_000);
    }, 60_000);

    it('passes generated keys down a deep chain', async () => {
      const depth = target.name === 'sqlite' ? 10_000 : 200;
      let leaf = make(Node, { name: 'root' });
      for (let n = 1; n < depth; n++) leaf = make(Node, { name: `n${n}`, parent: leaf });
      await s.db.transaction(uow => uow.add(leaf));
      expect(await s.rows('select name from nodes where parent_id is null or parent_id <> id - 1')).toEqual([
        ['root'],
      ]);
      expect(leaf.parentId).toBe(leaf.parent!.id);
    });
  });

  describe('unique values', () => {
    const seated = async () => {
      const uow = s.db.unitOfWork();
      const rows = ['a', 'b', 'c'].map((code, n) =>
        uow.seats.create({ id: n + 1, code, guest: code.toUpperCase() }),
      );
      await uow.saveChanges();
      return [uow, ...rows] as const;
    };

    it('hands them on from deleted and updated rows', async () => {
      const [uow, a, b, c] = await seated();
      uow.seats.create({ id: 4, code: 'a' });
      [a.code, b.code] = ['b', 'c'];
      uow.remove(c);
      uow.seats.create({ id: 3, code: 'z', guest: 'C' });
      await uow.saveChanges();
      expect(await seats()).toEqual([
        [1, 'b', 'A'],
        [2, 'c', 'B'],
        [3, 'z', 'C'],
        [4, 'a', null],
      ]);
      expect((await uow.seats.get(3)).code).toBe('z');
    });

    it('swaps nullable ones', async () => {
      const [uow, a, b] = await seated();
      [a.guest, b.guest] = [b.guest, a.guest];
      expect(await uow.saveChanges()).toEqual({ inserted: 0, updated: 2, deleted: 0 });
      expect((await seats()).map(row => row[2])).toEqual(['B', 'A', 'C']);
    });

    it('names the index when required ones cannot be swapped, and changes nothing', async () => {
      const [uow, a, b] = await seated();
      const before = await seats();
      [a.code, b.code] = [b.code, a.code];
      expect((await failure(uow.saveChanges(), UniqueViolationError)).message).toContain('seat_code_once');
      expect([await seats(), uow.entry(a).changes]).toEqual([
        before,
        { code: { original: 'a', current: 'b' } },
      ]);
    });
  });

  describe('delete behaviours', () => {
    it.each([
      ['cascade', 'deleted', 'deleted'],
      ['clientCascade', 'deleted', 'refused'],
      ['setNull', 'freed', 'freed'],
      ['clientSetNull', 'freed', 'refused'],
      ['restrict', 'refused', 'refused'],
      ['noAction', 'refused', 'refused'],
    ] as const)('%s: a tracked dependent is %s, and an untracked one %s', async (name, ...outcomes) => {
      for (const [at, outcome] of outcomes.entries()) {
        const saved = await s.db.transaction(uow => uow.pets.create({ [name]: new Owner() }));
        const uow = s.db.unitOfWork();
        const pet = at === 0 ? await uow.pets.get(saved.id) : undefined;
        uow.remove(await uow.owners.get(saved[name]!.id));
        await (outcome === 'refused'
          ? failure(uow.saveChanges(), ForeignKeyViolationError)
          : uow.saveChanges());
        const key = { deleted: undefined, freed: null, refused: saved[name]!.id }[outcome];
        expect((await s.db.pets.find(saved.id))?.[`${name}Id`]).toBe(key);
        if (pet) expect(uow.entry(pet).state).toBe(outcome === 'deleted' ? 'detached' : 'unchanged');
        if (pet && outcome === 'freed') expect([pet[name], pet[`${name}Id`]]).toEqual([null, null]);
      }
    });

    it('refuses to null a required foreign key', async () => {
      const uow = s.db.unitOfWork();
      const collar = uow.collars.create({ pet: new Pet(), owner: new Owner() });
      await uow.saveChanges();
      uow.remove(collar.owner!);
      await expect(uow.saveChanges()).rejects.toThrow(/collars\.ownerId still points at it/);
    });

    it("sees no conflict in a row that the database's cascade takes through untracked ones", async () => {
      await s.db.folders.bulkInsert([{ id: 1 }, { id: 2, parentId: 1 }, { id: 3, parentId: 2 }]);
      const remove = (version: number) =>
        s.db.transaction(uow =>
          uow.folders.remove([
            { id: 1, version: 1 },
            { id: 3, version },
          ]),
        );
      await failure(remove(2), ConcurrencyError);
      await remove(1);
      expect(await s.count('folders')).toBe(0);
    });
  });

  describe('batches', () => {
    it('inserts, updates and deletes 70,000 rows, each with its own key', async () => {
      const uow = s.db.unitOfWork();
      const nodes = uow.add(Array.from({ length: 70_000 }, (_, n) => make(Node, { name: `n${n}` })));
      await uow.saveChanges();
      const stored = await s.rows('select id, name from nodes order by id');
      expect(stored.length).toBe(70_000);
      expect(stored.every(([key, name], n) => key === nodes[n].id && name === `n${n}`)).toBe(true);

      for (const node of nodes.slice(0, 21_000)) node.name = `m${node.id}`;
      uow.remove(nodes.slice(-300));
      expect(await uow.saveChanges()).toEqual({ inserted: 0, updated: 21_000, deleted: 300 });
      const renamed = await s.rows("select id, name from nodes where name like 'm%'");
      expect(renamed.filter(([key, name]) => name === `m${key}`).length).toBe(21_000);
      expect(new Set(s.sent()).size).toBeLessThan(15);
    }, 90_000);

    it.runIf(target.name !== 'sqlite')('sends one statement for each table and kind of write', async () => {
      const uow = s.db.unitOfWork();
      const pets = Array.from({ length: 16 }, () => uow.pets.create({ cascade: new Owner() }));
      await uow.saveChanges();
      expect(s.sent()).toHaveLength(2);
      for (const pet of pets.slice(5)) pet.setNull = pet.cascade;
      uow.remove(pets.slice(0, 5));
      await uow.saveChanges();
      expect(s.sent()).toHaveLength(2);
    });

    it('keeps the sequence ahead of explicit keys, zero among them', async () => {
      const uow = s.db.unitOfWork();
      const generated = uow.owners.create();
      uow.add([make(Owner, { id: 0 }), make(Owner, { id: 5000 })]);
      await uow.saveChanges();
      await s.db.owners.bulkInsert([{ id: 6000 }, { id: 7 }]);
      await s.db.owners.upsert({ id: 7000 });
      const last = await s.db.transaction(other => other.owners.create());
      expect([generated.id > 5000, last.id > 7000, await s.db.owners.min(x => x.id)]).toEqual([
        true,
        true,
        0,
      ]);
    });
  });
});
