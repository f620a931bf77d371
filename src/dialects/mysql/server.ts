export type Version = readonly [major: number, minor: number, patch: number];

/** MariaDB and MySQL share a protocol, and differ in their SQL. */
export interface MysqlServer {
  readonly flavor: 'mariadb' | 'mysql';
  readonly version: Version;
}

/** Takes what `VERSION()` gives, such as `10.11.6-MariaDB-0+deb12u1`. */
export function parseServer(versionText: string): MysqlServer {
  // Proxies pass on the prefix with which MariaDB poses as an old MySQL.
  const [major = 0, minor = 0, patch = 0] =
    versionText
      .replace(/^5\.5\.5-/, '')
      .match(/\d+/g)
      ?.map(Number) ?? [];
  return { flavor: /mariadb/i.test(versionText) ? 'mariadb' : 'mysql', version: [major, minor, patch] };
}

/** False for a flavor that `since` leaves out. */
export function isAtLeast(
  { flavor, version }: MysqlServer,
  since: { readonly [Flavor in MysqlServer['flavor']]?: readonly number[] },
): boolean {
  const wanted = since[flavor];
  if (!wanted) return false;
  const differing = wanted.findIndex((part, index) => part !== version[index]);
  return differing < 0 || version[differing] > wanted[differing];
}

/** Oracle's MySQL before 8.4, which has faults of its own. */
export function isMysql80(server: MysqlServer): boolean {
  return server.flavor === 'mysql' && !isAtLeast(server, { mysql: [8, 4] });
}

/** Compares by code point, trailing spaces included. */
export function binaryCollation({ flavor }: MysqlServer): string {
  return flavor === 'mariadb' ? 'utf8mb4_nopad_bin' : 'utf8mb4_0900_bin';
}
