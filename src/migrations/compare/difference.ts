/** One way in which a database is not as its model says. */
export interface SchemaDifference {
  /** `missing`: only the model has it. `extra`: only the database has it. */
  readonly kind: 'missing' | 'extra' | 'different';
  /** Such as `table`, `column` or `foreign key`. */
  readonly object: string;
  readonly table: string;
  readonly message: string;
}

/** Collects the differences of one table. */
export class Findings {
  constructor(
    private readonly table: string,
    private readonly all: SchemaDifference[],
  ) {}

  missing(object: string, subject: string): void {
    this.add('missing', object, `The ${object} ${subject} is in the model, and not in the database.`);
  }

  extra(object: string, subject: string): void {
    this.add('extra', object, `The ${object} ${subject} is in the database, and not in the model.`);
  }

  different(
    object: string,
    subject: string,
    facet: string,
    expected: string | undefined,
    found: string | undefined,
  ): void {
    this.add(
      'different',
      object,
      `The ${object} ${subject} differs in its ${facet}: ${expected ?? 'none'} in the model, ${found ?? 'none'} in the database.`,
    );
  }

  /** Notes a difference if the two are not the same. */
  compare(
    object: string,
    subject: string,
    facet: string,
    expected: string | undefined,
    found: string | undefined,
  ): void {
    if (expected !== found) this.different(object, subject, facet, expected, found);
  }

  private add(kind: SchemaDifference['kind'], object: string, message: string): void {
    this.all.push({ kind, object, table: this.table, message });
  }
}
