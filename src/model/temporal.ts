/** The names of a table's history. They are used as they are, without the model's `naming`. */
export interface TemporalNames {
  /** The history table. `{table}` stands for the entity's own table, as in `{table}Audit`. */
  readonly table?: string;
  /** Defaults to the schema of the entity's table. */
  readonly schema?: string;
  /** The columns of a version's period. */
  readonly validFrom?: string;
  readonly validTo?: string;
}

export type TemporalOptions = boolean | TemporalNames;

/** Tells which transaction wrote a version. Databases hold this name, so it can never change. */
export const WRITER_COLUMN = 'mortise_writer';
