import { ModelError } from '../../errors/index.js';
import { findProperty, type EntityType, type Property } from '../metadata.js';
import { joinWords } from '../naming.js';
import { singular } from '../plurals.js';
import { requireProperties, sameProperties } from './build-context.js';

export function resolveKey(type: EntityType): void {
  const marked = type.properties.filter(property => property.isKey && property.declaredBy === type);
  const option = type.options.key;
  if (type.base) {
    if (marked.length > 0 || option !== undefined) {
      throw new ModelError(`${type.name} inherits its key from ${type.root.name} and cannot declare one.`);
    }
    return;
  }

  const key = option ? requireProperties(type, option, `The key of ${type.name}`) : marked;
  const stray = marked.find(property => option === false || !key.includes(property));
  if (stray)
    throw new ModelError(`${stray.label} has .key(), but the key option of ${type.name} leaves it out.`);
  setKey(type, key.length > 0 || option === false || !type.table ? key : [conventionalKey(type)]);
}

export function setKey(type: EntityType, key: readonly Property[]): void {
  for (const property of key) {
    checkKeyPart(property);
    if (property.nullable)
      throw new ModelError(`${property.label} is part of the key and cannot be nullable.`);
    property.isKey = true;
  }
  type.key = key;
}

export function addAlternateKey(type: EntityType, key: readonly Property[]): readonly Property[] {
  const known = [type.key, ...type.alternateKeys].find(other => sameProperties(other, key));
  if (known) return known;
  key.forEach(checkKeyPart);
  type.alternateKeys.push(key);
  return key;
}

function checkKeyPart({ type, label, owner }: Property): void {
  if (type.kind === 'json' || type.kind === 'array' || owner) {
    throw new ModelError(`${label} cannot be part of a key: it is JSON, an array or inside an owned object.`);
  }
}

/** `id` or `<entity>Id`, generated when it is an integer or a UUID with no value from elsewhere. */
function conventionalKey(type: EntityType): Property {
  const key = findProperty(type, 'id') ?? findProperty(type, joinWords(singular(type.name), 'id'));
  if (!key) {
    throw new ModelError(`${type.name} has no key. Mark a property with .key(), or say { key: false }.`);
  }
  if (!key.default && !key.computed) {
    if (key.type.kind === 'uuid') key.generated = 'uuid';
    if (key.type.kind === 'int' || key.type.kind === 'bigint') key.generated = 'identity';
  }
  return key;
}
