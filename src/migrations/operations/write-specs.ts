import type { PerDatabase } from '../../model/per-database.js';
import type {
  ColumnDescription,
  ColumnType,
  DefaultDescription,
  HistoryDescription,
  TableDescription,
  TableReference,
} from '../../schema/description.js';
import { partsOf, type Part, type PartKind } from '../../schema/parts.js';
import type { ColumnSpec, HistorySpec, TableIdentifier, TypeSpec } from '../migration.js';
import { partMethod, type SchemaOperation } from './operation.js';

/** A call of a builder's method, with each option left out that has its usual value. */
export type Call = readonly [method: string, ...args: unknown[]];

/** Writes descriptions in the form that migration files have. Checksums are made of it, so it never changes. */
export class SpecWriter {
  /** `text` gives what to write for SQL that may differ between databases. */
  constructor(private readonly text: (sql: PerDatabase) => PerDatabase | undefined = sql => sql) {}

  call(operation: SchemaOperation): Call {
    const table = this.table(operation.table);
    switch (operation.kind) {
      case 'createTable':
        return [operation.kind, table, this.definition(operation.table)];
      case 'dropTable':
      case 'dropHistory':
        return [operation.kind, table];
      case 'addHistory':
      case 'renameHistory':
        return [operation.kind, table, this.history(operation.history)];
      case 'renameTable':
        return [operation.kind, table, this.table(operation.to)];
      case 'setComment':
        return [operation.kind, table, operation.comment ?? null];
      case 'addColumn':
      case 'alterColumn':
        return [
          operation.kind,
          table,
          {
            ...this.column(operation.column),
            using: this.sql(operation.using),
            ...this.value('fill', operation.fill),
            fillWhere: this.sql(operation.fill?.where),
          },
        ];
      case 'renameColumn':
        return [operation.kind, table, operation.name, operation.to];
      case 'dropColumn':
        return [operation.kind, table, operation.name];
      case 'addPart':
        return [partMethod('add', operation.part.kind), table, this.part(operation.part)];
      case 'dropPart':
        return [partMethod('drop', operation.of), table, operation.name];
      case 'renamePart':
        return [partMethod('rename', operation.of), table, operation.name, operation.to];
    }
  }

  table({ schema, name }: TableReference): TableIdentifier {
    return schema === undefined ? name : { schema, name };
  }

  definition(table: TableDescription): object {
    const all = (kind: PartKind): object[] | undefined => {
      const parts = partsOf(table).filter(part => part.kind === kind);
      return parts.length > 0 ? parts.map(part => this.part(part)) : undefined;
    };
    return {
      columns: table.columns.map(column => this.column(column)),
      primaryKey: all('primaryKey')?.[0],
      uniqueKeys: all('uniqueKey'),
      foreignKeys: all('foreignKey'),
      indexes: all('index'),
      checks: all('check'),
      history: table.history && this.history(table.history),
      comment: table.comment,
      renamedFrom: table.renamedFrom,
    };
  }

  column({
    name,
    type,
    nullable,
    identity,
    computed,
    rowVersion,
    policy,
    comment,
    ...column
  }: ColumnDescription): ColumnSpec {
    return {
      name,
      ...this.type(type),
      nullable: nullable || undefined,
      identity: identity || undefined,
      ...this.value('default', column.default),
      computed: this.sql(computed?.sql),
      stored: computed?.stored || undefined,
      rowVersion: rowVersion || undefined,
      policy,
      comment,
      renamedFrom: column.renamedFrom,
    };
  }

  private history({ table, validFrom, validTo }: HistoryDescription): HistorySpec {
    return { table: this.table(table), validFrom, validTo };
  }

  private sql(sql: PerDatabase | undefined): PerDatabase | undefined {
    return sql === undefined ? undefined : this.text(sql);
  }

  private type({
    kind,
    length,
    precision,
    scale,
    values,
    element,
    nullableElements,
    storeType,
    storedAs,
  }: ColumnType): TypeSpec {
    return {
      type: kind,
      length,
      precision,
      scale,
      values,
      element: element && this.type(element),
      nullableElements: nullableElements || undefined,
      sqlType: this.sql(storeType),
      storedAs,
    };
  }

  private value(option: 'default' | 'fill', source: DefaultDescription | undefined): object {
    if (source?.kind === 'sql') return { [`${option}Sql`]: this.sql(source.sql) };
    return source?.kind === 'now' ? { [`${option}Now`]: true } : { [option]: source?.value };
  }

  private part({ kind, value }: Part): object {
    const { name } = value;
    switch (kind) {
      case 'check':
        return { name, sql: this.sql(value.sql) };
      case 'index': {
        const on = value.parts.map(part => {
          if ('column' in part)
            return part.descending ? { column: part.column, descending: true } : part.column;
          return { expression: this.sql(part.expression), descending: part.descending || undefined };
        });
        const fullText =
          value.fullText && (value.fullText.language === undefined || { language: value.fullText.language });
        return { name, on, unique: value.unique || undefined, where: this.sql(value.where), fullText };
      }
      case 'foreignKey': {
        const [onDelete, onUpdate] = [value.onDelete, value.onUpdate].map(action =>
          action === 'noAction' ? undefined : action,
        );
        return {
          name,
          columns: value.columns,
          references: this.table(value.principal),
          referencedColumns: value.principalColumns,
          onDelete,
          onUpdate,
        };
      }
      default:
        return { name, columns: value.columns };
    }
  }
}
