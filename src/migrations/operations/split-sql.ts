import { isWord, significantTokens, type Lexicon, type Token } from '../../schema/sql-text.js';

const ROUTINES = ['TRIGGER', 'PROCEDURE', 'FUNCTION', 'EVENT'];
const OTHER_OBJECTS = ['TABLE', 'VIEW', 'INDEX', 'TYPE', 'DOMAIN', 'POLICY', 'RULE', 'SEQUENCE', 'SCHEMA'];
const LOOPS = ['IF', 'LOOP', 'WHILE', 'REPEAT', 'FOR'];

/** Whether the statement that starts here can have a body, in which a semicolon ends nothing. */
function hasBody(tokens: readonly Token[], start: number): boolean {
  if (isWord(tokens[start], 'BEGIN')) return isWord(tokens[start + 1], 'NOT');
  if (!isWord(tokens[start], 'CREATE', 'ALTER')) return false;
  for (
    let at = start;
    at < tokens.length && tokens[at].text !== ';' && !isWord(tokens[at], ...OTHER_OBJECTS);
    at++
  ) {
    if (isWord(tokens[at], ...ROUTINES)) return true;
  }
  return false;
}

/** The blocks that are open in a body. IF and the loops count only outside BEGIN, where nothing else encloses them. */
function track(open: string[], tokens: readonly Token[], at: number): void {
  const [previous, token, next] = [tokens[at - 1], tokens[at], tokens[at + 1]] as (Token | undefined)[];
  if (previous?.text === '.' || isWord(previous, 'END')) return;
  const isBare = open.every(block => block === 'flow');
  if (isWord(token, 'BEGIN', 'CASE')) open.push('block');
  else if (isWord(token, ...LOOPS) && isBare && isWord(previous, 'ROW', 'THEN', 'ELSE', 'DO'))
    open.push('flow');
  else if (isWord(token, ...LOOPS) && isBare && open.length > 0 && previous?.text === ';') open.push('flow');
  else if (isWord(token, 'END') && (isWord(next, ...LOOPS) ? isBare : closesBlock(tokens, at))) open.pop();
}

/** SQLite and MySQL allow a column called `end`, which stands where an operand does. */
function closesBlock(tokens: readonly Token[], at: number): boolean {
  const previous = tokens[at - 1];
  const isOperand = isWord(
    previous,
    'SET',
    'SELECT',
    'WHERE',
    'AND',
    'OR',
    'OF',
    'BY',
    'WHEN',
    'THEN',
    'ELSE',
  );
  return !isOperand && (previous.kind !== 'symbol' || [';', ')', ']'].includes(previous.text));
}

const BATCH_WORDS = ['DECLARE', 'BEGIN', 'WHILE', 'MERGE', 'PROC', ...ROUTINES];

/** A variable or a setting lasts for its batch, and a routine's body runs to the end of it. */
function mustStayTogether(batch: readonly Token[]): boolean {
  return batch.some(
    (token, at) =>
      isWord(token, ...BATCH_WORDS) ||
      (isWord(token, 'SET', 'IF') && (at === 0 || batch[at - 1].text === ';')),
  );
}

function splitBatches(sql: string, tokens: readonly Token[], lexicon: Lexicon): string[] {
  const batches: Token[][] = [[]];
  for (const token of tokens) {
    const line = (): string => sql.slice(sql.lastIndexOf('\n', token.start) + 1).split('\n', 1)[0];
    if (isWord(token, 'GO') && /^\s*go\s*(?:--.*)?$/is.test(line())) batches.push([]);
    else batches.at(-1)!.push(token);
  }
  return batches
    .filter(batch => batch.length > 0)
    .flatMap(batch => {
      const text = sql.slice(batch[0].start, batch.at(-1)!.start + batch.at(-1)!.text.length);
      return mustStayTogether(batch)
        ? text
        : splitStatements(text, { bracketNames: lexicon.bracketNames ?? false });
    });
}

/** The statements of a text, without their semicolons. Those that hold only comments are left out. */
export function splitStatements(sql: string, lexicon: Lexicon): string[] {
  const tokens = significantTokens(sql, lexicon);
  if (lexicon.batches) return splitBatches(sql, tokens, lexicon);
  const statements: string[] = [];
  for (let start = 0; start < tokens.length;) {
    const tracksBlocks = hasBody(tokens, start);
    const open: string[] = [];
    let end = start;
    for (let brackets = 0; end < tokens.length; end++) {
      const { text } = tokens[end];
      if (text === ';' && brackets === 0 && open.length === 0) break;
      if (text === '(' || text === ')') brackets += text === '(' ? 1 : -1;
      else if (tracksBlocks && brackets === 0) track(open, tokens, end);
    }
    if (end > start)
      statements.push(sql.slice(tokens[start].start, tokens[end - 1].start + tokens[end - 1].text.length));
    start = end + 1;
  }
  return statements;
}
