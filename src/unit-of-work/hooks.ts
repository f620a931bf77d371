import type { StandardSchemaV1 } from '@standard-schema/spec';
import { lineage, type EntityType, type ModelMetadata } from '../model/metadata.js';
import { changesOf, type Changes } from './entity-entry.js';
import { valuesObject } from './tracking/differences.js';
import type { EntityState, Entry } from './tracking/entry.js';
import type { UnitOfWorkCore } from './unit-of-work.js';

/** What a hook or a validator learns besides the entity. After the write it still describes that write. */
export interface SaveContext<T> {
  /** `unchanged` when the entity takes part only because something that it holds changed. */
  readonly state: Exclude<EntityState, 'detached'>;
  /** The values as they were read. Undefined for a new entity. */
  readonly original: Partial<T> | undefined;
  readonly changes: Changes<T>;
  /** For queries, and in `beforeSave` for adding and changing other entities. */
  readonly uow: UnitOfWorkCore;
}

export type SaveHook<T> = (entity: T, context: SaveContext<T>) => unknown;

/** A message about the whole entity, or about the value at a path from it such as `doctors[1].age`. */
export type ValidationProblem = string | { readonly path?: string; readonly message: string };

/** Nothing, `true` and an empty list all mean that the entity is valid. */
export type Verdict = void | undefined | null | boolean | ValidationProblem | readonly ValidationProblem[];

export type Validator<T> =
  ((entity: T, context: SaveContext<T>) => Verdict | Promise<Verdict>) | StandardSchemaV1;

declare module '../model/entity.js' {
  interface EntityOptions<T> {
    /** Checks the entity before it is saved: a function, a Standard Schema (Zod, Valibot), or a list of them. */
    readonly validate?: Validator<T> | readonly Validator<T>[];
    /** Runs before validation, once for each entity that a save writes. What it adds or edits is saved too. */
    readonly beforeSave?: SaveHook<T>;
    /** Runs after the writes, inside their transaction. If it throws, they are rolled back. */
    readonly afterSave?: SaveHook<T>;
    /** Runs once the outermost transaction has committed, and never after a rollback. */
    readonly afterCommit?: SaveHook<T>;
  }
}

/** A class's hooks, after those of its bases. */
export interface Hooks {
  readonly validate: readonly Validator<object>[];
  readonly beforeSave: readonly SaveHook<object>[];
  readonly afterSave: readonly SaveHook<object>[];
  readonly afterCommit: readonly SaveHook<object>[];
}

const hooksByType = new WeakMap<EntityType, Hooks>();

export function hooksOf(type: EntityType): Hooks {
  let hooks = hooksByType.get(type);
  if (!hooks) {
    const all = lineage(type).map(({ options }) => options);
    hooks = {
      validate: all.flatMap(options => options.validate ?? []),
      beforeSave: all.flatMap(options => options.beforeSave ?? []),
      afterSave: all.flatMap(options => options.afterSave ?? []),
      afterCommit: all.flatMap(options => options.afterCommit ?? []),
    };
    hooksByType.set(type, hooks);
  }
  return hooks;
}

export function saveContext(
  uow: UnitOfWorkCore,
  entry: Entry,
  state: SaveContext<object>['state'],
): SaveContext<object> {
  const original = entry.isNew ? undefined : valuesObject(entry.layout, entry.original, entry.lists);
  return { state, original, changes: changesOf(entry), uow };
}

const usedByModel = new WeakMap<ModelMetadata, ReadonlySet<keyof Hooks>>();

/** A save skips the stages that no entity of its model has. */
export function hooksUsedIn(metadata: ModelMetadata): ReadonlySet<keyof Hooks> {
  let used = usedByModel.get(metadata);
  if (!used) {
    const names = ['validate', 'beforeSave', 'afterSave', 'afterCommit'] as const;
    used = new Set(names.filter(name => metadata.entities.some(type => type.options[name])));
    usedByModel.set(metadata, used);
  }
  return used;
}
