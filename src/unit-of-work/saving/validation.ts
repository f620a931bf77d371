import type { StandardSchemaV1 } from '@standard-schema/spec';
import { ModelError, ValidationError, type ValidationIssue } from '../../errors/index.js';
import type { Navigation } from '../../model/metadata.js';
import { hooksOf, saveContext, type ValidationProblem, type SaveContext, type Validator } from '../hooks.js';
import { lazily } from '../maps.js';
import type { ChangeTracker } from '../tracking/change-tracker.js';
import { stateOf } from '../tracking/differences.js';
import type { Entry } from '../tracking/entry.js';
import type { UnitOfWorkCore } from '../unit-of-work.js';
import type { EntryIssue } from './plan.js';

const MAX_PATH_DEPTH = 16;

/** The entities to validate: those that are written, and those whose loaded collections hold or held one. */
export function entriesToValidate(
  tracker: ChangeTracker,
  written: Iterable<Entry>,
  others: Iterable<Entry>,
): Entry[] {
  const entries = new Set<Entry>();
  for (const entry of written) {
    if (!entry.isStub) entries.add(entry);
    for (const foreignKey of entry.type.foreignKeys) {
      const { toDependents, principal } = foreignKey;
      if (!toDependents || hooksOf(principal).validate.length === 0) continue;
      for (const owner of [
        tracker.principalOf(entry, foreignKey),
        tracker.originalPrincipal(entry, foreignKey),
      ]) {
        if (owner?.seenOf(toDependents) && !owner.isGone) entries.add(owner);
      }
    }
  }
  for (const entry of others) if (!entry.isGone && entry.status !== 'detached') entries.add(entry);
  return [...entries].filter(entry => hooksOf(entry.type).validate.length > 0);
}

export async function validate(uow: UnitOfWorkCore, entries: readonly Entry[]): Promise<EntryIssue[]> {
  const issues: EntryIssue[] = [];
  for (const entry of entries) {
    const state = stateOf(entry) as SaveContext<object>['state'];
    for (const validator of hooksOf(entry.type).validate) {
      for (const problem of await problemsOf(validator, entry, state, uow)) {
        const { path = '', message } = typeof problem === 'string' ? { message: problem } : problem;
        issues.push({ entry, path, message });
      }
    }
  }
  return issues;
}

async function problemsOf(
  validator: Validator<object>,
  entry: Entry,
  state: SaveContext<object>['state'],
  uow: UnitOfWorkCore,
): Promise<readonly ValidationProblem[]> {
  // Some schemas are functions too.
  if ('~standard' in Object(validator)) {
    if (state === 'deleted') return [];
    const { issues = [] } = await (validator as StandardSchemaV1)['~standard'].validate(entry.entity);
    return issues.map(({ path = [], message }) => ({ path: pathText(path), message }));
  }
  if (typeof validator !== 'function') {
    throw new ModelError(
      `The validate option of ${entry.type.name} must be a function or a Standard Schema.`,
    );
  }
  try {
    const verdict = await validator(entry.entity, saveContext(uow, entry, state));
    if (verdict === false) return ['is not valid'];
    if (verdict === true || !verdict) return [];
    const problems: readonly ValidationProblem[] = Array.isArray(verdict)
      ? verdict.filter(Boolean)
      : [verdict];
    if (problems.every(problem => typeof problem === 'string' || typeof problem.message === 'string'))
      return problems;
  } catch (error) {
    if (error instanceof ValidationError) return error.issues;
    throw error;
  }
  throw new ModelError(
    `A validator of ${entry.type.name} must return nothing, a message, { path, message } or a list of them.`,
  );
}

function pathText(path: NonNullable<StandardSchemaV1.Issue['path']>): string {
  return path.reduce<string>((text, segment) => {
    const key = typeof segment === 'object' ? segment.key : segment;
    return typeof key === 'number' ? `${text}[${key}]` : joinPath(text, String(key));
  }, '');
}

function joinPath(head: string, tail: string): string {
  return head === '' || tail === '' ? head + tail : `${head}.${tail}`;
}

/** A child's path starts from the outermost entity that holds it and is among `subjects`. */
export function validationError(
  tracker: ChangeTracker,
  issues: readonly EntryIssue[],
  subjects: ReadonlySet<Entry>,
): ValidationError {
  const positions = new Map<unknown, Map<unknown, number>>();
  const stepTo = (child: Entry, owner: Entry, navigation: Navigation): string | undefined => {
    const held = owner.entity[navigation.name];
    if (!Array.isArray(held)) return held === child.entity ? navigation.name : undefined;
    const position = lazily(positions, held, () => new Map(held.map((item, at) => [item, at]))).get(
      child.entity,
    );
    return position === undefined ? undefined : `${navigation.name}[${position}]`;
  };
  const holderOf = (child: Entry): [Entry, string] | undefined => {
    for (const foreignKey of child.type.foreignKeys) {
      const owner = foreignKey.toDependents && tracker.principalOf(child, foreignKey);
      const step = owner && stepTo(child, owner, foreignKey.toDependents!);
      if (step) return [owner, step];
    }
    return undefined;
  };

  const placed: ValidationIssue[] = [];
  const reported = new Map<Entry, Set<string>>();
  for (const issue of issues) {
    let { entry, path } = issue;
    const visited = new Set([entry]);
    for (
      let above = holderOf(entry), longer = path;
      above && visited.size < MAX_PATH_DEPTH;
      above = holderOf(above[0])
    ) {
      if (visited.has(above[0])) break;
      visited.add(above[0]);
      longer = joinPath(above[1], longer);
      if (subjects.has(above[0])) [entry, path] = [above[0], longer];
    }
    const known = lazily(reported, entry, () => new Set());
    const text = `${path}: ${issue.message}`;
    if (!known.has(text))
      placed.push({ set: entry.type.name, entity: entry.entity, path, message: issue.message });
    known.add(text);
  }
  return new ValidationError(placed);
}
