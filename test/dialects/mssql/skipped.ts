/** Tests that `npm run test:mssql` does not run. This is the only list of them. */
export interface Skip {
  /** `babelfish` is left to run on Microsoft's server. `mssql` runs on neither. */
  readonly on: 'babelfish' | 'mssql';
  readonly reason: string;
  /** By file under test/: the starts of the tests' titles. An empty one stands for the whole file. */
  readonly tests: Readonly<Record<string, readonly string[]>>;
}

export const SKIPS: readonly Skip[] = [
  {
    on: 'mssql',
    reason: 'SQL Server refuses a cascade that comes back to its table, or that reaches a table twice.',
    tests: {
      'unit-of-work/write-order': [
        'setNull: a tracked dependent',
        "sees no conflict in a row that the database's cascade",
      ],
      'query/history/recording': ['records cascades, from a table', 'follows cascades down a tree'],
      'query/history/replay': ['gives each of several writers', 'leaves no passing version'],
    },
  },
  {
    on: 'mssql',
    reason: 'The value does not fit: an emoji is two characters, and a decimal without digits has 18 places.',
    tests: {
      'migrations/columns': [
        'keeps the value: a longer string',
        'keeps the value: a shorter string',
        'keeps the value: a wide decimal to one without',
      ],
    },
  },
  {
    on: 'mssql',
    reason:
      'SQL Server shows no version that began and ended within a millisecond, and refuses a write by the older of two transactions.',
    tests: {
      'query/history/recording': ['records saves, bulk writes', 'keeps every one of many quick writes'],
      'query/history/replay': ['keeps every version, in order'],
    },
  },
  {
    on: 'mssql',
    reason: 'SQL Server adds the column to the history table by itself.',
    tests: { 'migrations/history': ['reports a column that was added behind its back'] },
  },
  {
    on: 'mssql',
    reason: "No database of version 1 has been dumped from Microsoft's server.",
    tests: { 'formats/v1': [''] },
  },
  {
    on: 'mssql',
    reason: 'Its schema exists only as scripts for the other databases.',
    tests: { 'scaffold/awkward': [''], 'scaffold/samples': [''] },
  },
  {
    on: 'mssql',
    reason:
      'It searches right after writing, and SQL Server fills a full-text index in the background. Babelfish has no such index.',
    tests: {
      'query/full-text': [''],
      'schema/full-text': [''],
      'query/history/combinations': ['refuses a full-text search of the past'],
    },
  },
  {
    on: 'babelfish',
    reason: 'Babelfish has no system versioning.',
    tests: {
      'query/history/combinations': [''],
      'migrations/history': [''],
      'migrations/shared-columns': ['fills the optional objects'],
      'query/history/queries': [''],
      'query/history/recording': [''],
      'query/history/replay': [''],
      'database/tenancy/tenant-places': ['keeps every kind of read and write apart'],
    },
  },
  {
    on: 'babelfish',
    reason: 'Babelfish does not stop a running statement when the client asks it to.',
    tests: {
      'database/cancelling': [
        'stops a long read at its timeout',
        'stops a write that waits for a lock',
        'leaves nothing running',
        'stops a stream whose first batch',
      ],
    },
  },
  {
    on: 'babelfish',
    reason: 'Babelfish cannot read a name that holds a closing square bracket.',
    tests: { 'database/hostile-text': ['stays a name, a default'] },
  },
  {
    on: 'babelfish',
    reason:
      'Babelfish misreads a bulk copy whose closing token is split over two packets, as one of these is.',
    tests: { 'database/statement-counts': ["'Bulk insert"] },
  },
  {
    on: 'babelfish',
    reason: 'A rollback on Babelfish does not undo the restart of an identity.',
    tests: { 'testing/testing': ['clear() is undone too'] },
  },
  {
    on: 'babelfish',
    reason: 'Babelfish ignores lock hints.',
    tests: {
      'query/locks': [
        'makes a read and its write one step',
        'lets workers claim each row',
        'skips a locked row',
      ],
      'unit-of-work/bulk': ['leaves one row after 20 concurrent calls'],
    },
  },
  {
    on: 'babelfish',
    reason: 'Babelfish crashes when sessions contend for an application lock.',
    tests: { 'migrations/runner': ['lets concurrent runners apply each migration once'] },
  },
  {
    on: 'babelfish',
    reason:
      'Babelfish has no ALTER DATABASE, which ends the other sessions of a database before it is dropped.',
    tests: { 'testing/testing': ['makes a database of its own'] },
  },
  {
    on: 'babelfish',
    reason: 'Babelfish has no full-text catalog.',
    tests: { 'scaffold/scaffold': ['reads back every facet'] },
  },
  {
    on: 'babelfish',
    reason: "Babelfish's catalog turns some characters of a name into question marks.",
    tests: { 'scaffold/scaffold': ['keeps any name, default and comment'] },
  },
  {
    on: 'babelfish',
    reason: 'Babelfish cannot check a foreign key on text that has a collation.',
    tests: {
      'unit-of-work/rich-models': ['carries alternate, composite and shadow keys'],
      'unit-of-work/without-code-generation': ['carries alternate, composite and shadow keys'],
      'schema/ensure-created': [
        'enforces checks, enums and foreign keys',
        'enforces a unique index on an expression',
        'lets a one-to-one have one',
        'clears all rows',
      ],
    },
  },
  {
    on: 'babelfish',
    reason:
      'Babelfish cannot drop a default, rename a constraint, or take NULL, NOT NULL or COLLATE in ALTER COLUMN.',
    tests: {
      'migrations/columns': [
        'keeps the value: a',
        'keeps the value: by',
        'keeps the value: nulls',
        'fills new columns',
        'never loses an index',
      ],
      'migrations/property': [''],
      'migrations/scripts': [
        'does what the runner would',
        'covers a range',
        'stops where a value would be cut',
      ],
    },
  },
  {
    on: 'babelfish',
    reason:
      "Babelfish's catalog lowers the case of names, changes those of indexes, lacks their filters, and fails on a check with IN.",
    tests: {
      'migrations/columns': [
        'changes the primary key',
        'adds and takes away members',
        'renames one of length',
      ],
      'cli/commands': ['take a project through a change and back', 'adopt a database'],
      'database/outbox': ['gets its table'],
      'migrations/compare': [''],
      'migrations/shared-columns': ['fills a required column', 'fails where a renamed set'],
      'scaffold/scaffold': ['writes plain classes'],
      'database/tenancy/tenant-places': ['migrates all tenants with progress'],
      'schema/ensure-created': [
        'makes a schema that equals the model',
        'writes the same schema as a script',
        'puts tables in schemas',
      ],
    },
  },
];

export function reasonToSkip(file: string, title: string, isBabelfish: boolean): string | undefined {
  return SKIPS.find(
    ({ on, tests }) =>
      (on === 'mssql' || isBabelfish) &&
      Object.entries(tests).some(
        ([path, titles]) =>
          file.replaceAll('\\', '/').endsWith(`test/${path}.test.ts`) &&
          titles.some(start => title.startsWith(start)),
      ),
  )?.reason;
}
