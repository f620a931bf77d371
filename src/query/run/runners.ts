import { NotFoundError, QueryError } from '../../errors/index.js';
import { describeNode, itemType, Node, sequenceOf } from '../../expressions/node.js';
import { constant } from '../../expressions/nodes/operands.js';
import { lambda } from '../../expressions/stand-ins/lambda.js';
import { INT } from '../../model/value-type.js';
import { after } from '../read/fetch.js';
import { prepareRead, readRows, resultsOf, runQuery, whileReading, type Runner } from './execution.js';

const ONE = constant(1);
const TWO = constant(2);

function limited(source: Node, count: Node, inAnyOrder: boolean): Node {
  return new Node('take', inAnyOrder, [source, count], source.type);
}

export function notFound(source: Node, call: string, lenientCall: string): NotFoundError {
  return new NotFoundError(
    `${call}() found no row of ${describeNode(source)}. Use ${lenientCall}() if there may be none.`,
  );
}

export function allRows<Result>(source: Node): Runner<Result[]> {
  return invocation => runQuery(source, invocation) as Result[];
}

/** With `call`, no row is an error that names it. */
export function firstRow<Result>(source: Node, call?: string): Runner<Result> {
  const node = limited(source, ONE, false);
  return invocation =>
    after(runQuery(node, invocation), results => {
      if (results.length === 0 && call) throw notFound(source, call, `${call}OrNull`);
      return (results[0] ?? null) as Result;
    });
}

export function singleRow<Result>(source: Node, isRequired: boolean): Runner<Result> {
  const node = limited(source, TWO, true);
  return invocation => {
    const prepared = prepareRead(node, invocation);
    invocation.context.watcher?.(prepared.plan.sql, invocation.context.tracker);
    return whileReading(invocation.context, () =>
      after(readRows(prepared, invocation), rows => {
        if (rows.length === 0 && isRequired) throw notFound(source, 'single', 'singleOrNull');
        if (rows.length > 1) {
          throw new QueryError(
            `Several rows of ${describeNode(source)} match, where one was expected. Use first() to take one.`,
            {
              code: 'MORE_THAN_ONE_ROW',
            },
          );
        }
        return after(resultsOf(rows, prepared, invocation), results => (results[0] ?? null) as Result);
      }),
    );
  };
}

/** Whether the query's having a row is what was `expected`. */
export function rowExists(source: Node, expected: boolean): Runner<boolean> {
  const ones = new Node(
    'select',
    undefined,
    [
      source,
      lambda(
        () => {},
        () => ONE,
        itemType(source),
      ),
    ],
    sequenceOf(INT),
  );
  const node = limited(ones, ONE, true);
  return invocation => after(runQuery(node, invocation), results => results.length > 0 === expected);
}

export function aggregateValue<Result>(node: Node): Runner<Result> {
  return invocation => after(runQuery(node, invocation), results => results[0] as Result);
}
