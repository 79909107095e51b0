/** Our figures against the `weights.rs` in the SDK's crates, of the versions that the sample is built from. */
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { useChains } from '../support/chains';
import { ROOT, scratch, skip, WASM } from '../support/files';
import { weightsIn } from '../support/weights';

/** The benchmarks that the SDK's runtime runs on other items than the sample, with those items. */
const OTHER_ITEMS = {
  'pallet-balances': {},
  'pallet-treasury': {
    spend: ['AssetRate::ConversionRateToNative', 'Treasury::Spends'],
    payout: ['Treasury::Spends', 'Assets::Asset', 'Assets::Account'],
    check_status: ['Treasury::Spends'],
    void_spend: ['Treasury::Spends'],
  },
  'pallet-tips': {
    tip_new: ['Elections::Members'],
    tip: ['Elections::Members'],
    close_tip: ['Elections::Members'],
  },
};

describe("the SDK's published weights", () => {
  const chains = useChains();
  let packages;
  before(function () {
    this.timeout(600_000);
    const options = { cwd: join(ROOT, 'runtime'), encoding: 'utf8', maxBuffer: 2 ** 28 };
    const { status, stdout } = spawnSync('cargo', ['metadata', '--format-version=1', '--locked'], options);
    if (status !== 0) skip(this, "Cargo cannot fetch the sample's crates.");
    ({ packages } = JSON.parse(stdout));
  });

  for (const [crate, expected] of Object.entries(OTHER_ITEMS))
    it(`of ${crate} have our reads, writes, proof sizes and storage lines`, async () => {
      const folder = dirname(packages.find(({ name }) => name === crate).manifest_path);
      const published = weightsIn(readFileSync(join(folder, 'src/weights.rs'), 'utf8'));
      const output = join(scratch(), 'weights.rs');
      // The SDK makes them on an empty state.
      await chains
        .session()
        .benchmark({ runtime: WASM.checks, pallet: crate, preset: null, repeat: 1, output });
      const ours = weightsIn(readFileSync(output, 'utf8'));
      assert.deepEqual(Object.keys(ours), Object.keys(published));
      const sizes = ({ storage }) => storage.filter((line) => line.startsWith('Proof'));
      const differing = {};
      for (const [name, theirs] of Object.entries(published)) {
        const items = sizes(theirs).filter((line) => !sizes(ours[name]).includes(line));
        // What was measured is a comment, unless an unbounded item makes it a part of the estimate.
        const weighed = (figures) => ({ ...figures, measuredProofSize: undefined });
        if (items.length) differing[name] = items.map((line) => line.split('`')[1]);
        else assert.deepEqual(weighed(ours[name]), weighed(theirs), name);
      }
      assert.deepEqual(differing, expected);
    });
});
