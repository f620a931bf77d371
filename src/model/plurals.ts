import pluralize from 'pluralize';

// The library's rules are global to the process, so the words it gets wrong are kept here instead.
const IRREGULAR: readonly (readonly [singular: string, plural: string])[] = [
  ['fez', 'fezzes'],
  ['criterion', 'criteria'],
  ['cookie', 'cookies'],
  ['lens', 'lenses'],
  ['canvas', 'canvases'],
];

const LAST_WORD = /(?:[A-Z]?[a-z]+|[A-Z]+)$/;

function inflect(name: string, form: 0 | 1, fallback: (word: string) => string): string {
  return name.replace(LAST_WORD, word => {
    const irregular = IRREGULAR.find(forms => forms.includes(word.toLowerCase()))?.[form];
    return irregular ? word[0] + irregular.slice(1) : fallback(word);
  });
}

/** Inflects the last word of a name: `invoiceLines` gives `invoiceLine`. */
export function singular(name: string): string {
  return inflect(name, 0, pluralize.singular);
}

export function plural(name: string): string {
  return inflect(name, 1, pluralize.plural);
}
