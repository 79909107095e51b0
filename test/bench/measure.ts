export async function timed(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The median time of `count` runs. */
export async function typical(count, work) {
  const times = [];
  for (let round = 0; round < count; round++) times.push(await timed(() => work(round)));
  return median(times);
}

export function ms(value) {
  return `${Number(value.toPrecision(3))} ms`;
}

/** Prints a row of the report. `ratio` is compared with a target that it must reach, or stay under. */
export function row(work, ours, theirs, ratio, { least, most } = {}) {
  const met = least ? ratio >= least : ratio <= most;
  const verdict =
    ratio === undefined
      ? ''
      : `${ratio.toFixed(most ? 2 : 1)}x, ${least ? `at least ${least}` : `at most ${most}`}: ${met ? 'met' : 'MISSED'}`;
  console.log(`| ${work} | ${ours} | ${theirs ?? ''} | ${verdict} |`);
}
