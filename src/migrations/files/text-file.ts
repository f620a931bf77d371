import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import type { Jiti, JitiOptions } from 'jiti';

/** Windows PowerShell's `>` and Notepad's "Unicode" write UTF-16; other tools leave out its byte-order mark. */
function encodingOf(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}

/** The text of a file that a person saved. Bytes that its encoding lacks become U+FFFD. */
export function readTextFile(path: string): string {
  const bytes = readFileSync(path);
  return new TextDecoder(encodingOf(bytes)).decode(bytes);
}

/** As `readTextFile`, but it refuses code in a code page, whose strings would silently lose their letters. */
export function readSourceFile(path: string): string {
  const text = readTextFile(path);
  const line = text
    .split('\n')
    .findIndex(content => content.includes('\ufffd') && !/^\s*(?:\/\/|\/?\*)/.test(content));
  if (line < 0 || isUtf8(readFileSync(path))) return text;
  throw new Error(
    `Line ${line + 1} of ${relative('', path)} is not in UTF-8 or UTF-16. Save the file as UTF-8.`,
  );
}

/** For the `transform` option of jiti, which by itself takes every file for UTF-8. */
export function decodingTransform(compiler: Jiti): JitiOptions['transform'] {
  return options => ({ code: compiler.transform({ ...options, source: readSourceFile(options.filename!) }) });
}
