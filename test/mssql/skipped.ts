/** Tests that `npm run test:mssql` does not run. This is the only list of them. */
export interface Skip {
  /** `babelfish` runs on Microsoft's server. `mssql` runs on neither. */
  readonly on: 'babelfish' | 'mssql';
  readonly reason: string;
  /** By file under test/: the starts of the tests' titles. An empty one stands for the whole file. */
  readonly tests: Readonly<Record<string, readonly string[]>>;
}

export const SKIPS: readonly Skip[] = [
  {
    on: 'babelfish',
    reason: 'Babelfish does not stop a running statement when the client asks it to.',
    tests: {
      'database/statements': ['stops a long read at its timeout', 'stops a write that waits for a lock'],
    },
  },
];

export function reasonToSkip(file: string, title: string, isBabelfish: boolean): string | undefined {
  return SKIPS.find(
    ({ on, tests }) =>
      (on === 'mssql' || isBabelfish) &&
      Object.entries(tests).some(
        ([path, titles]) =>
          file.endsWith(`test/${path}.test.ts`) && titles.some(start => title.startsWith(start)),
      ),
  )?.reason;
}
