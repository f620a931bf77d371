import { posix } from 'node:path';
import { ModelError } from '../errors/index.js';
import type { EntityType } from '../model/metadata.js';
import { joinWords } from '../model/naming.js';
import { call, type Code } from './code/layout.js';
import {
  access,
  importNames,
  isIdentifier,
  record,
  sourceFile,
  type Entry,
  type GeneratedFile,
} from './code/syntax.js';
import { PathPattern, pickMembers, type PathPatterns, type PickedMember } from './dto-members.js';
import { camelName, capitalized, fileName, NameScope } from './identifiers.js';
import { setsMatching } from './patterns.js';
import { importClasses, type ClassSource, type GeneratorContext } from './user-classes.js';

/** One kind of DTO. In a pattern, `*` stands for any characters and `?` for one. */
export interface DtoShape {
  /** The sets that get it. Defaults to all. */
  readonly sets?: readonly string[] | undefined;
  /** Properties and paths, such as `*Name` or `artist.name`. Defaults to every column and owned object. */
  readonly include?: readonly string[] | undefined;
  readonly exclude?: readonly string[] | undefined;
}

/** By the suffix of their names: `Summary` gives `albumSummary` and the type `AlbumSummary`. */
export type DtoShapes = Readonly<Record<string, DtoShape>>;

interface Dto {
  readonly suffix: string;
  readonly members: readonly PickedMember[];
}

/** A file for each set that has any DTO. `only` narrows what is written, and not what the patterns must match. */
export function generateDtos(
  sets: readonly EntityType[],
  only: readonly EntityType[],
  shapes: DtoShapes,
  folder: string,
  context: GeneratorContext,
): GeneratedFile[] {
  const dtos = new Map(sets.map(type => [type, [] as Dto[]]));
  for (const [suffix, shape] of Object.entries(shapes)) {
    for (const [type, members] of pickForShape(sets, suffix, shape))
      dtos.get(type)!.push({ suffix, members });
  }
  return only
    .filter(type => dtos.get(type)!.length > 0)
    .map(type => new DtoFile(type, context).write(dtos.get(type)!, folder));
}

function pickForShape(
  sets: readonly EntityType[],
  suffix: string,
  shape: DtoShape,
): [EntityType, PickedMember[]][] {
  if (!isIdentifier(suffix))
    throw new ModelError(`"${suffix}" cannot end the name of a DTO. Use a word such as Summary.`);
  const { include = ['*'], exclude = [] } = shape;
  const patterns: PathPatterns = {
    include: include.map(text => new PathPattern(text)),
    exclude: exclude.map(text => new PathPattern(text)),
  };
  const picked = setsMatching(sets, shape.sets).map((type): [EntityType, PickedMember[]] => [
    type,
    pickMembers(type, patterns),
  ]);
  // A misspelled exclusion would publish the very property that it was meant to hide.
  const unused = [...patterns.include, ...patterns.exclude].find(pattern => !pattern.isUsed);
  if (unused)
    throw new ModelError(
      `The pattern "${unused.text}" of the DTO ${suffix} matches no property. Mend it or remove it.`,
    );
  return picked.filter(([, members]) => members.length > 0);
}

class DtoFile {
  private readonly source: ClassSource;
  private readonly classes = new Set<ClassSource>();
  private readonly constants = new NameScope();
  private readonly sections: Code[][] = [];

  constructor(
    type: EntityType,
    private readonly context: GeneratorContext,
  ) {
    this.source = context.sourceOf(type.ctor, type.name);
  }

  write(dtos: readonly Dto[], folder: string): GeneratedFile {
    const { name } = this.source;
    const constants = dtos.map(({ suffix }) =>
      this.constants.claim(joinWords(camelName(name, 'entity'), suffix)),
    );
    dtos.forEach(({ members }, at) => {
      const constant = constants[at];
      const value = this.projection(this.source, members, constant);
      this.sections.push([
        [`export const ${constant} = `, value, ';'],
        `export type ${name}${capitalized(dtos[at].suffix)} = Infer<typeof ${constant}>;`,
      ]);
    });
    const path = posix.join(folder, `${fileName(name)}-dtos.ts`);
    const imports = [
      importNames(['projection', 'type Infer'], 'mortise/spec'),
      ...importClasses(path, this.classes, this.context.extension),
    ];
    return sourceFile(path, imports, ...this.sections);
  }

  private projection(source: ClassSource, members: readonly PickedMember[], constant: string): Code {
    this.classes.add(source);
    return call('projection', source.name, ['row => (', this.shape('row', members, constant), ')']);
  }

  private shape(row: string, members: readonly PickedMember[], constant: string): Code {
    const entries = members.map((picked): Entry => [
      picked.name,
      this.valueOf(access(row, picked.name), picked, constant),
    ]);
    return record(entries, entries.length > 2);
  }

  private valueOf(path: string, { name, member, nested }: PickedMember, outer: string): Code {
    if (member.kind === 'property') return path;
    const stem = joinWords(outer, camelName(name, 'member'));
    if (member.kind === 'owned' && !member.nullable) return this.shape(path, nested!, stem);
    if (member.kind !== 'owned' && member.isCollection) {
      return call(`${path}.select`, ['item => (', this.shape('item', nested!, stem), ')']);
    }
    // A projection of its own gives null for a missing object, where a literal would give an object of nulls.
    const constant = this.constants.claim(stem);
    const { ctor } = member.kind === 'owned' ? member : member.target;
    const value = this.projection(this.context.sourceOf(ctor, member.label), nested!, constant);
    this.sections.push([[`const ${constant} = `, value, ';']]);
    return `${constant}.on(${path})`;
  }
}
