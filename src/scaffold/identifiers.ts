import { camelCase, kebabCase } from 'change-case';
import { plural, singular } from '../model/plurals.js';
import { isIdentifier } from './code/syntax.js';

/** Names that generated code, or any code beside it, needs for their usual meaning. */
const RESERVED_CLASS_NAMES: ReadonlySet<string> = new Set([
  ...['Array', 'BigInt', 'Boolean', 'Date', 'Decimal', 'Error', 'Function', 'Infinity', 'Map', 'Math'],
  ...[
    'NaN',
    'Number',
    'Object',
    'Partial',
    'Pick',
    'Promise',
    'Record',
    'Set',
    'String',
    'Symbol',
    'Uint8Array',
  ],
]);
const RESERVED_PROPERTY_NAMES: ReadonlySet<string> = new Set([
  ...Object.getOwnPropertyNames(Object.prototype),
  ...['then', 'toJSON'],
]);
/** `index` is the folder's own entry; Windows refuses the others. */
const RESERVED_FILE_NAME = /^(?:index|con|prn|aux|nul|com\d|lpt\d)$/;
const MASS_NOUN = /(?:data|Data|info|Info)$/;

/** Hands out names that differ from each other and from the reserved ones. */
export class NameScope {
  private readonly taken = new Set<string>();

  constructor(readonly isReserved: (name: string) => boolean = () => false) {}

  /** The first of the candidates that is free, or else the last one with a number. */
  claim(...candidates: string[]): string {
    let name = candidates.find(candidate => this.isFree(candidate));
    for (let number = 2; name === undefined; number++) {
      if (this.isFree(candidates.at(-1)! + number)) name = candidates.at(-1)! + number;
    }
    this.taken.add(name);
    return name;
  }

  private isFree(name: string): boolean {
    return !this.taken.has(name) && !this.isReserved(name);
  }
}

export const classScope = (): NameScope => new NameScope(name => RESERVED_CLASS_NAMES.has(name));
export const memberScope = (): NameScope => new NameScope(name => RESERVED_PROPERTY_NAMES.has(name));
export const fileScope = (): NameScope => new NameScope(name => RESERVED_FILE_NAME.test(name));

/** `unit_price`, `UnitPrice` and `Unit Price` give `unitPrice`. `fallback` starts a name that cannot stand alone. */
export function camelName(name: string, fallback: string): string {
  const words = camelCase(name.normalize('NFC'), { mergeAmbiguousCharacters: true, locale: false });
  const cleaned = words.replace(/\P{ID_Continue}/gu, '');
  return isIdentifier(cleaned) ? cleaned : fallback + cleaned;
}

export function capitalized(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

export function singularName(name: string): string {
  return MASS_NOUN.test(name) ? name : singular(name) || name;
}

export function pluralName(name: string): string {
  return MASS_NOUN.test(name) ? name : plural(name);
}

export function fileName(identifier: string): string {
  return kebabCase(identifier, { locale: false }) || 'entity';
}
