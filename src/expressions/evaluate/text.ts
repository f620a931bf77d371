const NOT_ASCII = /[^ -~]/;

/** One character gives one character, as in SQL: `ß` stays, and a sigma takes no final form. */
function mapCharacters(text: string, map: (text: string) => string): string {
  if (!NOT_ASCII.test(text)) return map(text);
  return Array.from(text, character => {
    const mapped = map(character);
    return mapped.length === character.length ? mapped : character;
  }).join('');
}

export function lowerCase(text: string): string {
  return mapCharacters(text, part => (part === 'İ' ? 'i' : part.toLowerCase()));
}

export function upperCase(text: string): string {
  return mapCharacters(text, part => part.toUpperCase());
}

export function trimSpaces(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && text[start] === ' ') start++;
  while (end > start && text[end - 1] === ' ') end--;
  return text.slice(start, end);
}

const ANY_TEXT = Symbol('%');
const ANY_CHARACTER = Symbol('_');

function likeTokens(pattern: string): (string | symbol)[] {
  return Array.from(pattern.matchAll(/\\(.)|(.)/gsu), ([, escaped, plain]) =>
    plain === '%' ? ANY_TEXT : plain === '_' ? ANY_CHARACTER : (escaped ?? plain),
  );
}

/** Goes back only to the latest `%`, so no pattern takes more than quadratic time. */
export function isLike(text: string, pattern: string): boolean {
  const [characters, tokens] = [Array.from(text), likeTokens(pattern)];
  let [at, token, wildcard, resume] = [0, 0, -1, 0];
  while (at < characters.length) {
    if (tokens[token] === ANY_TEXT) [wildcard, resume] = [token++, at];
    else if (tokens[token] === ANY_CHARACTER || tokens[token] === characters[at])
      [at, token] = [at + 1, token + 1];
    else if (wildcard >= 0) [at, token] = [++resume, wildcard + 1];
    else return false;
  }
  return tokens.slice(token).every(rest => rest === ANY_TEXT);
}
