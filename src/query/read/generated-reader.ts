import { FunctionSource, memberAccess } from '../../model/code-generation.js';
import type { EntityType } from '../../model/metadata.js';
import { identityOf, identityOfValue } from '../keys/identity.js';
import { assignPath, constructorOf } from './construction.js';
import type { Reader } from './reader.js';
import type {
  Conversion,
  EntityShape,
  IncludeShape,
  ObjectShape,
  PresenceColumns,
  Shape,
  Variant,
} from './shape.js';

const ARGUMENTS = '(row, position, run)';
/** The kinds whose plain value is its own identity. */
const SELF_IDENTIFYING: ReadonlySet<string> = new Set(['int', 'string', 'uuid', 'date', 'decimal', 'enum']);

/** Writes one function that does what `closureReader` does, with no lookups left for each row. */
export function generatedReader(shape: Shape, tracks: boolean): Reader {
  const writer = new ReaderWriter(tracks);
  const result = writer.expression(shape);
  const read = writer.source.compile<Reader['read']>(
    `${writer.functions.join('\n')}\nreturn function read${ARGUMENTS} { let ${writer.locals.join(', ')}; return ${result}; };`,
  );
  return { read, hierarchies: writer.hierarchies };
}

class ReaderWriter {
  readonly source = new FunctionSource();
  readonly functions: string[] = [];
  readonly hierarchies: EntityType[] = [];
  /** The variables of the function that is being written. */
  locals: string[] = ['t'];

  constructor(private readonly tracks: boolean) {}

  /** The expression may use the variable `t`. Inside an entity, `p0`, `p1` and so on hold the plain values. */
  expression(shape: Shape): string {
    switch (shape.kind) {
      case 'column':
        return this.converted(`row[${shape.index}]`, shape.decode);
      case 'property':
        return this.converted(`p${shape.index}`, shape.toValue);
      case 'constant':
        return `${this.source.capture(shape.read)}(run.values)`;
      case 'load':
        return shape.firstOnly
          ? `(run.loads[${shape.index}](position)[0] ?? null)`
          : `run.loads[${shape.index}](position)`;
      case 'entity':
        return this.unlessAbsent(shape.presence, this.entity(shape));
      case 'object':
        return this.unlessAbsent(shape.presence, this.object(shape));
    }
  }

  private converted(value: string, convert: Conversion): string {
    return convert ? `((t = ${value}) === null ? null : ${this.source.capture(convert)}(t))` : value;
  }

  private unlessAbsent(presence: PresenceColumns, value: string): string {
    return presence
      ? `(${presence.map(index => `row[${index}] === null`).join(' && ')} ? null : ${value})`
      : value;
  }

  private object({ of, fields }: ObjectShape): string {
    const values = fields.map(([, shape]) => this.expression(shape));
    if (of === 'array') return `[${values.join(', ')}]`;
    if (of === 'object')
      return `{ ${fields.map(([name], index) => `${JSON.stringify(name)}: ${values[index]}`).join(', ')} }`;
    const target = this.source.variable();
    this.locals.push(target);
    const assignments = fields.map(([name], index) => `${memberAccess(target, name)} = ${values[index]}, `);
    return `(${target} = new ${this.source.capture(constructorOf(of))}(), ${assignments.join('')}${target})`;
  }

  private entity({ variants, choose, tracking }: EntityShape): string {
    const names = variants.map(variant => this.variant(variant, this.tracks ? tracking : undefined));
    if (!choose) return names[0] + ARGUMENTS;
    const table = this.source.variable();
    this.functions.push(`const ${table} = [${names.join(', ')}];`);
    return `${table}[${this.source.capture(choose)}(row)]${ARGUMENTS}`;
  }

  private variant(variant: Variant, root: EntityType | undefined): string {
    const outerLocals = this.locals;
    this.locals = ['t'];
    const { type, columns, object, includes } = variant;
    const declare = (indexes: readonly number[]): string =>
      indexes.map(index => `const p${index} = ${this.expression(columns[index])};`).join('\n');
    const all = columns.map((_, index) => index);
    const keys = type.key.map(key => key.index);
    const creation = root
      ? `${declare(keys)}
        const identity = ${this.identity(type)};
        const identities = run.identities[${this.hierarchyIndex(root)}];
        let entity = identities.find(identity);
        if (entity === undefined) {
          ${declare(all.filter(index => !keys.includes(index)))}
          entity = ${this.object(object)};
          identities.add(identity, entity, ${this.source.capture(type)}, [${all.map(index => `p${index}`).join(', ')}]);
        }`
      : `${declare(all)}
        const entity = ${this.object(object)};`;
    const navigations = includes.map(include => this.include(include, root !== undefined)).join('\n');

    const name = this.source.variable();
    this.functions.push(
      `function ${name}${ARGUMENTS} { let ${this.locals.join(', ')};\n${creation}\n${navigations}\nreturn entity; }`,
    );
    this.locals = outerLocals;
    return name;
  }

  private identity({ key }: EntityType): string {
    const parts = key.map(part => `p${part.index}`);
    if (key.length > 1) return `${this.source.capture(identityOf)}([${parts.join(', ')}])`;
    return SELF_IDENTIFYING.has(key[0].type.kind)
      ? parts[0]
      : `${this.source.capture(identityOfValue)}(${parts[0]})`;
  }

  private hierarchyIndex(root: EntityType): number {
    if (!this.hierarchies.includes(root)) this.hierarchies.push(root);
    return this.hierarchies.indexOf(root);
  }

  private include({ navigation, shape, complete }: IncludeShape, isTracked: boolean): string {
    const value = this.expression(shape);
    const { path } = navigation;
    if (isTracked)
      return `run.tracker.navigationLoaded(entity, ${this.source.capture(navigation)}, ${value}, ${complete});`;
    if (path.length === 1) return `${memberAccess('entity', path[0])} = ${value};`;
    return `${this.source.capture(assignPath)}(entity, ${this.source.capture(path)}, ${value});`;
  }
}
