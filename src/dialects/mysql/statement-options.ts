import type { ConnectionOptions, QueryOptions } from 'mysql2';
import { canGenerateCode } from '../../model/code-generation.js';

/** The driver's generated row readers refuse these column names, even for rows that are arrays. */
const OBJECT_MEMBER = /__(?:proto|(?:define|lookup)[GS]etter)__/;

/** How the driver must read parameters and rows, whatever a URL or a user's own pool says. */
export function requiredOptions(): ConnectionOptions {
  return {
    rowsAsArray: true,
    nestTables: false,
    namedPlaceholders: false,
    typeCast: true,
    supportBigNumbers: true,
    bigNumberStrings: false,
    decimalNumbers: false,
    dateStrings: true,
    jsonStrings: true,
    disableEval: !canGenerateCode(),
  };
}

/**
 * Gives a statement the options that its connection lacks. Where it lacks none the statement is only text,
 * since the driver takes longer to copy options than to do all its other work for a short query.
 */
export function statementsFor(config: ConnectionOptions): (sql: string) => QueryOptions {
  const lacking = Object.entries(requiredOptions()).filter(
    ([name, value]) => (config[name as keyof ConnectionOptions] ?? false) !== value,
  );
  const overrides: ConnectionOptions = Object.fromEntries(lacking);
  // Only another function takes the place of a pool's own, which might round decimals or parse dates its way.
  if (typeof config.typeCast === 'function') overrides.typeCast = (_field, next) => next();
  return sql => {
    if (sql.includes('__') && OBJECT_MEMBER.test(sql))
      return { sql, ...overrides, disableEval: true } as QueryOptions;
    // The driver's types have an overload for each form, and none for both.
    return lacking.length > 0 ? { sql, ...overrides } : (sql as never);
  };
}
