import type { ScriptSection } from '../../../schema/schema-dialect.js';
import { closeComment, type Lexicon } from '../../../schema/sql-text.js';

export function terminated(statement: string, lexicon: Lexicon, delimiter = ';'): string {
  return closeComment(statement, lexicon) + delimiter;
}

/** The opening lines, and each section under its title. */
export function scriptText(
  opening: readonly string[],
  sections: readonly ScriptSection[],
  linesOf: (section: ScriptSection) => readonly string[],
): string {
  const blocks = sections.map(section => [`-- ${section.title.replace(/\s+/g, ' ')}`, ...linesOf(section)]);
  return paragraphs([opening, ...blocks].map(lines => lines.join('\n')));
}

export function paragraphs(texts: readonly string[]): string {
  return `${texts.filter(text => text !== '').join('\n\n')}\n`;
}
