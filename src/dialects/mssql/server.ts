import { text, type Sql } from '../../sql/tree.js';

/** Orders text by UTF-16 code unit. It is the collation of the text columns that Mortise creates. */
export const BINARY_COLLATION = 'Latin1_General_100_BIN2';

/** The few expressions for which no one spelling is right on both SQL Server and Babelfish. */
export interface MssqlServer {
  /** Takes a surrogate pair for one character, and knows the cases of all letters. */
  readonly characterCollation: string;
  /** Under it, varchar holds UTF-8. */
  readonly utf8Collation: string;
  /** What sp_getapplock returns for a lock that another session has. */
  readonly lockTaken: readonly number[];
  fromHex(digits: Sql): Sql;
  /** Text from a column, in a form that takes on the collation of whatever it is compared with. */
  yielding(value: Sql): Sql;
  /** The items of a JSON array as rows with a `value`, where the WITH of OPENJSON cuts long text short. */
  jsonItems?(array: Sql): Sql;
  /** A query that restarts the identity of a row of sys.identity_columns, where DBCC cannot go below its seed. */
  readonly restartIdentity?: string;
  /** Reads a member of a JSON object or array, where OPENJSON does not give strings as they are. */
  jsonMember?(holder: Sql, key: Sql, as: 'text' | 'json'): Sql;
}

export const SQL_SERVER: MssqlServer = {
  characterCollation: 'Latin1_General_100_CS_AS_SC',
  utf8Collation: 'Latin1_General_100_BIN2_UTF8',
  lockTaken: [-1],
  fromHex: digits => text`CONVERT(varbinary(max), ${digits}, 2)`,
  // A column of OPENJSON or of a table variable insists on its collation. Text made from bytes does not.
  yielding: value => text`CAST(CAST(${value} AS varbinary(max)) AS nvarchar(max))`,
};

/** It keeps all text as UTF-8, ignores the styles of CONVERT for bytes, and leaves the escapes in what OPENJSON gives. */
export const BABELFISH: MssqlServer = {
  characterCollation: '[default]',
  utf8Collation: BINARY_COLLATION,
  lockTaken: [-1, -999],
  fromHex: digits => text`CAST(pg_catalog.decode(${digits}, 'hex') AS varbinary(max))`,
  yielding: value => value,
  jsonItems: array => text`pg_catalog.json_array_elements(CAST(${array} AS json))`,
  restartIdentity:
    "SELECT pg_catalog.setval(pg_catalog.pg_get_serial_sequence(CAST(CAST(CAST(object_id AS oid) AS regclass) AS text), name), CAST(seed_value AS bigint), 'false')",
  jsonMember: (holder, key, as) =>
    text`CAST(pg_catalog.json_extract_path${as === 'text' ? '_text' : ''}(CAST(${holder} AS json), ${key}) AS nvarchar(max))`,
};
