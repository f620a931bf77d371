/** Orders text by UTF-16 code unit. It is the collation of the text columns that Mortise creates. */
export const BINARY_COLLATION = 'Latin1_General_100_BIN2';

/** What depends on the server. Babelfish lacks the collations that SQL Server needs for these. */
export interface MssqlServer {
  /** Takes a surrogate pair for one character, and knows the cases of all letters. */
  readonly characterCollation: string;
  /** Under it, varchar holds UTF-8. */
  readonly utf8Collation: string;
}

export const SQL_SERVER: MssqlServer = {
  characterCollation: 'Latin1_General_100_CS_AS_SC',
  utf8Collation: 'Latin1_General_100_BIN2_UTF8',
};

/** It keeps all text as UTF-8, whatever the collation. */
export const BABELFISH: MssqlServer = {
  characterCollation: 'Latin1_General_CS_AS',
  utf8Collation: BINARY_COLLATION,
};
