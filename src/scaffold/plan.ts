import type { ColumnDescription, TableDescription } from '../schema/description.js';
import type { Code } from './code/layout.js';
import type { NameScope } from './identifiers.js';

export interface PropertyPlan {
  readonly name: string;
  readonly column: ColumnDescription;
}

export interface NavigationPlan {
  readonly kind: 'belongsTo' | 'hasOne' | 'hasMany' | 'manyToMany';
  readonly name: string;
  readonly target: EntityPlan;
  readonly nullable: boolean;
  /** What the builder takes after the target. */
  readonly args: readonly (Code | undefined)[];
}

/** The names chosen for one table or view. A view is described as a table with no constraints. */
export interface EntityPlan {
  readonly table: TableDescription;
  readonly isView: boolean;
  readonly set: string;
  readonly className: string;
  readonly file: string;
  /** By column name, in column order. */
  readonly properties: ReadonlyMap<string, PropertyPlan>;
  readonly navigations: NavigationPlan[];
  readonly members: NameScope;
  /** The names of the indexes that a relation already declares. */
  readonly declaredIndexes: Set<string>;
  /** The unique columns that a relation declares by pointing at them. */
  readonly referencedKeys: (readonly string[])[];
}

export function propertyNames(entity: EntityPlan, columns: readonly string[]): string[] {
  return columns.map(column => entity.properties.get(column)!.name);
}
