import type { Reporter, TestCase, TestModule, Vitest } from 'vitest/node';
import { reasonToSkip } from '../dialects/mssql/skipped.js';
import { ENGINES } from './engines.js';
import { titleOf } from './plan.js';

function skipsOnSqlServer(tests: readonly TestCase[], isBabelfish: boolean): string {
  const skipped = tests.filter(test => ['skipped', 'pending'].includes(test.result().state));
  const listed = skipped.filter(test => reasonToSkip(test.module.moduleId, test.name, isBabelfish)).length;
  return `Skipped: ${listed} for a reason in test/dialects/mssql/skipped.ts; ${skipped.length - listed} for needing another database or the sample data`;
}

/** Ends the output with what ran, what did not, and one line of counts. */
export default class SummaryReporter implements Reporter {
  private vitest!: Vitest;

  onInit(vitest: Vitest): void {
    this.vitest = vitest;
  }

  onTestRunEnd(modules: readonly TestModule[], unhandledErrors: readonly unknown[]): void {
    const tests = modules.flatMap(module => [...module.children.allTests()]);
    const states = tests.map(test => test.result().state);
    const count = (state: string) => states.filter(own => own === state).length;
    // A file that does not load, or a hook that throws, fails without a test to show for it.
    const broken = modules
      .flatMap(module => [module, ...module.children.allSuites()])
      .filter(suite => suite.errors().length > 0);
    const failed = count('failed') + broken.length + unhandledErrors.length;
    const { plan } = this.vitest.getRootProject().getProvidedContext();
    if (!plan) return;
    const titles = ENGINES.filter(({ name }) => name in plan.servers).map(engine =>
      engine.name === 'mssql' && plan.isBabelfish
        ? `Babelfish, standing in for ${engine.title}`
        : titleOf(engine, plan),
    );
    const lines = [
      `Databases: ${titles.join(', ') || 'none'}`,
      ...(plan.leftOut.length > 0
        ? plan.leftOut.map(reason => `Left out: ${reason}`)
        : ['Left out: nothing']),
      ...('mssql' in plan.servers
        ? [skipsOnSqlServer(tests, plan.isBabelfish)]
        : ['SQL Server: only its SQL text was checked. `npm run test:mssql` runs on a server.']),
      `${count('passed')} passed, ${failed} failed, ${count('skipped') + count('pending')} skipped`,
    ];
    this.vitest.logger.log(lines.join('\n'));
  }
}
