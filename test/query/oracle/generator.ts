import fc from 'fast-check';
import { VALUES } from './library.js';

export type Entity = 'author' | 'book' | 'topic';
type Kind = 'text' | 'int' | 'float' | 'decimal' | 'bigint' | 'date' | 'timestamp' | 'time';
/** An expression's source text, and the entity it stands for. */
export type Row = { readonly text: string; readonly entity: Entity };

export const KINDS: Kind[] = [
  'text',
  'text',
  'int',
  'int',
  'float',
  'decimal',
  'decimal',
  'bigint',
  'date',
  'timestamp',
  'time',
];
const COLUMNS: Record<Kind, string[]> = {
  text: ['name', 'code'],
  int: ['rank', 'size', 'id'],
  float: ['score'],
  decimal: ['price', 'price', 'wide'],
  bigint: ['big'],
  date: ['born'],
  timestamp: ['seenAt'],
  time: ['wakes'],
};
const LITERALS = { ...VALUES, decimal: [...VALUES.price, ...VALUES.wide, '0.105', '3'] };
const REFERENCES = { author: ['mentor'], book: ['author'], topic: [] };
export const COLLECTIONS: Record<Entity, [string, Entity][]> = {
  author: [
    ['books', 'book'],
    ['books', 'book'],
    ['pupils', 'author'],
  ],
  book: [['topics', 'topic']],
  topic: [['books', 'book']],
};

const evenly = (count: number) => fc.noBias(fc.nat(count - 1));

function spell(value: unknown): string {
  if (value instanceof Date) return `new Date('${value.toISOString()}')`;
  return typeof value === 'bigint' ? `${value}n` : JSON.stringify(value);
}

/**
 * Writes queries as source text, which reads well in a failure. `v(a, b)` stands for a value that differs
 * between two runs of the same shape.
 */
export class QueryGenerator {
  private variables = 0;

  constructor(private readonly draw: fc.GeneratorValue) {}

  below(count: number): number {
    return this.draw(evenly, count);
  }

  pick<T>(options: readonly T[]): T {
    return options[this.below(options.length)];
  }

  oneOf(...options: (false | (() => string))[]): string {
    return this.pick(options.filter(option => option !== false))();
  }

  private value(options: readonly unknown[]): string {
    return `v(${spell(this.pick(options))}, ${spell(this.pick(options))})`;
  }

  private list(options: readonly unknown[]): string {
    const one = () =>
      `[${Array.from({ length: this.below(4) }, () => spell(this.pick([...options, null])))}]`;
    return `v(${one()}, ${one()})`;
  }

  lambda(entity: Entity, scope: Row[], body: (scope: Row[]) => string): string {
    const text = `r${this.variables++}`;
    return `${text} => ${body([...scope, { text, entity }])}`;
  }

  /** Mostly the innermost row; sometimes an outer one, or one behind a reference. */
  protected row(scope: Row[]): Row {
    let row = this.below(5) === 4 ? this.pick(scope) : scope.at(-1)!;
    while (row.entity !== 'topic' && this.below(5) === 4) {
      row = { text: `${row.text}.${REFERENCES[row.entity][0]}`, entity: 'author' };
    }
    return row;
  }

  /** A row that has every column. */
  protected fullRow(scope: Row[]): string {
    const row = this.row(scope);
    return row.entity === 'topic'
      ? (scope.findLast(outer => outer.entity !== 'topic')?.text ?? `${row.text}.books.firstOrNull()`)
      : row.text;
  }

  protected column(kind: Kind, scope: Row[]): string {
    const row = this.row(scope);
    if (row.entity === 'topic' && (kind === 'text' || kind === 'int'))
      return `${row.text}.${kind === 'text' ? 'code' : 'rank'}`;
    return `${this.fullRow(scope)}.${this.pick(COLUMNS[kind])}`;
  }

  private operand(kind: Kind, scope: Row[], depth: number): string {
    return this.below(3) === 2 ? this.scalar(kind, scope, depth) : this.value(LITERALS[kind]);
  }

  scalar(kind: Kind, scope: Row[], depth: number): string {
    if (depth <= 0 || this.below(3) === 0) return this.column(kind, scope);
    const own = (as: Kind = kind) => this.scalar(as, scope, depth - 1);
    const other = (as: Kind = kind) => this.operand(as, scope, depth - 1);
    return this.oneOf(
      () => this.computed(kind, scope, own, other),
      () => this.computed(kind, scope, own, other),
      () => this.computed(kind, scope, own, other),
      () => `${own()}.coalesce(${other()})`,
      () => `when(${this.condition(scope, depth - 1)}, ${own()}, ${this.below(4) === 0 ? 'null' : other()})`,
      () =>
        this.reduced(
          scope,
          depth,
          (entity, inner) =>
            `${this.pick(['min', 'max'])}(${this.lambda(entity, inner, s => this.scalar(kind, s, depth - 1))})`,
        ),
      () =>
        this.reduced(
          scope,
          depth,
          (entity, inner) => `select(${this.lambda(entity, inner, s => this.column(kind, s))}).firstOrNull()`,
        ),
    );
  }

  private computed(
    kind: Kind,
    scope: Row[],
    own: (as?: Kind) => string,
    other: (as?: Kind) => string,
  ): string {
    const total = (op: string, of: Kind) =>
      this.reduced(
        scope,
        1,
        (entity, inner) => `${op}(${this.lambda(entity, inner, s => this.column(of, s))})`,
      );
    const dated = () => this.pick(['date', 'timestamp'] as const);
    const small = () => this.value([-13, -1, 0, 1, 2, 12]);
    const price = () => `${this.fullRow(scope)}.price`;
    const options: Record<Kind, (() => string)[]> = {
      text: [
        () => `${own()}.${this.pick(['lower', 'upper', 'trim'])}()`,
        () => `${own()}.concat(${other()}, ${other(this.pick(['text', 'int']))})`,
        () => `${own()}.substring(${other('int')}${this.below(2) ? `, ${other('int')}` : ''})`,
        () => `${this.fullRow(scope)}.meta.s.as(t.string())`,
      ],
      int: [
        () => `${own()}.${this.pick(['plus', 'minus', 'times', 'mod'])}(${other()})`,
        () => `${own()}.abs()`,
        () => `${own('text')}.${this.pick(['length', 'byteLength'])}()`,
        () => `${own(dated())}.${this.pick(['month', 'day'])}()`,
        () => `${own(this.pick(['timestamp', 'time']))}.${this.pick(['hour', 'minute', 'second'])}()`,
        () =>
          `${own(dated())}.diff(${other(dated())}, '${this.pick(['year', 'month', 'week', 'day', 'hour'])}').mod(50)`,
        () => this.reduced(scope, 2, () => 'count()'),
        () =>
          this.reduced(
            scope,
            1,
            (entity, inner) =>
              `select(${this.lambda(entity, inner, s => this.column(this.pick(KINDS), s))}).distinct().count()`,
          ),
        () => total('sum', 'int'),
        () => `${this.fullRow(scope)}.words.count()`,
      ],
      float: [
        () =>
          `${own()}.${this.pick(['plus', 'minus', 'times', 'div'])}(${other(this.pick(['float', 'int']))})`,
        () => `${own('int')}.div(${other('int')})`,
        () => `${own()}.round(${this.below(2)})`,
        () => `${price()}.toNumber()`,
        () => total(this.pick(['sum', 'avg']), 'float'),
        () => total('avg', 'int'),
      ],
      decimal: [
        () => `${own()}.${this.pick(['plus', 'minus'])}(${other(this.pick(['decimal', 'int']))})`,
        () =>
          `${own()}.${this.pick(['times', 'div', 'mod'])}(${this.oneOf(
            price,
            () => this.value(VALUES.price),
            () => other('int'),
          )})`,
        () => `${own()}.round(${this.below(3)})`,
        () => `${own()}.abs()`,
        () => total(this.pick(['sum', 'avg']), 'decimal'),
      ],
      bigint: [
        () => `${own()}.${this.pick(['plus', 'minus', 'mod'])}(${other(this.pick(['bigint', 'int']))})`,
        () => total('sum', 'bigint'),
      ],
      date: [
        () => `${own()}.add(${small()}, '${this.pick(['year', 'month', 'week', 'day'])}')`,
        () => `${own('timestamp')}.date()`,
      ],
      timestamp: [
        () =>
          `${own()}.add(${this.oneOf(small, () => this.column('int', scope))}, '${this.pick(['year', 'month', 'day', 'hour', 'second', 'millisecond'])}')`,
      ],
      time: [own],
    };
    return this.pick(options[kind])();
  }

  /** One value from a collection. MariaDB can page or de-duplicate one only by its own columns. */
  private reduced(scope: Row[], depth: number, end: (entity: Entity, scope: Row[]) => string): string {
    const row = this.row(scope);
    const [name, entity] = this.pick(COLLECTIONS[row.entity]);
    if (this.below(2) === 0)
      return `${row.text}.${name}${this.steps(entity, [], depth - 1)}.${end(entity, [])}`;
    const ending = end(entity, []);
    const filter = ending.includes('distinct')
      ? ''
      : `.where(${this.lambda(entity, scope, s => this.condition(s, depth - 1))})`;
    return `${row.text}.${name}${filter}.${ending}`;
  }

  condition(scope: Row[], depth: number): string {
    const kind = this.pick(KINDS);
    const subject = (as: Kind = kind) => this.scalar(as, scope, depth - 1);
    const other = (as: Kind = kind) => this.operand(as, scope, depth - 1);
    const inner = () => this.condition(scope, depth - 1);
    const comparison = () => this.pick(['eq', 'ne', 'gt', 'gte', 'lt', 'lte']);
    const numeric = () => this.pick(['int', 'float', 'decimal'] as const);
    const ignoreCase = () => (this.below(3) === 0 ? ', { ignoreCase: true }' : '');
    const full = () => this.fullRow(scope);
    return this.oneOf(
      () => `${subject()}.${comparison()}(${other()})`,
      () => `${subject()}.${comparison()}(${other()})`,
      () => `${subject(numeric())}.${comparison()}(${this.column(numeric(), scope)})`,
      () => `${subject()}.${this.pick(['isNull()', 'isNotNull()', 'eq(null)', 'ne(null)', 'gt(null)'])}`,
      () => `${subject()}.between(${other()}, ${other()})`,
      () => `${subject()}.${this.pick(['in', 'notIn'])}(${this.list(LITERALS[kind])})`,
      () =>
        `${subject('text')}.${this.pick(['contains', 'startsWith', 'endsWith', 'eq'])}(${other('text')}${ignoreCase()})`,
      () =>
        `${subject('text')}.like(${this.value(['%', 'a%', '_', '%b', 'a_b', 'a\\_b', '%\\%%', '__', '[a]', 'É', '%\\\\%'])}${ignoreCase()})`,
      () =>
        this.oneOf(
          () => `${full()}.active${this.pick(['', '.eq(false)', '.ne(true)', '.coalesce(true)'])}`,
          () => `${full()}.kind.${comparison()}(${this.value(VALUES.kind)})`,
          () => `exists(${full()}.${this.pick(['meta.n', 'meta.list[1]', 'words'])})`,
          () =>
            `${full()}.meta.${this.pick(['n', 's', 'list[0]'])}.${comparison()}(${this.value(this.pick([VALUES.float, ['a', 'null', '1'], [true]]))})`,
          () => `${full()}.meta.list.includes(${this.value([1, 2, 3])})`,
          () =>
            `${full()}.words.${this.pick(['some', 'every'])}(w => w.${comparison()}(${this.value(VALUES.text)}))`,
          () => `exists(${this.row(scope).text})`,
        ),
      depth > 0 && (() => `${inner()}.${this.pick(['and', 'or'])}(${inner()})`),
      depth > 0 && (() => `${inner()}.${this.pick(['and', 'or'])}(${inner()}).not()`),
      depth > 0 && (() => `${inner()}.not()`),
      depth > 0 && (() => `${inner()}.eq(${inner()})`),
      depth > 0 &&
        (() =>
          this.reduced(
            scope,
            depth,
            (entity, s) =>
              `${this.pick(['some', 'none', 'every'])}(${this.lambda(entity, s, n => this.condition(n, depth - 1))})`,
          )),
      depth > 0 &&
        (() =>
          `${subject()}.${this.pick(['in', 'notIn'])}(${this.reduced(scope, depth, (entity, s) => `select(${this.lambda(entity, s, n => this.column(kind, n))})`)})`),
    );
  }

  private sortKey(entity: Entity, scope: Row[], depth: number): string {
    const key = (s: Row[]) =>
      this.oneOf(
        ...Array.from({ length: 6 }, () => () => this.scalar(this.pick(KINDS), s, depth)),
        () => this.condition(s, 0),
        () => `${this.fullRow(s)}.${this.pick(['kind', 'active', 'meta.n'])}`,
      );
    return (
      this.lambda(entity, scope, key) + this.pick(['', '', ", { nulls: 'last' }", ", { nulls: 'first' }"])
    );
  }

  /** Filters, sorts and pages, in any order. */
  steps(entity: Entity, scope: Row[], depth: number): string {
    const count = () => this.value([0, 1, 2, 3, 5, 20]);
    const step = () =>
      this.oneOf(
        () => `.where(${this.lambda(entity, scope, s => this.condition(s, depth))})`,
        () => `.where(${this.lambda(entity, scope, s => this.condition(s, depth))})`,
        () =>
          `.${this.pick(['orderBy', 'orderByDesc'])}(${this.sortKey(entity, scope, depth - 1)})` +
          (this.below(3) === 0
            ? `.${this.pick(['thenBy', 'thenByDesc'])}(${this.sortKey(entity, scope, 0)})`
            : '') +
          (this.below(5) === 0 ? '.reverse()' : ''),
        () => this.pick([`.take(${count()})`, `.skip(${count()})`, `.skip(${count()}).take(${count()})`]),
      );
    return Array.from({ length: this.below(depth > 0 ? 4 : 3) }, step).join('');
  }

  /** The body of a projection. Nested collections may use the rows around them anywhere. */
  shape(scope: Row[], depth: number): string {
    const nested = () => {
      const row = this.row(scope);
      const [name, entity] = this.pick(COLLECTIONS[row.entity]);
      const isFirst = this.below(5) === 0;
      const items = `${row.text}.${name}${this.steps(entity, isFirst ? [] : scope, 1)}`;
      return `${items}.select(${this.lambda(entity, isFirst ? [] : scope, s => this.shape(s, depth - 1))})${isFirst ? '.firstOrNull()' : ''}`;
    };
    const windowed = () => {
      const window = `over({ partitionBy: ${this.below(2) ? '[]' : this.column(this.pick(KINDS), scope)}, orderBy: ${this.column(this.pick(KINDS), scope)}.${this.pick(['asc', 'desc'])}() })`;
      const summed = () => this.column(this.pick(['int', 'decimal']), scope);
      const value = `${window}.${this.oneOf(
        () => `${this.pick(['rowNumber', 'rank', 'denseRank', 'count'])}()`,
        () => `${this.pick(['sum', 'avg', 'min', 'max'])}(${summed()})`,
      )}`;
      return this.below(3) > 0
        ? value
        : `${this.column('int', scope)}.${this.pick(['minus', 'times', 'div'])}(${value})`;
    };
    const field = () =>
      this.oneOf(
        () => this.scalar(this.pick(KINDS), scope, depth + 1),
        () => this.scalar(this.pick(KINDS), scope, depth),
        () => this.condition(scope, depth),
        () =>
          `${this.fullRow(scope)}.${this.pick(['meta', 'meta.n', 'meta.list', 'words', 'kind', 'active'])}`,
        depth > 0 && nested,
        depth > 0 && nested,
        this.below(3) === 0 && windowed,
      );
    return `({ ${Array.from({ length: 1 + this.below(3) }, (_, index) => `f${index}: ${field()}`).join(', ')} })`;
  }

  /** The same navigations as includes, and as a projection of the keys that those should load. */
  includes(entity: Entity, depth: number): { include: string; keys: string } {
    const key = entity === 'topic' ? 'code' : 'id';
    const row = `r${this.variables++}`;
    if (depth === 0) return { include: '', keys: `${row} => ({ ${key}: ${row}.${key} })` };
    const [name, target] = this.pick(COLLECTIONS[entity]);
    const steps = this.steps(target, [], 1);
    const inner = this.includes(target, this.below(depth));
    const reference = this.below(2) === 0 ? REFERENCES[entity][0] : undefined;
    return {
      include: `.include('${name}', q => q${steps}${inner.include})${reference ? `.include('${reference}')` : ''}`,
      keys: `${row} => ({ ${key}: ${row}.${key}, ${name}: ${row}.${name}${steps}.select(${inner.keys})${reference ? `, ${reference}: keyOf.on(${row}.${reference})` : ''} })`,
    };
  }
}

export interface OracleCase {
  readonly set: 'authors' | 'books';
  /** What follows the set in the query. */
  readonly database: string;
  /** What follows the same rows as a collection in memory. */
  readonly memory: string;
  /** The database gives entities, of which only the keys are compared. */
  readonly comparesKeys?: boolean;
}

function drawCase(generator: QueryGenerator): OracleCase {
  const entity = generator.pick(['author', 'book'] as const);
  const set = `${entity}s` as const;
  // Without an order of its own, a query's rows may come in any.
  const steps = `.orderBy(r => r.id)${generator.steps(entity, [], 2)}`;
  const select = (body: (scope: Row[]) => string) => generator.lambda(entity, [], body);
  const rows = (chain: string): OracleCase => ({
    set,
    database: `${steps}${chain}.toArray()`,
    memory: steps + chain,
  });
  const value = (chain: string): OracleCase => ({ set, database: steps + chain, memory: steps + chain });

  return generator.pick([
    () => rows(`.where(${select(scope => generator.condition(scope, 3))}).select(r => r.id)`),
    () => rows(`.select(${select(scope => generator.shape(scope, 2))})`),
    () => rows(`.select(${select(scope => generator.shape(scope, 1))})`),
    () => rows(`.select(${select(scope => generator.scalar(generator.pick(KINDS), scope, 2))}).distinct()`),
    () =>
      value(
        `.${generator.pick(['count', 'some', 'every'])}(${select(scope => generator.condition(scope, 2))})`,
      ),
    () =>
      value(
        `.${generator.pick(['min', 'max'])}(${select(scope => generator.scalar(generator.pick(KINDS), scope, 2))})`,
      ),
    () =>
      value(
        `.${generator.pick(['sum', 'avg'])}(${select(scope => generator.scalar(generator.pick(['int', 'decimal']), scope, 1))})`,
      ),
    () => {
      const { include, keys } = generator.includes(entity, 3);
      return {
        set,
        database: `${steps}${include}.toArray()`,
        memory: `${steps}.select(${keys})`,
        comparesKeys: true,
      };
    },
  ])();
}

export const oracleCases: fc.Arbitrary<OracleCase> = fc.gen().map(draw => drawCase(new QueryGenerator(draw)));
