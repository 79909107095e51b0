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

export function times(ratio) {
  return `${Number(ratio.toPrecision(3))}×`;
}

/** Prints a row of the report. */
export function row(work, ours, theirs = '', ratio = '') {
  console.log(`| ${work} | ${ours} | ${theirs} | ${ratio} |`);
}
