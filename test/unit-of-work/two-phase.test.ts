// XA needs no setting of the server, so its plain course is tested here. test/faults has PostgreSQL, and the crashes.
import { randomUUID } from 'node:crypto';
import { expect, it, vi } from 'vitest';
import { decisionTable, defineModel, entity, recoverTransactions, saveTogether, t } from '../../src/index.js';
import { Decisions } from '../../src/unit-of-work/two-phase/decisions.js';
import { eachDatabase } from '../support/index.js';

class Note {
  id!: number;
}

const model = defineModel({ notes: entity(Note, { id: t.int().key() }), decisions: decisionTable() });
const NOTES = 'SELECT id FROM notes';

eachDatabase(
  'one commit over two databases',
  target => {
    const start = () => Promise.all([target.open(model), target.open(model)]);

    it('saves in both, or in neither', async () => {
      const [shop, billing] = await start();
      const save = (...ids: number[]) => {
        const units = [shop, billing].map(({ db }) => db.unitOfWork());
        for (const [at, uow] of units.entries()) uow.notes.create({ id: ids[at] });
        return saveTogether(units, { coordinator: shop.db });
      };
      await save(1, 1);
      await expect(save(1, 2)).rejects.toMatchObject({ name: 'UniqueViolationError' });
      await expect(save(2, 1)).rejects.toMatchObject({ name: 'UniqueViolationError' });
      expect([await shop.raw.query(NOTES), await billing.raw.query(NOTES)]).toEqual([
        [{ id: 1 }],
        [{ id: 1 }],
      ]);
    });

    it.each([
      ['commit', [{ id: 1 }]],
      ['abort', []],
    ] as const)('recovers a prepared transaction after the decision to %s', async (outcome, rows) => {
      const [shop, billing] = await start();
      const [id, decisions] = [randomUUID(), new Decisions(shop.db.queryContext)];
      await decisions.open(id, ['billing']);
      const [dying, name] = [target.connectRaw(billing.url), `'mortise_${id}_0'`];
      await dying.exec(`XA START ${name}; INSERT INTO notes VALUES (1); XA END ${name}; XA PREPARE ${name}`);
      await dying.close();
      await decisions.decide(id, outcome);
      await vi.waitFor(async () => {
        await recoverTransactions(shop.db, [billing.db], { olderThan: 0 });
        const prepared = await billing.raw.query('XA RECOVER');
        expect(prepared.map(({ data }) => String(data)).join()).not.toContain(id);
      });
      expect(await billing.raw.query(NOTES)).toEqual(rows);
    });
  },
  { only: ['mysql'] },
);
