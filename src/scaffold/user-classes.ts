import type { EntityClass } from '../model/relation.js';
import type { Code } from './code/layout.js';
import { importNames, relativeImport, type ImportExtension } from './code/syntax.js';

/** Names that the generated files import for themselves. */
export const IMPORTED_NAMES: readonly string[] = [
  'Infer',
  'Pick',
  'Promise',
  'Repository',
  'Specification',
  'UnitOfWork',
  'projection',
];

/** Where one of the user's classes can be imported from. */
export interface ClassSource {
  /** What generated code calls it. */
  readonly name: string;
  readonly exportName: string;
  /** A path from the project's folder, with forward slashes, or the name of a package. */
  readonly from: string;
  readonly isPackage: boolean;
}

/** What a generator knows about the project that it writes into. */
export interface GeneratorContext {
  readonly extension: ImportExtension;
  /** Throws if the class is not exported. `label` names it in that error. */
  sourceOf(ctor: EntityClass, label: string): ClassSource;
}

export function importClasses(
  file: string,
  sources: Iterable<ClassSource>,
  extension: ImportExtension,
  keyword = 'import',
): Code[] {
  const names = new Map<string, string[]>();
  for (const { name, exportName, from, isPackage } of sources) {
    const specifier = isPackage ? from : relativeImport(file, from, extension);
    names.set(specifier, [
      ...(names.get(specifier) ?? []),
      name === exportName ? name : `${exportName} as ${name}`,
    ]);
  }
  return [...names.keys()].sort().map(specifier => importNames(names.get(specifier)!, specifier, keyword));
}
