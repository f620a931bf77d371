import type { TemporalNames } from '../model/temporal.js';
import type { TableDescription } from '../schema/description.js';

/** Spelled out in full, so that they hold whatever the model's naming is. */
export function temporalNames({ history, schema }: TableDescription): TemporalNames | undefined {
  if (!history) return undefined;
  const { table, validFrom, validTo } = history;
  return {
    table: table.name,
    schema: table.schema === schema ? undefined : table.schema,
    validFrom,
    validTo,
  };
}
