import { MigrationError } from '../errors/index.js';
import type { Model } from '../model/model.js';
import { planCreation, statementsOf } from '../schema/creation.js';
import { describeModel } from '../schema/describe-model.js';
import type { SchemaDescription } from '../schema/description.js';
import type { SchemaDialect, ScriptSection } from '../schema/schema-dialect.js';
import {
  forScript,
  NO_SURROUNDINGS,
  type Statement,
  type Step,
  type Surroundings,
} from '../schema/statements.js';
import type { Migration } from './migration.js';
import { planMigration, Replay, type MigrationPlan, type PlannedStep } from './operations/plan.js';
import { countThrough, inOrder, START } from './ordering.js';
import { History, type MigrationsTableOptions } from './runner/history.js';

export interface ScriptOptions extends MigrationsTableOptions {
  /** The last migration that the database has. Defaults to none. If it is later than `to`, the script reverts. */
  readonly from?: string | undefined;
  /** Defaults to the last migration. */
  readonly to?: string | undefined;
  /** Passes over each migration that the history table says is done, so that the script can run again. */
  readonly idempotent?: boolean | undefined;
  /** False leaves out BEGIN and COMMIT. */
  readonly transactions?: boolean | undefined;
}

function scriptable({ migration }: MigrationPlan, { work, description }: PlannedStep): Step {
  if (typeof work !== 'function') return work;
  throw new MigrationError(
    `${migration.id} has the JavaScript step "${description}", which a script cannot hold. Write it with m.sql(), or use "mortise migrations bundle".`,
    { code: 'MIGRATION_NOT_SCRIPTABLE' },
  );
}

function surround(
  { before, first, last, after }: Surroundings,
  begin: string | undefined,
  statements: readonly Statement[],
): Statement[] {
  const inner = [...first, ...statements, ...last];
  return [...before, ...(begin === undefined ? inner : [begin, ...inner, 'COMMIT']), ...after];
}

function sectionOf(
  dialect: SchemaDialect,
  history: History,
  plan: MigrationPlan,
  options: ScriptOptions,
): ScriptSection {
  const { migration, direction, steps } = plan;
  const begin = options.transactions === false ? undefined : dialect.scripts.begin;
  const isUp = direction === 'up';
  const guard = isUp
    ? {
        refuseIf: history.isListed(migration),
        message: `${migration.id} is already applied, in whole or in part.`,
      }
    : {
        refuseIf: history.isNotApplied(migration),
        message: `${migration.id} is not applied, so it cannot be reverted.`,
      };
  const note = isUp ? history.insert(migration) : history.delete(migration);
  const alone = (step: PlannedStep): Statement[] =>
    surround(
      step.surroundings ?? NO_SURROUNDINGS,
      step.kind === 'schema' ? begin : undefined,
      scriptable(plan, step),
    );
  const statements = plan.isAtomic
    ? surround(plan.surroundings, begin, [guard, ...steps.flatMap(step => scriptable(plan, step)), note])
    : [guard, ...steps.flatMap(alone), note];
  return {
    title: isUp ? migration.id : `Revert ${migration.id}`,
    onlyIf: !options.idempotent
      ? undefined
      : isUp
        ? history.isNotApplied(migration)
        : history.isListed(migration),
    statements: forScript(statements),
  };
}

/** SQL for the database's own client that does what the runner would, history included. It needs no connection. */
export function scriptMigrations(
  dialect: SchemaDialect,
  migrations: readonly Migration[],
  options: ScriptOptions = {},
): string {
  const all = inOrder(migrations);
  const [from, to] = [countThrough(all, options.from ?? START), countThrough(all, options.to)];
  const history = new History(dialect, options);
  const replay = new Replay(dialect.name);
  const schemaAfter = (count: number): SchemaDescription => replay.after(all.slice(0, count));
  const plans =
    from <= to
      ? all
          .slice(from, to)
          .map((migration, index) => planMigration(dialect, migration, 'up', schemaAfter(from + index)))
      : all
          .slice(to, from)
          .toReversed()
          .map((migration, index) => planMigration(dialect, migration, 'down', schemaAfter(from - index)));
  return dialect.scripts.migrations([
    { title: 'The history of migrations', onlyIf: undefined, statements: forScript(history.create()) },
    ...plans.map(plan => sectionOf(dialect, history, plan, options)),
  ]);
}

/** The statements with which `ensureCreated` makes the model's tables. */
export function scriptModel(dialect: SchemaDialect, model: Model): string {
  const planned = planCreation(dialect, describeModel(model.metadata(dialect.name)));
  return dialect.scripts.plain(
    forScript(surround(dialect.ddl.surroundings(planned), undefined, statementsOf(dialect, planned))),
  );
}
