import fc from 'fast-check';
import { expect, it } from 'vitest';
import { defineModel, entity, t } from '../../../src/index.js';
import { eachDatabase } from '../../support/index.js';

class Item {}
const parent = key => t.belongsTo(() => Item, key, { onDelete: 'clientCascade' });
const model = defineModel({
  items: entity(
    Item,
    {
      id: t.int().key(),
      tenantId: t.int(),
      gone: t.boolean(),
      leftId: t.int().nullable(),
      rightId: t.int().nullable(),
      left: parent('leftId'),
      right: parent('rightId'),
    },
    { softDelete: 'gone', tenant: 'tenantId' },
  ),
});

const SIZE = 9;
const numRuns = Number(process.env.MORTISE_TEST_RUNS ?? 5);
const below = count => fc.noBias(fc.nat(count - 1));
const graphs = fc.array(fc.tuple(below(100), below(100)), { minLength: SIZE, maxLength: SIZE });
const moves = fc.array(fc.tuple(below(100), fc.boolean()), { minLength: 14, maxLength: 14 });

eachDatabase('random soft deletes and restores', target => {
  it(
    'hide a row exactly while it, or a row above it, is deleted',
    { timeout: numRuns * 10_000 },
    async () => {
      const { db } = await target.open(model);
      let tenants = 0;
      const property = fc.asyncProperty(graphs, moves, async (graph, steps) => {
        const view = db.forTenant(++tenants);
        const first = tenants * 100;
        const earlier = (draw, at) => (at === 0 || draw % 5 === 0 ? null : first + (draw % at));
        const rows = graph.map(([left, right], at) => ({
          id: first + at,
          leftId: earlier(left, at),
          rightId: earlier(right, at),
        }));
        await view.items.bulkInsert(rows);
        const deleted = new Set();
        const isAboveShown = ({ leftId, rightId }) =>
          [leftId, rightId].every(id => id === null || isShown(rows[id - first]));
        const isShown = row => !deleted.has(row.id) && isAboveShown(row);

        for (const [draw, isTracked] of steps) {
          const possible = rows.filter(isAboveShown);
          const { id } = possible[draw % possible.length];
          const restores = deleted.delete(id) || !deleted.add(id);
          if (isTracked) {
            await view.transaction(async uow => {
              await uow.items
                .ignoreFilters()
                .where(item => item.id.mod(2).eq(draw % 2))
                .toArray();
              uow.items[restores ? 'restore' : 'remove'](await uow.items.ignoreFilters().get(id));
            });
          } else {
            await view.items.where(item => item.id.eq(id))[restores ? 'executeRestore' : 'executeDelete']();
          }
          expect(
            await view.items
              .orderBy(item => item.id)
              .select(item => item.id)
              .toArray(),
          ).toEqual(rows.filter(isShown).map(row => row.id));
        }
      });
      await fc.assert(property, { numRuns, seed: 7, endOnFailure: true });
    },
  );
});
