import assert from 'node:assert/strict';
import { useChains } from '../support/chains';
import { compareWithNode } from '../support/differential';
import { KINDS, WASM } from '../support/files';
import { needNode } from '../support/node';

/** For each of the two runtimes. docs/contributing.md says how to run more. */
const CALLS = Number(process.env.PALLETSCOPE_DIFFERENTIAL_CALLS ?? 300);
const SEED = Number(process.env.PALLETSCOPE_DIFFERENTIAL_SEED ?? 1);

describe('random transactions, beside a real node', () => {
  const chains = useChains();
  before(function () {
    needNode(this);
  });

  for (const [name, file] of Object.entries({
    'the usual pallets': WASM.shapes,
    "the host's edges": KINDS.plain,
  })) {
    it(`get the same verdicts, events and state roots on ${name}`, async function () {
      this.timeout(this.timeout() + CALLS * 200);
      const node = await chains.node(file, ['--seal', 'manual']);
      const counts = await compareWithNode(node, file, { seed: SEED, calls: CALLS });
      if (process.env.PALLETSCOPE_DIFFERENTIAL_CALLS) console.log(counts);
      assert.ok(counts.included > CALLS / 4, `only ${counts.included} got into a block`);
      const verdicts = Object.keys(counts).join('\n');
      for (const verdict of [/outdated/, /bad signature/, /pay some fees/, /1002|1001|1040/, /1014/, /known/])
        assert.match(verdicts, verdict);
    });
  }
});
