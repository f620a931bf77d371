import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, beforeEach } from 'vitest';
import { defineModel, entity, t } from '../../../src/index.js';
import type { Opened, Target } from '../../support/index.js';
import { ON_SQL_SERVER } from '../../support/plan.js';

export class Country {
  id!: number;
  name!: string;
}
export class Make {
  id!: number;
  name!: string;
  countryId!: number | null;
  country?: Country | null;
  cars?: Car[];
}
export class Plate {
  region!: string;
  number!: number;
  label!: string;
}
export class Service {
  note!: string;
}
export class Car {
  id!: number;
  color!: string;
  version!: number;
  makeId!: number;
  towedById!: number | null;
  plate!: Plate;
  services!: Service[];
  make?: Make;
  towedBy?: Car | null;
  towing?: Car[];
  drivers?: Driver[];
}
export class Driver {
  id!: number;
  name!: string;
  cars?: Car[];
}

export const garage = defineModel(
  {
    countries: entity(Country, { id: t.int().key(), name: t.string(50) }),
    makes: entity(
      Make,
      {
        id: t.int().key(),
        name: t.string(50),
        countryId: t.int().nullable(),
        country: t.belongsTo(() => Country, 'countryId', { onDelete: 'cascade' }),
        cars: t.hasMany(() => Car, 'makeId'),
      },
      { temporal: { table: 'MakesAudit', validFrom: 'ValidFrom', validTo: 'ValidTo' } },
    ),
    cars: entity(
      Car,
      {
        id: t.int().key().generated(),
        color: t.string(20),
        version: t.rowVersion(),
        makeId: t.int(),
        towedById: t.int().nullable(),
        plate: t.owned(Plate, {
          region: t.string(5),
          number: t.int(),
          label: t.string(5).computed('upper("plate_region")'),
        }),
        services: t.ownedMany(Service, { note: t.string(50) }),
        make: t.belongsTo(() => Make, 'makeId', { onDelete: 'cascade' }),
        towedBy: t.belongsTo(() => Car, 'towedById', {
          onDelete: ON_SQL_SERVER ? 'clientSetNull' : 'setNull',
        }),
        towing: t.hasMany(() => Car, 'towedById'),
        drivers: t.manyToMany(() => Driver),
      },
      { temporal: true, shadow: { secret: t.string(10).nullable() } },
    ),
    drivers: entity(
      Driver,
      { id: t.int().key(), name: t.string(50), cars: t.manyToMany(() => Car) },
      { temporal: true },
    ),
  },
  { naming: 'snake_case' },
);

export const FOREVER = new Date('9999-12-31T23:59:59.999Z');

/** An instant after every write so far, and before every later one. */
export async function pause(): Promise<Date> {
  await sleep(2);
  const now = new Date();
  await sleep(2);
  return now;
}

export function carValues(id: number, color: string, makeId = 1) {
  return { id, color, makeId, plate: { region: 'ab', number: id } as Plate, services: [] as Service[] };
}

/** One database for a suite, emptied before each test. */
export function useGarage(target: Target): Opened<typeof garage> {
  const opened = {} as Opened<typeof garage>;
  beforeAll(async () => void Object.assign(opened, await target.open(garage)));
  beforeEach(() => opened.db.schema.clear());
  return opened;
}
