import { Naming, type NamingOptions } from '../model/naming.js';
import type { DatabaseKind } from '../model/per-database.js';
import { block, call, type Code } from './code/layout.js';
import {
  docComment,
  importNames,
  literal,
  optionalRecord,
  quoted,
  record,
  relativeImport,
  sourceFile,
  type GeneratedFile,
  type ImportExtension,
} from './code/syntax.js';
import { propertyType } from './column-code.js';
import { entityMapping } from './entity-code.js';
import { chooseNaming } from './naming-convention.js';
import type { EntityPlan, NavigationPlan } from './plan.js';

export const MODEL_FILE = 'model.ts';
const INDEX_FILE = 'entities/index.ts';

function pathOf(entity: EntityPlan): string {
  return `entities/${entity.file}.ts`;
}

export function sourceFiles(
  entities: readonly EntityPlan[],
  database: DatabaseKind,
  extension: ImportExtension,
): GeneratedFile[] {
  const exports = entities.map(
    entity =>
      `export { ${entity.className} } from ${quoted(relativeImport(INDEX_FILE, pathOf(entity), extension))};`,
  );
  return [
    modelFile(entities, database, extension),
    sourceFile(INDEX_FILE, exports.sort()),
    ...entities.map(entity => classFile(entity, extension)),
  ];
}

function modelFile(
  entities: readonly EntityPlan[],
  database: DatabaseKind,
  extension: ImportExtension,
): GeneratedFile {
  const naming = chooseNaming(entities);
  const schemas = new Set(entities.map(entity => entity.table.schema));
  const conventions = {
    database,
    naming: new Naming(naming),
    schema: schemas.size === 1 ? [...schemas][0] : undefined,
  };
  const sets = record(
    entities.map(entity => [entity.set, entityMapping(entity, conventions)]),
    true,
  );
  const options = optionalRecord([
    ['naming', literal(shortest(naming))],
    ['schema', literal(conventions.schema)],
  ]);
  return sourceFile(
    MODEL_FILE,
    [
      importNames(['defineModel', 'entity', 't'], 'mortise'),
      importNames(
        entities.map(entity => entity.className),
        relativeImport(MODEL_FILE, INDEX_FILE, extension),
      ),
    ],
    [['export const model = ', call('defineModel', sets, ...(options ? [options] : [])), ';']],
  );
}

function shortest(naming: NamingOptions): unknown {
  const nameCase = naming.case === 'preserve' ? undefined : naming.case;
  return Object.keys(naming).length === 1 ? nameCase : { ...naming, case: nameCase };
}

function navigationField({ kind, name, target, nullable }: NavigationPlan): Code {
  const isCollection = kind === 'hasMany' || kind === 'manyToMany';
  return `${name}?: ${target.className}${isCollection ? '[]' : nullable ? ' | null' : ''};`;
}

function classFile(entity: EntityPlan, extension: ImportExtension): GeneratedFile {
  const path = pathOf(entity);
  const properties = [...entity.properties.values()];
  const targets = [...new Set(entity.navigations.map(({ target }) => target))].filter(
    target => target !== entity,
  );
  const hasDecimal = properties.some(({ column: { type } }) => (type.element ?? type).kind === 'decimal');
  const imports = [
    ...(hasDecimal ? [importNames(['Decimal'], 'mortise/spec', 'import type')] : []),
    ...targets
      .sort((a, b) => a.file.localeCompare(b.file, 'en'))
      .map(target =>
        importNames([target.className], relativeImport(path, pathOf(target), extension), 'import type'),
      ),
  ];
  const fields = properties.flatMap(({ name, column }): Code[] => [
    ...docComment(column.comment),
    [column.computed || entity.isView ? 'readonly ' : '', name, '!:', propertyType(column), ';'],
  ]);
  const navigations = entity.navigations.map(navigationField);
  const body = block([...fields, ...(navigations.length > 0 ? ['', ...navigations] : [])]);
  return sourceFile(path, imports, [
    ...docComment(entity.table.comment),
    [`export class ${entity.className} `, body],
  ]);
}
