/** `palletscope benchmark`. */
import { codeOf, messageOf, plural, type Unchecked } from '../base';
import { fitText, valuesText, type BenchmarkEnding } from '../bench';
import { benchmark, type BenchmarkArgument } from '../operations';
import type { Session } from '../session';
import { print, shownPath, warn } from './print';

function linesOf(ending: BenchmarkEnding): string[] {
  const title = `${ending.benchmark.pallet}.${ending.benchmark.name}`;
  if (ending.status === 'skipped') return [`skip ${title}`];
  if (ending.status === 'failed') {
    const { error, at = {} } = ending.benchmark;
    const values = valuesText(at);
    return [`FAIL ${title}${values ? ` at ${values}` : ''}`, `${error.name}: ${error.docs}`];
  }
  const { reads, writes, proofSize, time, warnings } = ending.benchmark;
  return [
    `ok   ${title}`,
    `reads:  ${fitText(reads, 'count')}`,
    `writes: ${fitText(writes, 'count')}`,
    `proof:  ${fitText(proofSize, 'bytes')}`,
    `time:   ${fitText(time, 'time')}`,
    ...warnings.map((warning) => `warning: ${warning}`),
  ];
}

/** Resolves to whether all of them ran. Without a runtime, it takes the bundled one. */
export async function runBenchmarkCommand(
  session: Session,
  given: Unchecked<BenchmarkArgument>,
  asJson = false,
): Promise<boolean> {
  const argument = { ...given, runtime: given.runtime ?? session.environment.assets.bundledChecksBuild };
  const onEnd = asJson
    ? undefined
    : (ending: BenchmarkEnding): void => print(linesOf(ending).join('\n       '));
  try {
    const result = await benchmark({ session, chain: session.chain() }, argument, { onEnd });
    const { benchmarks, skipped, files, notes } = result;
    const failed = benchmarks.filter((each) => 'error' in each).length;
    const counts = `${plural(benchmarks.length - failed, 'benchmark')} measured, ${failed} failed, ${skipped.length} skipped`;
    print(
      asJson
        ? JSON.stringify(result, null, 2)
        : ['', ...files.map((file) => `Wrote ${shownPath(file)}`), ...notes, counts].join('\n'),
    );
    return !failed;
  } catch (error) {
    if (codeOf(error) === 'bad-input') throw error;
    warn(messageOf(error));
    return false;
  }
}
