import type { EntityMember } from '../../model/metadata.js';
import { Node, sequenceOf, typeOfEntity, type NodeType } from '../node.js';

function typeOfMember(member: EntityMember): NodeType {
  if (member.kind === 'property') return member.type;
  if (member.kind === 'owned') return { kind: 'owned', owned: member };
  const target = typeOfEntity(member.target);
  return member.isCollection ? sequenceOf(target) : target;
}

/** A property, owned object or navigation of an entity or an owned object. */
export function memberNode(holder: Node, member: EntityMember): Node {
  return new Node('member', member, [holder], typeOfMember(member));
}

/** A field of a projected object, or the key of a group. */
export function fieldNode(holder: Node, name: string, type: NodeType): Node {
  return new Node('member', name, [holder], type);
}
