/** `npm run bench`, or `npm run bench -- peers state` for some parts. docs/performance.md gives the method. */
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { nodeProgram } from '../support/node';
import { measureBenchmarks } from './benchmarks';
import { measureDecoding, measureLargeState, measureLibrary, measureSandbox } from './core';
import { measureDebugger, measureLongCall } from './debugger';
import { measureEditor } from './editor';
import { measureFloor } from './floor';
import { measureForks } from './fork';
import { ms, row, times } from './measure';
import { measureTransfer } from './network';
import { measureChopsticks, measureNode } from './peers';
import { measureWorkspace } from './workspace';

const WORK = { block: 'Empty block', transaction: 'Signed transaction', start: 'Start' };

function editorRows({ title, activation, emptyActivation, reloads, stalls }) {
  for (const [calls, time] of reloads) row(`From a rebuild to a ready chain, ${calls} calls`, ms(time));
  row(`Activation, in ${title}`, ms(activation), `An empty extension, ${ms(emptyActivation)}`);
  for (const [work, stall] of stalls) row(`Longest stall: ${work}`, ms(stall));
}

const PARTS = {
  async peers() {
    const [ours, editor, floor, node, theirs] = [
      await measureSandbox(),
      await measureEditor(),
      await measureFloor(),
      await measureNode(),
      await measureChopsticks(),
    ];
    for (const [where, own] of Object.entries({ alone: ours, 'in VS Code': editor })) {
      for (const [key, work] of Object.entries(WORK))
        row(
          `${work}, ${where}`,
          ms(own[key]),
          `Chopsticks, ${ms(theirs[key])}`,
          times(theirs[key] / own[key]),
        );
      for (const key of Object.keys(floor))
        row(
          `Our overhead: ${WORK[key].toLowerCase()}, ${where}`,
          ms(own[key] - floor[key]),
          `The wasm's own time, ${ms(floor[key])}`,
        );
    }
    row(
      'Restart, in VS Code',
      ms(editor.restart),
      `Chopsticks, ${ms(theirs.start)}`,
      times(theirs.start / editor.restart),
    );
    row('Signed transaction on the test node', node ? ms(node) : 'no test node');
    editorRows(editor);
  },
  async fork() {
    if (!nodeProgram()) return row('A fork', 'no test node');
    const { cold, warm, large, theirsCold, theirsWarm, long } = await measureForks();
    const beside = (work, key, ours, theirs) =>
      row(work, ms(ours[key]), `Chopsticks, ${ms(theirs[key])}`, times(theirs[key] / ours[key]));
    for (const [cache, ours, theirs] of [
      ['cold', cold, theirsCold],
      ['warm', warm, theirsWarm],
    ]) {
      beside(`A fork's first transaction, ${cache}`, 'first', ours, theirs);
      beside(`The same with the fork's start, ${cache}`, 'whole', ours, theirs);
      row(`Requests by then, ${cache}`, ours.requests, `Chopsticks, ${theirs.requests}`);
    }
    beside("A fork's later transactions", 'later', warm, theirsWarm);
    const cost = ({ whole, requests, bytes }) =>
      `${ms(whole)}, ${requests} requests, ${Math.round(bytes / 1000)} kB`;
    row(
      'A cold start and transaction on 100,000 entries',
      cost(large),
      `On none, ${cost(cold)}`,
      times(large.whole / cold.whole),
    );
    row(
      'An untouched entry after 130,000 blocks, beside one at first',
      ms(long.late),
      ms(long.early),
      times(long.late / long.early),
    );
  },
  async debug() {
    const ours = (stop) => `From the adapter's start, ${ms(stop.ours)}`;
    for (const { title, alone, first, again, forward, back, megabytes, stall } of await measureDebugger()) {
      row(`The first stop after F5, with no chain running: ${title}`, ms(first.time), ours(first));
      row('The same, without a window', ms(alone));
      row('The first stop, the next time', ms(again.time), ours(again));
      row('A step on, and a step back', ms(forward), ms(back));
      row('Peak memory of the extension host', `${Math.round(megabytes)} MB`);
      row('Longest stall', ms(stall));
    }
    const { failure, step, trace } = await measureLongCall();
    row('A million steps: to the failure at their end, and a step back', ms(failure), ms(step));
    row('A trace that is cut', ms(trace));
  },
  async workspace(...given) {
    const { activation, emptyActivation, works, withLenses, withoutLenses } = await measureWorkspace(
      ...given,
    );
    row('Activation', ms(activation), `An empty extension, ${ms(emptyActivation)}`);
    for (const [work, { time, stall, own }] of Object.entries(works))
      row(`Longest stall: ${work}`, ms(stall), `Without waiting for a core, ${ms(own)}; in all, ${ms(time)}`);
    row(
      "The host's work for a block, with storage lenses showing",
      ms(withLenses),
      `Without, ${ms(withoutLenses)}`,
    );
  },
  async xcm() {
    const { ours, theirs } = await measureTransfer();
    row(
      'A teleport, from its submission to its arrival',
      ms(ours),
      `Chopsticks, ${ms(theirs)}`,
      times(theirs / ours),
    );
  },
  async benchmarks() {
    row('Five benchmarks, at 50 steps and 20 repeats', ms(await measureBenchmarks()));
  },
  library() {
    const { first, later } = measureLibrary();
    row("The library's first sandbox in a process, with its import", ms(first));
    row('Each later one', ms(later));
  },
  async codec() {
    const { ours, theirs } = await measureDecoding();
    row('Decoding 50,000 AccountInfo', ms(ours), ms(theirs), times(theirs / ours));
  },
  async state() {
    const { fresh, large, pages } = await measureLargeState();
    row('A block on 100,000 entries', ms(large), ms(fresh), times(large / fresh));
    row('A page of a map of 100,000, beside one of 100', ms(pages[1]), ms(pages[0]));
  },
  long() {
    const { early, late, megabytes } = JSON.parse(
      execFileSync(process.execPath, ['--import', 'tsx', 'test/bench/long-chain.ts'], { encoding: 'utf8' }),
    );
    row('Block 100,000', ms(late), ms(early), times(late / early));
    row('Peak memory by then', `${Math.round(megabytes)} MB`);
  },
};

/** What follows `workspace` is that part's own: a folder, its runtime, and a call that fails. */
async function main(words) {
  const end = words.indexOf('workspace') + 1 || words.length;
  const [wanted, given] = [words.slice(0, end), words.slice(end)];
  console.log(
    `${cpus().length} × ${cpus()[0].model}, Node.js ${process.version}\n\n| Work | Palletscope | Beside | Ratio |\n| --- | --- | --- | --- |`,
  );
  for (const [name, part] of Object.entries(PARTS))
    if (!wanted.length || wanted.includes(name)) await part(...given);
  // Chopsticks leaves timers behind.
  process.exit();
}

void main(process.argv.slice(2));
