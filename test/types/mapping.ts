import { expectTypeOf } from 'vitest';
import { defineModel, entity, t, type Brand, type Database, type Decimal } from 'mortise';

type OwnerId = Brand<number, 'OwnerId'>;
type PetId = Brand<number, 'PetId'>;

class Address {
  city!: string;
}
class Owner {
  id!: OwnerId;
  name!: string | null;
  home!: Address | null;
  pets?: Pet[];
  get label() {
    return this.name ?? '';
  }
  greet() {}
}
class Pet {
  id!: PetId;
  ownerId!: OwnerId;
  kind!: 'cat' | 'dog';
  fee!: Decimal;
  owner?: Owner;
}
class Dog extends Pet {
  tricks!: string[];
}
class Visit {
  petId!: PetId;
  day!: string;
  weight!: number;
}

const owner = {
  id: t.int().key().brand<OwnerId>(),
  name: t.string().nullable(),
  home: t.owned(Address, { city: t.string() }).nullable(),
  pets: t.hasMany(() => Pet),
};
const pet = {
  id: t.int().key().brand<PetId>(),
  ownerId: t.int().brand<OwnerId>(),
  kind: t.enum(['cat', 'dog']),
  fee: t.decimal(6, 2),
};
const model = defineModel({
  owners: entity(Owner, owner),
  pets: entity(Pet, { ...pet, owner: t.belongsTo(() => Owner) }),
  dogs: entity(Dog, { tricks: t.array(t.string()) }, { inherits: Pet }),
  visits: entity(
    Visit,
    { petId: t.int().brand<PetId>(), day: t.date(), weight: t.decimal(5, 2).asNumber() },
    { key: ['petId', 'day'] },
  ),
});

// @ts-expect-error The property can be null.
entity(Owner, { ...owner, name: t.string() });
// @ts-expect-error The property cannot be null.
entity(Pet, { ...pet, fee: t.decimal(6, 2).nullable() });
// @ts-expect-error Another type.
entity(Pet, { ...pet, fee: t.float() });
// @ts-expect-error Another brand.
entity(Pet, { ...pet, ownerId: t.int().brand<PetId>() });
// @ts-expect-error The enum lacks a member.
entity(Pet, { ...pet, kind: t.enum(['cat']) });
// @ts-expect-error A required property is not mapped.
entity(Pet, { id: pet.id, ownerId: pet.ownerId, kind: pet.kind });
// @ts-expect-error The class has no such property.
entity(Pet, { ...pet, colour: t.string() });
// @ts-expect-error A collection of another class.
entity(Owner, { ...owner, pets: t.hasMany(() => Visit) });
// @ts-expect-error A reference for a collection.
entity(Owner, { ...owner, pets: t.hasOne(() => Pet) });
// @ts-expect-error The owned object can be null.
entity(Owner, { ...owner, home: t.owned(Address, { city: t.string() }) });
// @ts-expect-error Only decimals and bigints can be read as numbers.
t.string().asNumber();

declare const db: Database<typeof model>;
declare const petId: PetId;

expectTypeOf(await db.pets.find(petId)).toEqualTypeOf<Pet | null>();
expectTypeOf(await db.dogs.get(petId)).toEqualTypeOf<Dog>();
expectTypeOf(await db.visits.get({ petId, day: '2026-01-31' })).toEqualTypeOf<Visit>();
// @ts-expect-error The key of another entity.
await db.owners.get(petId);
// @ts-expect-error An incomplete key.
await db.visits.get({ petId });
// @ts-expect-error The id of another entity.
db.pets.where(p => p.ownerId.eq(petId));
// @ts-expect-error The same between columns.
db.pets.where(p => p.ownerId.eq(p.id));
