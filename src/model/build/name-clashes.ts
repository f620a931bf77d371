import { ModelError } from '../../errors/index.js';
import { withDerived, type EntityType, type Property } from '../metadata.js';

/** Members of `db` and `uow`, and names that JavaScript itself looks up on any object. */
const RESERVED_SET_NAMES: ReadonlySet<string> = new Set([
  ...['acrossTenants', 'add', 'attach', 'clear', 'close', 'compile', 'detach', 'detectChanges', 'dispose'],
  ...['entries', 'entry', 'execute', 'forTenant', 'functions', 'hasChanges', 'health', 'load', 'model'],
  ...[
    'off',
    'on',
    'queryContext',
    'caughtUpTo',
    'logPosition',
    'outbox',
    'primary',
    'procedures',
    'query',
    'remove',
    'repository',
    'restore',
    'setOf',
  ],
  ...[
    'saveChanges',
    'schema',
    'set',
    'trackGraph',
    'transaction',
    'unitOfWork',
    'update',
    'withScope',
    'then',
  ],
  ...Object.getOwnPropertyNames(Object.prototype),
]);

export function checkSetName(name: string): void {
  if (RESERVED_SET_NAMES.has(name)) {
    throw new ModelError(
      `"${name}" cannot be a set: db or uow has a member of that name. Rename it and keep its table.`,
    );
  }
  if (name === '' || name.includes('.'))
    throw new ModelError(`"${name}" cannot be a set: it is empty or has a dot.`);
}

export function isReservedSetName(name: string): boolean {
  return RESERVED_SET_NAMES.has(name);
}

export function checkStorageNames(entities: readonly EntityType[]): void {
  const tables = new Map<string, EntityType>();
  for (const type of entities) {
    if (type.base && type.inheritance === 'singleTable') continue;
    checkColumns(type.inheritance ? columnsStoredWith(type) : type.properties);
    if (!type.table || type.options.excludeFromMigrations) continue;
    const id = JSON.stringify([type.table.schema, type.table.name]);
    const other = tables.get(id);
    if (other) {
      throw new ModelError(
        `${other.name} and ${type.name} both use the table "${type.table.name}". Give one another table, or excludeFromMigrations.`,
      );
    }
    tables.set(id, type);
  }
}

/** The columns of the table that `type` introduces. */
export function columnsStoredWith(type: EntityType): Property[] {
  const classes = type.inheritance === 'singleTable' ? withDerived(type) : [type];
  const own = classes.flatMap(holder => holder.properties.filter(property => property.declaredBy === holder));
  return type.base ? [...type.key, ...own] : own;
}

function checkColumns(properties: readonly Property[]): void {
  const columns = new Map<string, Property>();
  for (const property of properties) {
    const other = columns.get(property.column);
    if (other) {
      throw new ModelError(
        `${other.label} and ${property.label} both use the column "${property.column}". Give one another .column().`,
      );
    }
    columns.set(property.column, property);
  }
}
