import { OFFLINE_DIALECTS, offlineDialectOf } from '../../dialects/offline.js';
import { ConnectionError } from '../../errors/index.js';
import type { SchemaDialect } from '../../schema/schema-dialect.js';
import type { Dialect } from '../../sql/dialect.js';
import { CommandError } from '../command-error.js';
import { writeFiles } from '../files.js';
import type { Project } from '../project.js';
import { print } from '../terminal.js';
import type { CommonOptions } from './options.js';

export interface ScriptOptions extends CommonOptions {
  readonly dialect?: string;
}

const REMEDY = `To write a script without a database, pass --dialect with one of ${Object.keys(OFFLINE_DIALECTS).join(', ')}.`;

async function configuredDialect(project: Project): Promise<Dialect> {
  const source = await project.findSource();
  if (source === undefined) throw new CommandError(`No database is named. ${REMEDY}`);
  const known = await offlineDialectOf(source);
  if (known) return known;
  try {
    return await project.withDatabase(async session => session.dialect);
  } catch (error) {
    throw error instanceof ConnectionError
      ? new CommandError(`${error.message} ${REMEDY}`, { cause: error })
      : error;
  }
}

export async function schemaDialectFor(project: Project, { dialect }: ScriptOptions): Promise<SchemaDialect> {
  return (
    await (dialect === undefined ? configuredDialect(project) : OFFLINE_DIALECTS[dialect]())
  ).loadSchemaDialect();
}

/** Prints the text, or writes it where `--out` says. */
export function deliver(text: string, { out, force }: CommonOptions): void {
  if (out === undefined) print(text.trimEnd());
  else print(`Wrote ${writeFiles('.', [{ path: out, text }], force)[0]}.`);
}
