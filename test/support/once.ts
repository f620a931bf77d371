import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { inject } from 'vitest';

/** A folder that is filled once a run. The worker that creates it fills it, and the others wait for the outcome. */
export async function filledOnce(name: string, fill: (folder: string) => Promise<void>): Promise<string> {
  const folder = join(inject('scratch'), name);
  const [done, failed] = [`${folder}.done`, `${folder}.failed`];
  const isFirst = mkdirSync(folder, { recursive: true }) !== undefined;
  if (isFirst) {
    await fill(folder).then(
      () => writeFileSync(done, ''),
      (error: Error) => writeFileSync(failed, error.message),
    );
  }
  while (!existsSync(done)) {
    if (existsSync(failed)) throw new Error(`Making the ${name} failed: ${readFileSync(failed, 'utf8')}`);
    await setTimeout(100);
  }
  return folder;
}
