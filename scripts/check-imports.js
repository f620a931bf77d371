// Fails when a file under src/ imports from a layer above its own, or asks which database it is on.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const layers = [
  ['cli', 'testing'],
  ['database'],
  ['dialects'],
  ['migrations', 'scaffold'],
  ['unit-of-work'],
  ['query'],
  ['sql', 'schema'],
  ['expressions'],
  ['model'],
  ['errors'],
];
const browserSafe = ['expressions', 'model', 'errors'];
const specifiers = /^(?:import|export)\s[^;']*'([^']+)';|\bimport\('([^']+)'\)|^declare module '([^']+)'/gm;
const databaseCheck = /(?:[!=]==|\bcase) '(?:sqlite|postgres(?:ql)?|mysql|mariadb|mssql|sql server)'/i;

const source = fileURLToPath(new URL('../src', import.meta.url));
const depthOf = folder => layers.findIndex(layer => layer.includes(folder));

function* problemsOf(file) {
  const [folder, dialect] = file.split(sep);
  const text = readFileSync(join(source, file), 'utf8');
  if (depthOf(folder) < 0) yield 'is in a folder that has no layer';
  if (folder !== 'dialects' && databaseCheck.test(text)) yield 'asks which database it is on';

  for (const match of text.matchAll(specifiers)) {
    const specifier = match[1] ?? match[2] ?? match[3];
    if (specifier.startsWith('node:') && browserSafe.includes(folder)) {
      yield `imports ${specifier}, which a browser lacks`;
    }
    if (!specifier.startsWith('.')) continue;
    const target = relative(source, join(source, dirname(file), specifier)).split(sep);
    if (depthOf(target[0]) < depthOf(folder)) yield `imports ${specifier}, which is above it`;
    const betweenDialects = folder === 'dialects' && target[0] === 'dialects' && !dialect.endsWith('.ts');
    if (betweenDialects && target.length > 2 && ![dialect, 'shared'].includes(target[1])) {
      yield `imports ${specifier} from another dialect`;
    }
  }
}

// Files directly under src/ are the package's entry points, which may import anything.
const files = readdirSync(source, { recursive: true }).filter(f => f.endsWith('.ts') && f.includes(sep));
const problems = files.flatMap(file => [...problemsOf(file)].map(problem => `src/${file} ${problem}`));
console.log(problems.join('\n') || `Imports point down in all ${files.length} files.`);
process.exitCode = problems.length > 0 ? 1 : 0;
