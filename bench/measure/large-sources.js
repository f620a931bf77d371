// One schema of 200 entities in a ring, and 200 queries over it, written for Mortise and for Drizzle.
export const ENTITIES = 200;

function each(write) {
  return Array.from({ length: ENTITIES }, (_, n) =>
    write(n, (n + 1) % ENTITIES, (n + ENTITIES - 1) % ENTITIES),
  ).join('\n');
}

const mortiseModel = () => `defineModel({
  ${each(
    (n, next, before) => `s${n}: entity(E${n}, {
      id: t.int().key().generated(), name: t.string(50).nullable(), price: t.decimal(10, 2), paid: t.boolean(),
      at: t.timestamp(), nextId: t.int(), next: t.belongsTo(() => E${next}), items: t.hasMany(() => E${before}, 'nextId'),
    }),`,
  )}
})`;

/** Half of the queries include relations, and half project. Each result is assigned to the type it must have. */
export function mortiseSource() {
  const query = n =>
    n % 2 === 0
      ? `export const q${n}: string | null = (await db.s${n}.where(r => r.name.eq('x'))
          .include('items', items => items.include('next')).toArray())[0].items[0].next.name;`
      : `export const q${n}: Date = (await db.s${n}.where(r => r.id.gt(1).and(r.name.eq('x'))).orderBy(r => r.at)
          .select(r => ({ id: r.id, at: r.next.at })).toArray())[0].at;`;
  return `import { connect, defineModel, entity, t, type Decimal } from 'mortise';
    ${each(
      (n, next, before) => `class E${n} {
        id!: number; name!: string | null; price!: Decimal; paid!: boolean; at!: Date; nextId!: number; next?: E${next}; items?: E${before}[];
      }`,
    )}
    const db = await connect(${mortiseModel()}, 'postgres://localhost/app');
    ${each(query)}`;
}

export function drizzleSource() {
  const query = (n, next) =>
    n % 2 === 0
      ? `export const q${n}: string | null = (await db.query.s${n}.findMany({
          where: { name: 'x' }, with: { items: { with: { next: true } } } }))[0].items[0].next.name;`
      : `export const q${n}: Date = (await db.select({ id: s${n}.id, at: s${next}.at }).from(s${n})
          .innerJoin(s${next}, eq(s${next}.id, s${n}.nextId)).where(and(gt(s${n}.id, 1), eq(s${n}.name, 'x'))).orderBy(s${n}.at))[0].at;`;
  return `import { and, defineRelations, eq, gt } from 'drizzle-orm';
    import { drizzle } from 'drizzle-orm/node-postgres';
    import { boolean, integer, numeric, pgTable, timestamp, varchar } from 'drizzle-orm/pg-core';
    ${each(
      n => `const s${n} = pgTable('s${n}', {
        id: integer().primaryKey().generatedByDefaultAsIdentity(), name: varchar({ length: 50 }),
        price: numeric({ precision: 10, scale: 2 }).notNull(), paid: boolean().notNull(), at: timestamp().notNull(), nextId: integer().notNull(),
      });`,
    )}
    const relations = defineRelations({ ${each(n => `s${n},`)} }, r => ({
      ${each(
        (n, next, before) => `s${n}: {
          next: r.one.s${next}({ from: r.s${n}.nextId, to: r.s${next}.id, optional: false }), items: r.many.s${before}(),
        },`,
      )}
    }));
    const db = drizzle('postgres://localhost/app', { relations });
    ${each(query)}`;
}

/** Prints the milliseconds from the end of the imports to the first answer. Its argument is a SQLite URL. */
export function startUpSource() {
  return `import 'better-sqlite3';
    import 'mortise/sqlite';
    import { connect, defineModel, entity, t } from 'mortise';
    const started = performance.now();
    ${each(n => `class E${n} {}`)}
    const db = await connect(${mortiseModel()}, process.argv[2]);
    if (process.argv[3] === 'create') await db.schema.ensureCreated();
    await db.s7.where(r => r.next.name.eq('x')).include('items').toArray();
    const taken = performance.now() - started;
    console.log(String(taken));
    await db.close();`;
}
