import { columnsStoredWith } from '../model/build/name-clashes.js';
import type { EntityType, ForeignKey, ModelMetadata, Property } from '../model/metadata.js';
import type { ValueType } from '../model/value-type.js';
import { NameScope } from './identifiers.js';

/** Words that Mermaid reads as its own where an attribute's name should be. */
const KEY_MARKS = /^(?:PK|FK|UK)$/i;

/** The model as a Mermaid entity-relationship diagram. Join tables show as many-to-many lines. */
export function mermaidDiagram({ entities }: ModelMetadata): string {
  const shown = entities.filter(type => type.role !== 'join');
  return ['erDiagram', ...shown.flatMap(box), ...shown.flatMap(lines), ''].join('\n');
}

function text(value: string): string {
  return `"${value.replace(/["%\\\p{Cc}]+/gu, ' ')}"`;
}

function box(type: EntityType): string[] {
  const names = new NameScope(name => KEY_MARKS.test(name));
  const own = columnsStoredWith(type).filter(property => property.declaredBy === type);
  const attributes = own.map(property => {
    const name = property.name.replace(/[^\p{L}\p{N}_]/gu, '_').replace(/^\d/, '_$&');
    const note = [property.nullable && 'nullable', property.comment].filter(Boolean).join('; ');
    const parts = [
      typeName(property.type),
      names.claim(name, `${name}_`),
      marks(type, property),
      note && text(note),
    ];
    return `    ${parts.filter(Boolean).join(' ')}`;
  });
  return [`  ${text(type.name)} {`, ...attributes, '  }'];
}

function typeName({ kind, element, length }: ValueType): string {
  if (element) return `${typeName(element)}[]`;
  return length === undefined ? kind : `${kind}(${length})`;
}

function marks(type: EntityType, property: Property): string {
  const uniques = [
    ...type.alternateKeys,
    ...type.indexes.filter(index => index.unique).map(index => index.parts.map(part => part.on)),
  ];
  return [
    property.isKey && 'PK',
    type.foreignKeys.some(key => key.properties.includes(property)) && 'FK',
    uniques.some(parts => parts.length === 1 && parts[0] === property) && 'UK',
  ]
    .filter(Boolean)
    .join(', ');
}

function line(from: EntityType, ends: string, to: EntityType, label: string): string {
  return `  ${text(from.name)} ${ends} ${text(to.name)} : ${text(label)}`;
}

function foreignKeyLine(key: ForeignKey): string {
  const label =
    (key.toPrincipal ?? key.toDependents)?.name ?? key.properties.map(part => part.name).join(', ');
  return line(
    key.principal,
    `${key.required ? '||' : '|o'}--${key.unique ? 'o|' : 'o{'}`,
    key.dependent,
    label,
  );
}

function lines(type: EntityType): string[] {
  const joins = type.navigations.filter(
    navigation =>
      navigation.kind === 'manyToMany' &&
      navigation.declaredBy === type &&
      navigation.join.role === 'join' &&
      navigation.join.name === navigation.label,
  );
  return [
    ...(type.base ? [line(type.base, '||--o|', type, 'is a')] : []),
    ...type.foreignKeys.filter(key => key.dependent === type).map(foreignKeyLine),
    ...joins.map(navigation => line(type, '}o--o{', navigation.target, navigation.name)),
  ];
}
