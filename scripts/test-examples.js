// Checks each example's types and migrations, and runs its tests on every database that answers.
import { spawnSync } from 'node:child_process';
import { userInfo } from 'node:os';
import { connect, defineModel } from '../dist/index.js';

const EXAMPLES = ['autolot', 'spystore'];
const COMMANDS = ['npm run --silent typecheck', 'npm run --silent check:migrations', 'npm test --silent'];

const SERVERS = {
  MORTISE_TEST_POSTGRES: [userInfo().username, 'postgres'].map(
    user => `postgres://${encodeURIComponent(user)}@127.0.0.1:5432/postgres`,
  ),
  MORTISE_TEST_MYSQL: ['mysql://root@127.0.0.1:3306/mysql'],
};

async function firstThatAnswers(urls) {
  for (const url of urls) {
    const db = await connect(defineModel({}), url, { pool: { acquireTimeout: 3000 } }).catch(() => undefined);
    await db?.close();
    if (db) return url;
  }
  return '';
}

for (const [variable, usualUrls] of Object.entries(SERVERS))
  process.env[variable] ||= await firstThatAnswers(usualUrls);
const missing = Object.keys(SERVERS).filter(variable => !process.env[variable]);
if (missing.length > 0) {
  console.error(`No server answers for ${missing.join(' and ')}, so its tests cannot run.`);
  if (process.env.MORTISE_TEST_REQUIRE_ALL) process.exit(1);
}

for (const example of EXAMPLES) {
  const cwd = new URL(`../examples/${example}`, import.meta.url);
  for (const command of COMMANDS) {
    const { status } = spawnSync(command, { cwd, shell: true, stdio: 'inherit' });
    if (status !== 0) process.exit(status ?? 1);
  }
}
