import { QueryError, UnsupportedError } from '../../errors/index.js';
import type { Node } from '../../expressions/node.js';
import type { RunOptions } from '../../sql/session.js';
import { prepareRead, whileReading, type Runner } from './execution.js';

export interface ExplainOptions extends RunOptions {
  /** Also runs the query, and reports its real times and row counts. */
  readonly analyze?: boolean | undefined;
}

export function planOf(node: Node, { analyze = false }: ExplainOptions = {}): Runner<string> {
  if (typeof analyze !== 'boolean')
    throw new QueryError('The option analyze of explain() must be true or false.');
  return async invocation => {
    const { context, options } = invocation;
    const { explain, title } = context.dialect;
    if (!explain)
      throw new UnsupportedError(`Mortise cannot ask ${title} for a plan. Give toSql() to its own tools.`);
    const { plan, values } = prepareRead(node, invocation);
    const statement = explain.statement(plan.sql, analyze);
    return explain.text(
      await whileReading(context, () => context.session.read(statement, plan.bind(values), options)),
    );
  };
}
