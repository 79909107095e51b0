/** `npm run bench`, or `npm run bench -- peers state` for some parts. docs/performance.md gives the method. */
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { measureDecoding, measureLargeState, measureSandbox } from './core';
import { measureEditor } from './editor';
import { ms, row } from './measure';
import { measureChopsticks, measureNode } from './peers';

const TARGETS = { block: ['Empty block', 150], transaction: ['Signed transaction', 30], start: ['Start', 5] };

const PARTS = {
  async peers() {
    const [ours, theirs, node, editor] = [
      await measureSandbox(),
      await measureChopsticks(),
      await measureNode(),
      await measureEditor(),
    ];
    for (const [where, own] of [
      ['', ours],
      [', in VS Code', editor],
    ]) {
      for (const [key, [work, least]] of Object.entries(TARGETS))
        row(work + where, ms(own[key]), ms(theirs[key]), theirs[key] / own[key], { least });
    }
    row('Signed transaction on the test node', node ? ms(node) : 'no test node');
    row(`Activation, in ${editor.title}`, ms(editor.activation));
    for (const [work, stall] of editor.stalls) row(`Longest stall: ${work}`, ms(stall));
  },
  async codec() {
    const { ours, theirs } = await measureDecoding();
    row('Decoding 50,000 AccountInfo', ms(ours), ms(theirs), theirs / ours, { least: 5 });
  },
  async state() {
    const { fresh, large, pages } = await measureLargeState();
    row('A block on 100,000 entries', ms(large), ms(fresh), large / fresh, { most: 1.5 });
    row('A page of a map of 100,000, beside one of 100', ms(pages[1]), ms(pages[0]));
  },
  long() {
    const { early, late, megabytes } = JSON.parse(
      execFileSync(process.execPath, ['--import', 'tsx', 'test/bench/long-chain.ts'], { encoding: 'utf8' }),
    );
    row('Block 100,000', ms(late), ms(early), late / early, { most: 1.2 });
    row('Peak memory by then', `${Math.round(megabytes)} MB`);
  },
};

async function main(wanted) {
  console.log(
    `${cpus().length} × ${cpus()[0].model}, Node.js ${process.version}\n\n| Work | Palletscope | Beside | Ratio and target |\n| --- | --- | --- | --- |`,
  );
  for (const [name, part] of Object.entries(PARTS)) if (!wanted.length || wanted.includes(name)) await part();
  // Chopsticks leaves timers behind.
  process.exit();
}

void main(process.argv.slice(2));
