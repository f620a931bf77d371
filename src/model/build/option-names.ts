import { checkOptionNames, ModelError } from '../../errors/index.js';
import type { EntityOptions } from '../entity.js';
import type { ModelOptions } from '../model.js';
import type { MemberDefinition } from '../relation.js';

const STORAGE = ['table', 'schema', 'view', 'indexes', 'checks'];
const ENTITY = [
  ...STORAGE,
  ...['key', 'keyName', 'alternateKeys', 'shadow', 'query', 'create', 'renamedFrom', 'comment', 'overrides'],
  ...['inherits', 'inheritance', 'discriminator', 'discriminatorValue', 'aggregate', 'excludeFromMigrations'],
  ...[
    'temporal',
    'softDelete',
    'stamps',
    'tenant',
    'filters',
    'validate',
    'beforeSave',
    'afterSave',
    'afterCommit',
  ],
];
const JOIN_SIDE = ['onDelete', 'onUpdate', 'constraint', 'index'];
const RELATION = [...JOIN_SIDE, 'references', 'required'];
const MEMBER = {
  belongsTo: RELATION,
  hasOne: RELATION,
  hasMany: RELATION,
  manyToMany: [
    ...['through', 'sourceKey', 'targetKey', 'inverse', 'table', 'schema'],
    ...['sourceColumn', 'targetColumn', 'source', 'target', 'temporal', 'renamedFrom'],
  ],
  owned: ['prefix', 'create'],
  ownedMany: ['table', 'schema', 'create', 'renamedFrom', 'temporal'],
};

function check(options: unknown, known: readonly string[], subject: string): void {
  checkOptionNames(options, known, subject, ModelError);
}

/** For an option that also has a short form, such as a name or `true`. */
function checkIfObject(options: unknown, known: readonly string[], subject: string): void {
  if (typeof options === 'object') check(options, known, subject);
}

export function checkModelOptions(options: ModelOptions): void {
  check(
    options,
    ['naming', 'schema', 'temporal', 'rowLevelSecurity', 'functions', 'procedures'],
    'The model',
  );
  checkIfObject(options.naming, ['case', 'tables', 'keyColumn', 'exceptions'], 'naming');
}

/** `options` has one database's overrides applied. */
export function checkEntityOptions(name: string, options: EntityOptions<object>): void {
  check(options, ENTITY, name);
  for (const [database, override] of Object.entries(options.overrides ?? {}))
    check(override, [...STORAGE, 'columns'], `The override of ${name} for ${database}`);
  for (const index of options.indexes ?? []) {
    const subject = `An index of ${name}`;
    check(index, ['on', 'name', 'unique', 'where', 'ignoreDeleted', 'fullText'], subject);
    if (Array.isArray(index.on))
      for (const part of index.on) checkIfObject(part, ['property', 'expression', 'descending'], subject);
  }
  checkIfObject(options.tenant, ['property', 'index'], `tenant of ${name}`);
}

export function checkMemberOptions(label: string, definition: MemberDefinition): void {
  if (definition.kind === 'ignored') return;
  check(definition.options, MEMBER[definition.kind], label);
  if (definition.kind !== 'manyToMany') return;
  for (const side of ['source', 'target'] as const)
    check(definition.options[side], JOIN_SIDE, `${side} of ${label}`);
}
