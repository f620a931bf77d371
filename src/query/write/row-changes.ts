import { Node, UNTYPED } from '../../expressions/node.js';
import { entityOfItems } from '../../expressions/nodes/steps.js';
import { INT } from '../../model/value-type.js';
import { prepare } from '../cache/prepare.js';
import { planSetWrite } from '../plan/set-writes.js';
import { whileReading, type Invocation } from '../run/execution.js';
import type { Stamped } from '../scoping/stamper.js';
import { storedValueNode } from './assignments.js';

const NO_ASSIGNMENTS = new Node('lambda', 0, [new Node('record', false, [], UNTYPED)], UNTYPED);

/** Runs an `update` or a `delete` node, and gives the number of rows. */
export async function runWrite(node: Node, { context, parameters, options }: Invocation): Promise<number> {
  const { plan, values } = prepare(context, node, parameters, planSetWrite);
  return (await whileReading(context, () => context.session.write(plan.sql, plan.bind(values), options)))
    .rowCount;
}

/** An update of the rows by the assignments, and by the stamps for whatever those do not set. */
export function updateNode(rows: Node, stamps: Stamped, assignments: Node = NO_ASSIGNMENTS): Node {
  const type = entityOfItems(rows, 'executeUpdate');
  if (stamps.length === 0) return new Node('update', type, [rows, assignments], INT);
  const fields = assignments.args[0].args;
  const more = stamps
    .filter(([property]) => !fields.some(field => field.detail === property))
    .map(
      ([property, value]) => new Node('field', property, [storedValueNode(value, property)], property.type),
    );
  const record = new Node('record', false, [...fields, ...more], UNTYPED);
  return new Node('update', type, [rows, new Node('lambda', assignments.detail, [record], UNTYPED)], INT);
}
