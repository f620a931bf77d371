import { startChild } from './child.js';

/** Starts a process for each contender, hands them to `work`, and ends them. */
export async function withEntrants(contenders, { database, url }, poolSize, work) {
  const entrants = contenders.map(contender => ({
    ...contender,
    child: startChild('./contender-process.js'),
  }));
  try {
    await Promise.all(
      entrants.map(({ child, file, driver }) =>
        child.call('open', file, { database, driver, url, poolSize }),
      ),
    );
    const result = await work(entrants);
    await Promise.all(entrants.map(({ child }) => child.call('close')));
    return result;
  } finally {
    await Promise.all(entrants.map(({ child }) => child.stop()));
  }
}

/** The number of the way that scores lowest. */
export async function bestWay(count, score) {
  const scores = [];
  for (let way = 0; way < count; way++) scores.push(await score(way));
  return scores.indexOf(Math.min(...scores));
}
