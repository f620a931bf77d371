import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Model } from '../model/model.js';
import { CommandError } from './command-error.js';
import type { ModelConfig, ModelsConfig } from './config.js';
import { isFile, shownPath } from './files.js';
import type { Exports } from './module-loader.js';

export const CONFIG_FILES = ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'].map(
  extension => `mortise.config.${extension}`,
);

type Shape = 'string' | 'object' | 'function' | 'strings';
type Settings = { readonly [name: string]: readonly Shape[] | Settings };

const SHARED: Settings = {
  url: ['string', 'object', 'function'],
  connections: ['object'],
  options: ['object'],
};
const OF_A_MODEL: Settings = {
  model: ['object'],
  ...SHARED,
  migrations: ['string'],
  migrationsTable: { name: ['string'], schema: ['string'] },
  seed: ['function', 'object'],
  generate: {
    repositories: { interfaces: ['string'], implementations: ['string'] },
    dtos: {
      out: ['string'],
      shapes: { '*': { sets: ['strings'], include: ['strings'], exclude: ['strings'] } },
    },
    importExtension: ['string'],
  },
};
const SHAPE_TITLES: Readonly<Record<Shape, string>> = {
  string: 'a string',
  object: 'an object',
  function: 'a function',
  strings: 'a list of strings',
};

/** Only the current folder is searched: from any other, a relative SQLite path would name another file. */
export function findConfigFile(given: string | undefined): string | undefined {
  if (given === undefined) return CONFIG_FILES.map(name => resolve(name)).find(path => existsSync(path));
  if (!isFile(given)) throw new CommandError(`The configuration file ${given} does not exist.`);
  return resolve(given);
}

/** The settings of each model, by name. A lone model has the empty name. */
export function readModelConfigs(exports: Exports, file: string): Map<string, ModelConfig> {
  const fail = (problem: string): never => {
    throw new CommandError(`${shownPath(file)}: ${problem}.`);
  };
  const config = (exports.default ?? exports) as ModelConfig | ModelsConfig;
  if (typeof config !== 'object' || !('models' in config || 'model' in config)) {
    fail('it must end in export default defineConfig({ model, ... })');
  }
  const problem = problemIn(
    config,
    'models' in config ? { ...SHARED, models: { '*': OF_A_MODEL } } : OF_A_MODEL,
    [],
  );
  if (problem) fail(problem);

  const configs = 'models' in config ? withSharedSettings(config) : new Map([['', config]]);
  if (configs.size === 0) fail('models is empty');
  for (const [name, { model }] of configs) {
    if (!(model instanceof Model))
      fail(`${name && `models.${name}.`}model must be what defineModel gives. Check its import`);
  }
  return configs;
}

function withSharedSettings({ models = {}, ...shared }: ModelsConfig): Map<string, ModelConfig> {
  return new Map(
    Object.entries(models).map(([name, own]) => [
      name,
      {
        migrations: `migrations/${name}`,
        ...shared,
        ...own,
        connections: { ...shared.connections, ...own?.connections },
      },
    ]),
  );
}

function hasShape(value: unknown, shape: Shape): boolean {
  if (shape === 'strings') return Array.isArray(value) && value.every(item => typeof item === 'string');
  return typeof value === shape && value !== null && !Array.isArray(value);
}

/** Nothing checks the file's types when it runs, and a misspelled `url` would send a command to another database. */
function problemIn(value: unknown, expected: Settings[string], path: readonly string[]): string | undefined {
  if (value === undefined) return undefined;
  const shapes: readonly Shape[] = Array.isArray(expected) ? expected : ['object'];
  if (!shapes.some(shape => hasShape(value, shape))) {
    return `${path.join('.')} must be ${shapes.map(shape => SHAPE_TITLES[shape]).join(' or ')}`;
  }
  if (Array.isArray(expected)) return undefined;
  const known = new Map(Object.entries(expected as Settings));
  const problems = Object.entries(value as object).map(([name, item]) => {
    const inner = known.get(name) ?? known.get('*');
    return inner
      ? problemIn(item, inner, [...path, name])
      : `${[...path, name].join('.')} is not a setting. Use ${[...known.keys()].join(', ')}`;
  });
  return problems.find(Boolean);
}
