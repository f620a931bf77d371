import * as v from 'valibot';
import { beforeEach, describe, expect, it } from 'vitest';
import { z } from 'zod';
import { defineModel, entity, MortiseError, t, ValidationError, type SaveHook } from '../../src/index.js';
import { eachDatabase } from '../support/index.js';
import { failure, make, sharedDatabase } from './support.js';

class Hospital {
  id!: number;
  name!: string;
  doctors?: Doctor[];
}
class Doctor {
  id!: number;
  name!: string;
  age!: number;
  hospitalId!: number;
}
class Audit {
  id!: number;
  text!: string;
}

let hooks: Partial<Record<'beforeSave' | 'afterSave' | 'afterCommit', SaveHook<Hospital>>> = {};
const id = t.int().key().generated();
const model = defineModel(
  {
    hospitals: entity(
      Hospital,
      { id, name: t.string(10), doctors: t.hasMany(() => Doctor) },
      {
        validate: [
          z.object({
            name: z.string().min(2, 'too short'),
            doctors: z.array(z.object({ age: z.number().min(25, 'too young') })).optional(),
          }),
          async (hospital, { state, original, uow }) => {
            if (state === 'deleted') return original!.name === 'Central' ? 'cannot be closed' : undefined;
            if (original?.name === hospital.name) return undefined;
            const isTaken = await uow.repository(Hospital).some(h => h.name.eq(hospital.name));
            return isTaken ? { path: 'name', message: 'is taken' } : undefined;
          },
        ],
        beforeSave: (...args) => hooks.beforeSave?.(...args),
        afterSave: (...args) => hooks.afterSave?.(...args),
        afterCommit: (...args) => hooks.afterCommit?.(...args),
      },
    ),
    doctors: entity(
      Doctor,
      { id, name: t.string(10), age: t.int(), hospitalId: t.int() },
      { validate: v.object({ name: v.pipe(v.string(), v.nonEmpty('needs a name')) }) },
    ),
    audits: entity(Audit, { id, text: t.string(50) }),
  },
  { naming: 'snake_case' },
);

const doctor = (name: string, age: number) => make(Doctor, { name, age });

eachDatabase('validation and hooks', target => {
  const s = sharedDatabase(target, model);
  const audits = async () => (await s.rows('select text from audits order by id')).flat();
  beforeEach(async () => {
    hooks = {};
    await s.db.transaction(uow =>
      uow.hospitals.create({ id: 1, name: 'Central', doctors: [doctor('Ann', 40)] }),
    );
  });

  describe('validate', () => {
    it('reports schemas, functions and column limits in one error, with paths', async () => {
      const uow = s.db.unitOfWork();
      const twin = uow.hospitals.create({
        name: 'Central',
        doctors: [doctor('', 30), doctor('x'.repeat(11), 20)],
      });
      uow.hospitals.create({ name: 'X' });
      const { issues } = await failure(uow.saveChanges(), ValidationError);
      expect(issues.map(issue => `${issue.set} ${issue.path}: ${issue.message}`).sort()).toEqual([
        'hospitals doctors[0].name: needs a name',
        'hospitals doctors[1].age: too young',
        'hospitals doctors[1].name: must be at most 10 characters long',
        'hospitals name: is taken',
        'hospitals name: too short',
      ]);
      expect(issues[0].entity).toBe(twin);
      expect(await s.count('hospitals')).toBe(1);
    });

    it('checks an unchanged entity whose collection holds a changed one', async () => {
      const uow = s.db.unitOfWork();
      (await uow.hospitals.include('doctors').get(1)).doctors[0].age = 5;
      await expect(uow.saveChanges()).rejects.toThrow('hospitals.doctors[0].age: too young');
    });

    it('can refuse a delete', async () => {
      const removal = s.db.transaction(async uow => uow.remove(await uow.hospitals.get(1)));
      await expect(removal).rejects.toThrow('hospitals: cannot be closed');
    });
  });

  describe('hooks', () => {
    it('runs them in order, with the state and the original values', async () => {
      const calls: unknown[] = [];
      for (const name of ['beforeSave', 'afterSave', 'afterCommit'] as const) {
        hooks[name] = async (hospital, { state, original, changes }) => {
          const [[committed]] = await s.rows('select name from hospitals');
          calls.push([name, state, original?.name, changes.name?.current, hospital.name, committed]);
        };
      }
      const uow = s.db.unitOfWork();
      (await uow.hospitals.get(1)).name = 'North';
      await uow.saveChanges();
      expect(calls).toEqual([
        ['beforeSave', 'modified', 'Central', 'North', 'North', 'Central'],
        ['afterSave', 'modified', 'Central', 'North', 'North', 'Central'],
        ['afterCommit', 'modified', 'Central', 'North', 'North', 'North'],
      ]);
    });

    it('saves and validates what beforeSave adds, once even after a failure', async () => {
      hooks.beforeSave = (hospital, { uow }) => {
        hospital.name = hospital.name.trim();
        uow.add(make(Audit, { text: `opened ${hospital.name}` }));
      };
      const uow = s.db.unitOfWork();
      const hospital = uow.hospitals.create({ name: ' X ' });
      await failure(uow.saveChanges(), ValidationError);
      hospital.name = ' South ';
      expect((await uow.saveChanges()).inserted).toBe(2);
      expect(await audits()).toEqual(['opened South']);
    });

    it('stops a beforeSave that never ends', async () => {
      hooks.beforeSave = (_, { uow }) => uow.add(make(Hospital, { name: 'More' }));
      await expect(s.db.transaction(uow => uow.hospitals.create({ name: 'One' }))).rejects.toThrow(
        /100 rounds/,
      );
    });

    it('lets afterSave use the new key and save more, all of which a later failure takes back', async () => {
      let fails = true;
      hooks.afterSave = async (hospital, { uow }) => {
        uow.add(make(Audit, { text: `${hospital.id > 1}` }));
        await uow.saveChanges();
        if (fails) throw new Error('refused');
      };
      const uow = s.db.unitOfWork();
      const hospital = uow.hospitals.create({ name: 'South' });
      await expect(uow.saveChanges()).rejects.toThrow('refused');
      expect([hospital.id, uow.entries().map(e => e.state), await audits()]).toEqual([
        undefined,
        ['added'],
        [],
      ]);
      fails = false;
      await uow.saveChanges();
      expect(await audits()).toEqual(['true']);
    });

    it('runs afterCommit only for what the outermost transaction kept', async () => {
      const committed: string[] = [];
      hooks.afterCommit = async (hospital, { uow }) =>
        committed.push(`${hospital.name} ${await uow.repository(Hospital).count()}`);
      const work = (name: string, fails: boolean) =>
        s.db.transaction(async uow => {
          uow.hospitals.create({ name });
          await uow.saveChanges();
          const savepoint = uow.transaction(async () => {
            uow.hospitals.create({ name: 'Savepoint' });
            await uow.saveChanges();
            throw new Error('inner');
          });
          await expect(savepoint).rejects.toThrow('inner');
          expect(committed).toEqual([]);
          if (fails) throw new Error('outer');
        });
      await expect(work('Lost', true)).rejects.toThrow('outer');
      await work('Kept', false);
      expect(committed).toEqual(['Kept 2']);
    });

    it('tells a failed afterCommit from a failed save', async () => {
      const ran: string[] = [];
      hooks.afterCommit = ({ name }) => {
        ran.push(name);
        throw new Error('no mail');
      };
      const uow = s.db.unitOfWork();
      for (const name of ['East', 'West']) uow.hospitals.create({ name });
      expect((await failure(uow.saveChanges(), MortiseError)).code).toBe('AFTER_COMMIT_FAILED');
      expect([ran, uow.hasChanges(), await s.count('hospitals')]).toEqual([['East', 'West'], false, 3]);
    });

    it("tells a hook's own calls from those that overlap it", async () => {
      const uow = s.db.unitOfWork();
      let [entered, leave] = [() => {}, () => {}];
      const inHook = new Promise<void>(resolve => (entered = resolve));
      hooks.afterSave = async () => {
        entered();
        await new Promise<void>(resolve => (leave = resolve));
        throw new Error('refused');
      };
      uow.hospitals.create({ name: 'South' });
      const saving = uow.saveChanges();
      await inHook;
      const names = uow.hospitals.select(h => h.name).toArray();
      expect(() => uow.audits.create({ text: 'outside' })).toThrow(/while this unit of work is saving/);
      await expect(uow.saveChanges()).rejects.toMatchObject({ code: 'UNIT_OF_WORK_BUSY' });
      leave();
      await expect(saving).rejects.toThrow('refused');
      expect(await names).toEqual(['Central']);
    });
  });
});
