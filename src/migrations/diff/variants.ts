import type { Model } from '../../model/model.js';
import { DATABASE_KINDS, type DatabaseKind } from '../../model/per-database.js';
import { describeModel } from '../../schema/describe-model.js';
import type { SchemaDescription } from '../../schema/description.js';
import type { Migration } from '../migration.js';
import { Replay } from '../operations/plan.js';
import { diffSchemas } from './diff.js';
import type { Draft } from './draft.js';
import { matchTables, releasedTables, reversed, withoutRenames, type AskRename } from './renames.js';

/** A database on which a model may differ, or all the others. */
export type Variant = DatabaseKind | 'default';
export type Variants<Value> = Readonly<Record<Variant, Value>>;

export const VARIANTS: readonly Variant[] = ['default', ...DATABASE_KINDS];

export function forEachVariant<Value>(
  make: (database: DatabaseKind | undefined, variant: Variant) => Value,
): Variants<Value> {
  return Object.fromEntries(
    VARIANTS.map(variant => [variant, make(variant === 'default' ? undefined : variant, variant)]),
  ) as Variants<Value>;
}

export function schemasOfModel(model: Model): Variants<SchemaDescription> {
  const neutral = describeModel(model.metadata());
  return forEachVariant(database =>
    database && model.overriddenDatabases.includes(database)
      ? describeModel(model.metadata(database))
      : neutral,
  );
}

export function schemasOfMigrations(migrations: readonly Migration[]): Variants<SchemaDescription> {
  return forEachVariant(database => new Replay(database).after(migrations));
}

export interface Change {
  readonly up: Draft;
  readonly down: Draft;
}

async function changeBetween(
  old: SchemaDescription,
  target: SchemaDescription,
  ask: AskRename,
): Promise<Change> {
  const matches = await matchTables(old, target, ask);
  const released = releasedTables(old, target);
  const up = diffSchemas(old, target, matches, { released });
  return {
    up,
    down: diffSchemas(up.schema, withoutRenames(old), matches.map(reversed), { adopted: released }),
  };
}

/** The change for each variant. A question that several of them raise is asked once. */
export async function changesBetween(
  old: Variants<SchemaDescription>,
  target: Variants<SchemaDescription>,
  ask: AskRename,
): Promise<Variants<Change>> {
  // A variant may keep the same tables in another schema.
  const bare = (label: string): string => label.slice(label.lastIndexOf('.') + 1);
  const answers = new Map<string, number>();
  const askOnce: AskRename = async question => {
    const { table, dropped, candidates } = question;
    const key = JSON.stringify([table, bare(dropped), candidates.map(bare)]);
    if (answers.has(key)) return candidates[answers.get(key)!];
    const answer = await ask(question);
    answers.set(key, answer === undefined ? -1 : candidates.indexOf(answer));
    return answer;
  };
  const changes = new Map<Variant, Change>();
  for (const variant of VARIANTS) {
    const isAsDefault =
      variant !== 'default' && old[variant] === old.default && target[variant] === target.default;
    changes.set(
      variant,
      isAsDefault ? changes.get('default')! : await changeBetween(old[variant], target[variant], askOnce),
    );
  }
  return forEachVariant((_, variant) => changes.get(variant)!);
}

/** What all variants say, each thing once. */
export function gathered(changes: Variants<Change>, pick: (change: Change) => readonly string[]): string[] {
  return [...new Set(VARIANTS.flatMap(variant => pick(changes[variant])))];
}

/** As `gathered`, but what only some databases do says which. */
export function attributed(changes: Variants<Change>, pick: (change: Change) => readonly string[]): string[] {
  const lines = forEachVariant((_, variant) => new Set(pick(changes[variant])));
  return gathered(changes, pick).map(line => {
    const isDefault = lines.default.has(line);
    const others = DATABASE_KINDS.filter(database => lines[database].has(line) !== isDefault);
    return others.length === 0 ? line : `${line} (${isDefault ? 'not' : 'only'} on ${others.join(', ')})`;
  });
}
