// Subqueries inside subqueries that use the rows around them, where optimisers go wrong. The general generator makes few.
import fc from 'fast-check';
import { COLLECTIONS, KINDS, QueryGenerator, type Entity, type OracleCase, type Row } from './generator.js';

class NestingGenerator extends QueryGenerator {
  test(scope: Row[], depth: number): string {
    const kind = this.pick(KINDS);
    const comparison = this.pick(['eq', 'ne', 'gt', 'lte']);
    if (depth <= 0) {
      const outer = scope.slice(0, Math.max(scope.length - 1, 1));
      return this.oneOf(
        () => this.condition(scope, 0),
        () => `${this.column(kind, scope)}.${comparison}(${this.column(kind, outer)})`,
        () =>
          `${this.fullRow(scope)}.words.${this.pick(['some', 'every'])}(w => w.${comparison}(${this.column('text', outer)}))`,
      );
    }
    return this.oneOf(
      () => {
        const [items, entity] = this.filtered(scope, depth);
        const test = this.lambda(entity, scope, s => this.test(s, depth - 1));
        return `${items}.${this.pick(['some', 'none', 'every'])}(${test})`;
      },
      () => {
        const [items, entity] = this.filtered(scope, depth);
        const values = `${items}.select(${this.lambda(entity, scope, s => this.column('int', s))})`;
        return `${this.column('int', scope)}.${this.pick(['in', 'notIn'])}(${values})`;
      },
      () => `${this.number(scope, depth)}.${comparison}(${this.column('int', scope)})`,
      () => `${this.test(scope, depth)}.${this.pick(['and', 'or'])}(${this.test(scope, 0)})`,
    );
  }

  number(scope: Row[], depth: number): string {
    if (depth <= 0) return this.column('int', scope);
    const [items, entity] = this.filtered(scope, depth);
    const inner = (around: Row[]) => this.lambda(entity, around, s => this.number(s, this.below(depth)));
    const first = () =>
      `${items}.${this.pick(['orderBy', 'orderByDesc'])}(${inner(scope)}).select(${inner(scope)}).firstOrNull()`;
    return this.oneOf(
      () => `${items}.count()`,
      () => `${items}.${this.pick(['sum', 'max'])}(${inner([])})`,
      first,
      first,
    );
  }

  private filtered(scope: Row[], depth: number): [string, Entity] {
    const row = this.row(scope);
    const [name, entity] = this.pick(COLLECTIONS[row.entity]);
    const test = this.lambda(entity, scope, s => this.test(s, this.below(depth)));
    return [`${row.text}.${name}.where(${test})`, entity];
  }
}

/** A topic's key is text, so the statement for its books starts from a list of keys. */
export function topicBooksCase(filter: string): OracleCase {
  const topic = `t => ({ code: t.code, books: t.books${filter}.select(b => ({ id: b.id })) })`;
  return {
    set: 'books',
    database: `.orderBy(r => r.id).include('topics', q => q.include('books', q => q${filter})).toArray()`,
    memory: `.orderBy(r => r.id).select(r => ({ id: r.id, topics: r.topics.select(${topic}) }))`,
    comparesKeys: true,
  };
}

function drawInclude(generator: NestingGenerator): OracleCase {
  const condition = () =>
    generator.lambda('book', [], scope => generator.test(scope, 1 + generator.below(2)));
  return topicBooksCase(`.where(${condition()}).where(${condition()})`);
}

function drawCase(generator: NestingGenerator): OracleCase {
  if (generator.below(4) === 3) return drawInclude(generator);
  const entity = generator.pick(['author', 'author', 'book'] as const);
  const depth = 2 + generator.below(2);
  const number = (end = '') => generator.lambda(entity, [], scope => generator.number(scope, depth) + end);
  // A first item that is selected as it is gets a statement of its own, and is no subquery.
  const steps = generator.oneOf(
    () => `.select(${number('.plus(0)')})`,
    () => `.select(${number('.plus(0)')}).distinct()`,
    () => `.where(${generator.lambda(entity, [], scope => generator.test(scope, depth))}).select(r => r.id)`,
    () => `.orderBy(${number()}).take(7).select(r => r.id)`,
  );
  const memory = `.orderBy(r => r.id)${steps}`;
  return { set: `${entity}s`, database: `${memory}.toArray()`, memory };
}

export const nestingCases: fc.Arbitrary<OracleCase> = fc
  .gen()
  .map(draw => drawCase(new NestingGenerator(draw)));
