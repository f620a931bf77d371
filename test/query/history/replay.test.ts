import { expect, it } from 'vitest';
import { defineModel, entity, sql, t, type Database, type UnitOfWork } from '../../../src/index.js';
import { eachDatabase } from '../../support/index.js';
import { FOREVER } from './garage.js';

class Shelf {
  id!: number;
  stamp!: number;
  boxes?: Box[];
}
class Box {
  id!: number;
  stamp!: number;
  shelfId!: number;
  spareId!: number | null;
  shelf?: Shelf;
  spare?: Shelf | null;
}
/** One row for each transaction, whose version tells that transaction's instant. */
class Tick {
  id!: number;
}

const temporal = { temporal: true };
const model = defineModel(
  {
    shelves: entity(
      Shelf,
      { id: t.int().key(), stamp: t.int(), boxes: t.hasMany(() => Box, 'shelfId') },
      temporal,
    ),
    boxes: entity(
      Box,
      {
        id: t.int().key(),
        stamp: t.int(),
        shelfId: t.int(),
        spareId: t.int().nullable(),
        shelf: t.belongsTo(() => Shelf, 'shelfId', { onDelete: 'cascade' }),
        spare: t.belongsTo(() => Shelf, 'spareId', { onDelete: 'setNull' }),
      },
      temporal,
    ),
    ticks: entity(Tick, { id: t.int().key() }, temporal),
  },
  { naming: 'snake_case' },
);

const SEEDS = Number(process.env.MORTISE_HISTORY_SEEDS ?? 2);
/** Each writer has this many keys of each table. */
const KEYS = 4;

function randomFrom(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (below: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return (state >>> 8) % below;
  };
}

/** Rows are replaced and never edited, so a row that is another object is another version. */
interface State {
  shelves: Map<number, Shelf>;
  boxes: Map<number, Box>;
}

/** Makes one random write, in the database and in `state`. */
async function write(
  uow: UnitOfWork<typeof model>,
  { shelves, boxes }: State,
  random: (below: number) => number,
  base: number,
) {
  const [id, stamp] = [base + random(KEYS), random(1000)];
  const anyShelf = () => [...shelves.keys()][random(shelves.size)];
  const way = random(3);
  switch (shelves.size === 0 ? 0 : random(8)) {
    case 0:
    case 1:
      await uow.shelves.upsert({ id, stamp });
      return void shelves.set(id, { id, stamp });
    case 2:
      await (way === 0
        ? uow.execute(sql`DELETE FROM shelves WHERE id = ${id}`)
        : uow.shelves.where(s => s.id.eq(id)).executeDelete());
      shelves.delete(id);
      for (const box of boxes.values()) {
        if (box.shelfId === id) boxes.delete(box.id);
        else if (box.spareId === id) boxes.set(box.id, { ...box, spareId: null });
      }
      return;
    case 3: {
      const shelfId = anyShelf();
      await uow.boxes.where(b => b.shelfId.eq(shelfId)).executeUpdate(b => ({ stamp: b.stamp.plus(1) }));
      for (const box of boxes.values())
        if (box.shelfId === shelfId) boxes.set(box.id, { ...box, stamp: box.stamp + 1 });
      return;
    }
    case 4:
      await uow.execute(sql`DELETE FROM boxes WHERE id = ${id}`);
      return void boxes.delete(id);
    default: {
      const box = { id, stamp, shelfId: anyShelf(), spareId: random(2) === 0 ? null : anyShelf() };
      if (boxes.has(id)) uow.boxes.update({ ...box });
      else if (way === 0) uow.boxes.create(box);
      else await uow.boxes.bulkInsert([box]);
      await uow.saveChanges();
      uow.clear();
      boxes.set(id, box);
    }
  }
}

/** Runs transactions on the keys from `base`, and gives the state after each one that committed. */
async function runWriter(db: Database<typeof model>, seed: number, base: number, transactions: number) {
  const random = randomFrom(seed);
  const log: { tick: number; state: State }[] = [];
  let state: State = { shelves: new Map(), boxes: new Map() };
  for (let tick = base; tick < base + transactions; tick++) {
    const next = { shelves: new Map(state.shelves), boxes: new Map(state.boxes) };
    const givesUp = new Error('rolled back');
    try {
      await db.transaction(async uow => {
        await uow.ticks.bulkInsert([{ id: tick }]);
        for (let writes = 1 + random(4); writes > 0; writes--) await write(uow, next, random, base);
        if (random(8) === 0) throw givesUp;
      });
      log.push({ tick, state: (state = next) });
    } catch (error) {
      // Writers of different rows can still deadlock on the gaps of the tables themselves.
      if (error !== givesUp && (error as { code?: string }).code !== 'DEADLOCK') throw error;
    }
  }
  return log;
}

function versionsIn<Row extends { id: number }>(log: readonly (readonly [Date, Map<number, Row>])[]) {
  const versions: { entity: Row; validFrom: Date; validTo: Date }[] = [];
  for (const [at, rows] of log) {
    const open = versions.filter(version => version.validTo === FOREVER);
    for (const version of open) if (rows.get(version.entity.id) !== version.entity) version.validTo = at;
    for (const row of [...rows.values()].sort((a, b) => a.id - b.id))
      if (!open.some(version => version.entity === row))
        versions.push({ entity: row, validFrom: at, validTo: FOREVER });
  }
  return versions;
}

function graphOf({ shelves, boxes }: State) {
  const byId = <Row extends { id: number }>(rows: Map<number, Row>) =>
    [...rows.values()].sort((a, b) => a.id - b.id);
  return byId(shelves).map(shelf => ({
    ...shelf,
    boxes: byId(boxes)
      .filter(box => box.shelfId === shelf.id)
      .map(box => ({ ...box, spare: shelves.get(box.spareId!) ?? null })),
  }));
}

eachDatabase('random writes against a log', target => {
  it(
    'gives each of several writers the versions and as-of graphs of its log',
    { timeout: 30_000 * SEEDS },
    async () => {
      const { db } = await target.open(model);
      for (let seed = 0; seed < SEEDS; seed++) {
        await db.schema.clear();
        const bases = [0, 1000, 2000];
        const logs = await Promise.all(bases.map(base => runWriter(db, seed * 10_000 + base, base, 25)));
        const instants = new Map((await db.ticks.history().toArray()).map(v => [v.entity.id, v.validFrom]));
        for (const [writer, log] of logs.entries()) {
          const isMine = row => row.id.between(bases[writer], bases[writer] + KEYS);
          const timed = <Set extends keyof State>(set: Set) =>
            log.map(({ tick, state }) => [instants.get(tick)!, state[set]] as const);
          expect(log.length).toBeGreaterThan(10);
          expect(await db.shelves.where(isMine).history().toArray(), `seed ${seed}`).toEqual(
            versionsIn(timed('shelves')),
          );
          expect(await db.boxes.where(isMine).history().toArray(), `seed ${seed}`).toEqual(
            versionsIn(timed('boxes')),
          );
          for (const { tick, state } of log) {
            const graph = db.shelves
              .asOf(instants.get(tick)!)
              .where(isMine)
              .orderBy(s => s.id)
              .include('boxes', boxes => boxes.orderBy(b => b.id).include('spare'));
            expect(await graph.toArray(), `seed ${seed}, transaction ${tick}`).toEqual(graphOf(state));
          }
        }
      }
    },
  );

  it('leaves no passing version of a row that one delete reaches twice', async () => {
    const { db } = await target.open(model);
    await db.shelves.bulkInsert([{ id: 1, stamp: 0 }]);
    await db.boxes.bulkInsert([{ id: 1, stamp: 0, shelfId: 1, spareId: 1 }]);
    await db.shelves.executeDelete();
    const [shelf, box] = [await db.shelves.history().single(), await db.boxes.history().single()];
    expect(box).toMatchObject({ entity: { spareId: 1 }, validTo: shelf.validTo });
  });

  it('keeps every version, in order, of a row that writers fight over', async () => {
    const { db } = await target.open(model);
    await db.shelves.bulkInsert([{ id: 1, stamp: 0 }]);
    const advance = (q: Pick<typeof db, 'shelves'>) =>
      q.shelves.executeUpdate(s => ({ stamp: s.stamp.plus(1) }));
    const writer = async (inTransaction: boolean) => {
      for (let n = 0; n < 15; n++) await (inTransaction ? db.transaction(advance) : advance(db));
    };
    await Promise.all([true, false, true, false].map(writer));
    const versions = await db.shelves.history().toArray();
    expect(versions.map(v => v.entity.stamp)).toEqual(Array.from({ length: 61 }, (_, n) => n));
    expect(versions.map(v => v.validTo)).toEqual([...versions.slice(1).map(v => v.validFrom), FOREVER]);
    expect((await db.shelves.asOf(new Date()).single()).stamp).toBe(60);
  });
});
