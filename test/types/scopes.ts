import { expectTypeOf } from 'vitest';
import { connect, defineModel, entity, spec, t, type Database, type Params } from 'mortise';

declare module 'mortise' {
  interface ScopeValues {
    readonly warehouse?: string;
  }
}

class Crate {
  id!: number;
  tenantId!: number;
  warehouse!: string;
  weight!: number;
  deletedAt!: Date | null;
}

const mapping = {
  id: t.int().key(),
  tenantId: t.int(),
  warehouse: t.string(10),
  weight: t.int(),
  deletedAt: t.timestamp().nullable(),
};

const model = defineModel({
  crates: entity(Crate, mapping, {
    tenant: 'tenantId',
    softDelete: 'deletedAt',
    filters: {
      local: (crate, { warehouse }) => (warehouse === undefined ? null : crate.warehouse.eq(warehouse)),
      light: (crate, scope: { most: number }) => crate.weight.lte(scope.most),
      heavy: spec(Crate, (crate, p: Params<{ least: number }>) => crate.weight.gte(p.least)),
    },
  }),
});

// @ts-expect-error A filter gives a condition, and not a plain boolean.
entity(Crate, mapping, { filters: { all: () => true } });
// @ts-expect-error A crate has no such property.
entity(Crate, mapping, { filters: { red: crate => crate.colour.eq('red') } });

export async function views(db: Database<typeof model>) {
  const view = db.forTenant(1).withScope({ warehouse: 'north', actor: 7 });
  expectTypeOf(await view.crates.ignoreFilters('softDelete').first()).toEqualTypeOf<Crate>();
  // @ts-expect-error The interface says that it is a string.
  db.withScope({ warehouse: 1 });
  // @ts-expect-error A missing id must not pass for a tenant.
  db.forTenant(undefined);
  await connect(model, 'sqlite::memory:', { tenants: { schema: (id: string) => `tenant_${id}` } });
}
