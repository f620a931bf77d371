export function percentile(values, share) {
  const sorted = Float64Array.from(values).sort();
  const position = (sorted.length - 1) * share;
  const below = sorted[Math.floor(position)];
  return below + (sorted[Math.ceil(position)] - below) * (position % 1);
}

export const median = values => percentile(values, 0.5);

export const rounded = value => Number(value.toPrecision(4));

/** `spread` is the interquartile range as a share of the median. */
export function summary(samples) {
  const middle = median(samples);
  const spread = (percentile(samples, 0.75) - percentile(samples, 0.25)) / middle;
  return { median: rounded(middle), spread: Number(spread.toFixed(3)), samples: samples.map(rounded) };
}

/** The items in the order of a round. Each round starts one further on, so that none always follows another's mess. */
export function inTurn(items, round) {
  const start = round % items.length;
  const rotated = [...items.slice(start), ...items.slice(0, start)];
  return round % 2 === 0 ? rotated : rotated.reverse();
}
