/** Runs one benchmark in the SDK's three passes: it verifies each step, counts its storage, and then times it. */
import type { BenchmarkAnswer, BenchmarkCall, BenchmarkSample, DeclaredBenchmark } from '../sandbox';
import type { Samples } from './analyse';
import type { Observation } from './fit';
import { keyOfStep, stepsOf, type Step } from './steps';

export interface Plan {
  readonly steps: number;
  readonly repeat: number;
}

export type Stopped = Exclude<BenchmarkAnswer, { samples: unknown }> & { readonly at: Step['values'] };

/** V8 optimises what has run for a while. Each benchmark gets up to this many runs, or this long, before it is timed. */
const WARM_UP = { runs: 200, ms: 150 };
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** In an order that jumps about, so that a machine that gets faster or slower does not tilt the line. */
function scattered<T>(items: readonly T[]): T[] {
  return items
    .map((item, at) => ({ item, rank: (at * GOLDEN_RATIO) % 1 }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ item }) => item);
}

/** It ends at the first step that fails. A step that the benchmark skips has no samples. */
export async function measure(
  { crate, instance, name, components }: DeclaredBenchmark,
  plan: Plan,
  dispatch: (call: BenchmarkCall) => Promise<BenchmarkAnswer>,
  report: (fraction: number) => void,
): Promise<Samples | Stopped> {
  const steps = stepsOf(components, plan.steps);
  const [total, counts] = [steps.length * (plan.repeat + 2), new Map<string, BenchmarkSample | undefined>()];
  let done = 0;
  const run = async (
    { values }: Step,
    pass: BenchmarkCall['pass'],
    repeats = 1,
  ): Promise<BenchmarkSample[] | Stopped> => {
    const answer = await dispatch({ crate, instance, name, values, pass, repeats });
    return 'samples' in answer ? answer.samples : { ...answer, at: values };
  };

  for (const step of steps) {
    // These two passes give the same whenever they are run.
    if (!counts.has(keyOfStep(step))) {
      const verified = await run(step, 'verify');
      const samples = Array.isArray(verified) ? await run(step, 'count') : verified;
      if (!Array.isArray(samples)) return samples;
      counts.set(keyOfStep(step), samples[0]);
    }
    report((done += 2) / total);
  }
  const counted = steps.flatMap((step) => {
    const sample = counts.get(keyOfStep(step));
    return sample ? { ...step, sample } : [];
  });

  const last = counted.at(-1);
  const until = performance.now() + WARM_UP.ms;
  for (let runs = 0; last && runs < WARM_UP.runs && performance.now() < until; runs++)
    await run(last, 'time');

  const timed: Observation[] = [];
  for (const { component, values } of scattered(counted)) {
    const samples = await run({ values }, 'time', plan.repeat);
    if (!Array.isArray(samples)) return samples;
    timed.push(...samples.map(({ nanoseconds }) => ({ component, values, result: nanoseconds })));
    report((done += plan.repeat) / total);
  }
  return { counted, timed };
}
