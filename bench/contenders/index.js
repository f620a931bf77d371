const EVERYWHERE = { sqlite: ['better-sqlite3'], postgres: ['pg'], mariadb: ['mysql2'] };
const BOTH_POSTGRES_DRIVERS = { ...EVERYWHERE, postgres: ['pg', 'postgres'] };
const PRISMA_ADAPTERS = { sqlite: 'better-sqlite3', postgres: 'pg', mariadb: 'mariadb' };
const DRIZZLE_DRIVERS = { pg: 'node-postgres', postgres: 'postgres-js' };
const DRIZZLE_CORES = { sqlite: 'sqlite-core', postgres: 'pg-core', mariadb: 'mysql-core' };
const MIKRO_ORM_DRIVERS = { sqlite: 'better-sqlite', postgres: 'postgresql', mariadb: 'mysql' };

/** Each library's module, its drivers by database, and what an application imports to use it. */
const LIBRARIES = {
  driver: { file: driver => `raw-${driver}`, drivers: BOTH_POSTGRES_DRIVERS, imports: () => [] },
  Mortise: {
    file: () => 'mortise',
    drivers: { ...EVERYWHERE, postgres: ['postgres'] },
    imports: database => ['mortise', `mortise/${database === 'mariadb' ? 'mysql' : database}`],
  },
  Drizzle: {
    file: () => 'drizzle',
    drivers: BOTH_POSTGRES_DRIVERS,
    imports: (database, driver) =>
      ['', `/${DRIZZLE_CORES[database]}`, `/${DRIZZLE_DRIVERS[driver] ?? driver}`].map(
        path => `drizzle-orm${path}`,
      ),
  },
  Kysely: {
    file: () => 'kysely',
    drivers: BOTH_POSTGRES_DRIVERS,
    imports: (_, driver) => (driver === 'postgres' ? ['kysely', 'kysely-postgres-js'] : ['kysely']),
  },
  Prisma: {
    file: () => 'prisma',
    drivers: { ...EVERYWHERE, mariadb: ['mariadb'] },
    imports: database => [
      `./node_modules/.generated/prisma-${database}/client/index.js`,
      `@prisma/adapter-${PRISMA_ADAPTERS[database]}`,
    ],
  },
  MikroORM: {
    file: () => 'mikro-orm',
    drivers: EVERYWHERE,
    imports: database => [`@mikro-orm/${MIKRO_ORM_DRIVERS[database]}`],
  },
  TypeORM: { file: () => 'typeorm', drivers: EVERYWHERE, imports: () => ['typeorm'] },
};

export const LIBRARY_NAMES = Object.keys(LIBRARIES);

/** A library on one driver. The first is the driver that the ratios refer to. */
export function contendersOn(database, libraries = LIBRARY_NAMES) {
  return Object.entries(LIBRARIES)
    .filter(([library]) => library === 'driver' || libraries.includes(library))
    .flatMap(([library, { file, drivers, imports }]) =>
      drivers[database].map(driver => ({
        library,
        driver,
        file: `${file(driver)}.js`,
        imports: [...imports(database, driver), driver],
      })),
    );
}
