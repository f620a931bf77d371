// A server may guess a parameter's type from its place in the statement, and so each type is tried in each place.
import { beforeAll, describe, expect, it } from 'vitest';
import { defineModel, exists, t, when } from '../../src/index.js';
import { table } from '../migrations/project.js';
import { eachDatabase } from '../support/index.js';
import { KINDS } from './kinds.js';

const NO_KEYS = ['float', 'text', 'bytes', 'json', 'free'];

eachDatabase(
  'a parameter',
  target => {
    describe.each(Object.entries(KINDS))('of type %s', (name, [column, given]) => {
      // SQL Server counts an emoji as two characters, and its keys ignore trailing spaces.
      const values = target.name === 'mssql' && name === 'short' ? given.slice(0, 2) : given;
      const rotated = [...values.slice(1), values[0]];
      const ids = [...values.keys()];
      const isKey = !NO_KEYS.includes(name);
      let db;

      beforeAll(async () => {
        const model = defineModel({
          plain: table({ id: t.int().key(), value: column.nullable() }, {}, class Plain {}),
          guarded: table(
            { id: t.int().key(), value: column.concurrencyToken(), n: t.int() },
            {},
            class Guarded {},
          ),
          ...(isKey && { keyed: table({ value: column.key(), n: t.int() }, {}, class Keyed {}) }),
        });
        ({ db } = await target.open(model));
      });

      async function fill(set: string, row: (value: unknown, id: number) => object) {
        await db[set].executeDelete();
        await db[set].bulkInsert(values.map(row));
      }
      const plainValues = () =>
        db.plain
          .orderBy(row => row.id)
          .select(row => row.value)
          .toArray();

      /** Changes every row, in a save for each or in one for all. */
      async function change(set: string, isBatch: boolean, work: (row, uow) => void) {
        const uow = db.unitOfWork();
        for (const row of await uow[set].toArray()) {
          work(row, uow);
          if (!isBatch) await uow.saveChanges();
        }
        await uow.saveChanges();
      }

      it.each([false, true])('is the new value of a row (in a batch: %s)', async isBatch => {
        await fill('plain', (value, id) => ({ id, value }));
        await change('plain', isBatch, row => (row.value = rotated[row.id]));
        expect(await plainValues()).toStrictEqual(rotated);
      });

      it.each(['guarded', ...(isKey ? ['keyed'] : [])])(
        'finds the row to change and delete in %s',
        async set => {
          for (const isBatch of [false, true]) {
            await fill(set, (value, id) => ({ ...(set === 'guarded' && { id }), value, n: id }));
            await change(set, isBatch, row => (row.n += 100));
            const rows = await db[set].orderBy(row => row.n).toArray();
            expect(rows.map(row => [row.n, row.value])).toStrictEqual(ids.map(id => [id + 100, values[id]]));
            await change(set, isBatch, (row, uow) => row.n > 100 && uow[set].remove(row));
            expect(await db[set].select(row => row.value).toArray()).toStrictEqual([values[0]]);
          }
        },
      );

      if (name === 'json') return;

      it('is found in a short list and a long one', async () => {
        await fill('plain', (value, id) => ({ id, value }));
        for (const length of [1, 3, name === 'text' ? 5 : 600]) {
          for (const id of ids) {
            const list = Array.from({ length }, () => values[id]);
            expect(
              await db.plain
                .where(row => row.value.in(list))
                .select(row => row.id)
                .toArray(),
            ).toEqual([id]);
          }
        }
      });

      it('is the result of an expression, when read and when written', async () => {
        await db.plain.executeDelete();
        await db.plain.bulkInsert([{ id: 0 }, { id: 1 }]);
        for (const value of values) {
          const chosen = row => when(row.id.eq(0), row.value.coalesce(value), value);
          expect(await db.plain.select(chosen).distinct().toArray()).toStrictEqual([value]);
          for (const rows of [
            db.plain,
            db.plain.where(row => exists(db.plain.where(other => other.id.gte(row.id)))),
          ]) {
            await rows.executeUpdate(row => ({ value: chosen(row) }));
            expect(await plainValues()).toStrictEqual([value, value]);
            await db.plain.executeUpdate({ value: null });
          }
        }
      });
    });
  },
  { everyDriver: true },
);
