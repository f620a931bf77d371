import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { starterProject } from './workspace.js';

const { asked, answers, CANCEL } = vi.hoisted(() => ({
  asked: [] as string[],
  answers: [] as unknown[],
  CANCEL: Symbol('Ctrl+C'),
}));

vi.mock('@clack/prompts', () => {
  const answer = async ({ message, options = [] }) => {
    asked.push([message, ...options.map(({ label }) => label)].join(' | '));
    return answers.shift();
  };
  return { confirm: answer, select: answer, isCancel: value => value === CANCEL };
});

const streams = [process.stdin, process.stderr];
const wereTerminals = streams.map(stream => stream.isTTY);

beforeEach(() => {
  asked.length = 0;
  for (const stream of streams) stream.isTTY = true;
});
afterEach(() => streams.forEach((stream, at) => (stream.isTTY = wereTerminals[at])));

it('drops a database only on a yes', async () => {
  const project = await starterProject();
  await project.ok('database', 'reset');
  expect(asked).toEqual([]);

  answers.push(false, CANCEL, true);
  const outcomes = [];
  for (const _ of [1, 2, 3])
    outcomes.push([(await project.run('database', 'drop')).code, project.has('app.db')]);
  expect(outcomes).toEqual([
    [130, true],
    [130, true],
    [0, false],
  ]);
  expect(asked[0]).toMatch(/^This will delete the SQLite database ".*app\.db" with all of its data/);
});

it('asks whether a column was renamed, and writes nothing if the loss is declined', async () => {
  const project = await starterProject();
  await project.ok('migrations', 'add', 'initial');
  project.edit('src/model.ts', 'title: t.string(160)', 'name: t.string(160)');

  answers.push(1, false);
  expect((await project.run('migrations', 'add', 'next')).code).toBe(130);
  expect(asked[0]).toBe(
    'The column albums.title is no longer in the model. What happened to it? | Renamed to name: keep its data | Dropped: delete its data',
  );
  expect(readdirSync(join(project.folder, 'migrations'))).toHaveLength(2);

  answers.push(0);
  expect(project.read((await project.json('migrations', 'add', 'next')).file)).toContain('renameColumn');

  answers.push(false);
  expect((await project.run('migrations', 'remove')).code).toBe(130);
  expect(asked.at(-1)).toMatch(/^This will delete migrations.\d+_next\.ts/);
});
