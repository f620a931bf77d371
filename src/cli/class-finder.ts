import { extname, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readTextFile } from '../migrations/files/text-file.js';
import type { EntityMember, ObjectClass } from '../model/metadata.js';
import type { EntityClass } from '../model/relation.js';
import { NameScope } from '../scaffold/identifiers.js';
import { IMPORTED_NAMES, type ClassSource, type GeneratorContext } from '../scaffold/user-classes.js';
import { CommandError } from './command-error.js';
import { withForwardSlashes } from './files.js';
import type { Project } from './project.js';

/** A module that may export a class. */
interface Candidate {
  readonly path: string;
  /** A source file's text, or the clause that imports from a package. */
  readonly text: string;
  readonly packageName: string | undefined;
}

const IMPORT =
  /\b(?:(?:import|export)(?!\s+type\s)([^'";]*?)from\s*|(?:import|require)\s*\(\s*)['"]([^'"\n]+)['"]/g;

/** The source files that the configuration reaches, and the packages that they import. */
function candidatesOf({ file, loader }: Project): Candidate[] {
  const sources = new Map([[file, readTextFile(file)]]);
  const packages: Candidate[] = [];
  for (const [parent, text] of sources) {
    for (const [, clause = '', specifier] of text.matchAll(IMPORT)) {
      const url = /^mortise(?:\/|$)/.test(specifier) ? undefined : loader.resolve(specifier, parent);
      if (!url?.startsWith('file:') || !/^\.[cm]?[jt]sx?$/.test(extname(url))) continue;
      const path = fileURLToPath(url);
      if (url.includes('/node_modules/') && !specifier.startsWith('.'))
        packages.push({ path, text: clause, packageName: specifier });
      else if (!sources.has(path)) sources.set(path, readTextFile(path));
    }
  }
  return [...[...sources].map(([path, text]) => ({ path, text, packageName: undefined })), ...packages];
}

/** Only these are run, so that a module which the model never loads has no chance to start a server. */
function mayExport({ text, packageName }: Candidate, { name }: EntityClass): boolean {
  const word = `${name.replaceAll('$', '\\$')}(?![\\p{ID_Continue}$])`;
  const pattern = packageName ? `${word}|\\*` : `\\bclass\\s+${word}|${word}\\s*=\\s*class\\b`;
  return (
    new RegExp(pattern, 'u').test(text) || (/^_?default$/.test(name) && /\bdefault\s+class\b/.test(text))
  );
}

function classesOf(holder: ObjectClass): EntityClass[] {
  const owned = [...holder.members.values()].filter((member: EntityMember) => member.kind === 'owned');
  return [holder.ctor, ...owned.flatMap(classesOf)];
}

/** Finds the file that declares and exports each class of the model, by identity and not by name alone. */
export async function generatorContext(
  project: Project,
  extension: GeneratorContext['extension'],
): Promise<GeneratorContext> {
  const candidates = candidatesOf(project);
  const names = new NameScope(name => /^_?default$/.test(name) || IMPORTED_NAMES.includes(name));
  const sources = new Map<EntityClass, ClassSource>();
  const { entities } = project.model.metadata();

  for (const ctor of new Set(entities.filter(type => type.role !== 'join').flatMap(classesOf))) {
    for (const { path, packageName } of candidates.filter(candidate => mayExport(candidate, ctor))) {
      const exportName = Object.entries(await project.loader.load(path)).find(
        ([, value]) => value === ctor,
      )?.[0];
      if (exportName === undefined) continue;
      const from = packageName ?? withForwardSlashes(relative(project.folder, path));
      sources.set(ctor, {
        name: names.claim(exportName, ctor.name, `${ctor.name.replace(/^_?default$/, '')}Entity`),
        exportName,
        from,
        isPackage: packageName !== undefined,
      });
      break;
    }
  }

  return {
    extension,
    sourceOf(ctor, label) {
      const source = sources.get(ctor);
      if (source) return source;
      throw new CommandError(
        `The class of ${label} is not exported by the file that declares it. Export it, so that generated code can import it.`,
      );
    },
  };
}
