import { posix } from 'node:path';
import type { EntityType } from '../model/metadata.js';
import { block } from './code/layout.js';
import { importNames, quoted, relativeImport, sourceFile, type GeneratedFile } from './code/syntax.js';
import { fileName } from './identifiers.js';
import { importClasses, type GeneratorContext } from './user-classes.js';

export interface RepositoryFolders {
  readonly interfaces: string;
  readonly implementations: string;
}

/** An interface and an implementation for each entity that can be saved. */
export function generateRepositories(
  sets: readonly EntityType[],
  folders: RepositoryFolders,
  context: GeneratorContext,
): GeneratedFile[] {
  return sets
    .filter(type => type.table && type.key.length > 0)
    .flatMap(type => repositoryFiles(type, folders, context));
}

function keyType({ key }: EntityType, className: string): string {
  const names = key.map(({ name }) => quoted(name));
  if (key.some(part => part.shadow)) return 'NonNullable<unknown>';
  return key.length === 1 ? `${className}[${names[0]}]` : `Pick<${className}, ${names.join(' | ')}>`;
}

function repositoryFiles(
  type: EntityType,
  folders: RepositoryFolders,
  context: GeneratorContext,
): GeneratedFile[] {
  const { extension } = context;
  const source = context.sourceOf(type.ctor, type.name);
  const { name } = source;
  const [contract, key] = [`${name}Repository`, keyType(type, name)];
  const contractPath = posix.join(folders.interfaces, `${fileName(contract)}.ts`);
  const classPath = posix.join(folders.implementations, `mortise-${fileName(contract)}.ts`);
  const list = `list(specification?: Specification<${name}>): Promise<${name}[]>`;

  const members = [
    `find(key: ${key}): Promise<${name} | null>;`,
    `get(key: ${key}): Promise<${name}>;`,
    `${list};`,
    'count(): Promise<number>;',
    `count(specification: Specification<${name}>): Promise<number>;`,
    `add(entity: ${name}): void;`,
    `remove(entity: ${name}): void;`,
  ];
  const methods = [
    ['constructor(uow: UnitOfWork) ', block([`super(uow, ${name});`])],
    '',
    [`${list} `, block(['return (specification ? this.where(specification) : this).toArray();'])],
  ];
  return [
    sourceFile(
      contractPath,
      [
        importNames(['Specification'], 'mortise/spec', 'import type'),
        ...importClasses(contractPath, [source], extension, 'import type'),
      ],
      [
        '/** What is added, changed or removed is written when its unit of work saves. */',
        [`export interface ${contract} `, block(members)],
      ],
    ),
    sourceFile(
      classPath,
      [
        importNames(['Repository', 'type Specification', 'type UnitOfWork'], 'mortise'),
        ...importClasses(classPath, [source], extension),
        importNames([contract], relativeImport(classPath, contractPath, extension), 'import type'),
      ],
      [
        `export class Mortise${contract}`,
        `  extends Repository<${name}, ${key}>`,
        `  implements ${contract}`,
        block(methods),
      ],
    ),
  ];
}
