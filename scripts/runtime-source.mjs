// The runtimes that are committed as wasm, and a digest that ties each to the source it was built from.

import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './cache.mjs';

const LEDGER_PALLETS = /pallet_(gauge|ledger)/;

export const RUNTIMES = {
  sandbox: { folder: 'runtime', artifact: 'sandbox_runtime', wasm: 'media/sandbox.wasm' },
  'sandbox-debug': {
    folder: 'runtime',
    artifact: 'sandbox_runtime',
    debug: { unoptimised: ['sandbox-runtime', 'pallet-erc20'] },
    wasm: 'media/sandbox-debug.wasm',
  },
  'sandbox-checks': {
    folder: 'runtime',
    artifact: 'sandbox_runtime',
    feature: 'runtime-benchmarks,try-runtime',
    debug: {},
    wasm: 'media/sandbox-checks.wasm',
  },
  parachain: {
    folder: 'samples/network/runtime',
    artifact: 'network_runtime',
    wasm: 'samples/network/parachain.wasm',
  },
  ...Object.fromEntries(
    ['bare', 'relay'].map((feature) => [
      `network-${feature}`,
      {
        folder: 'samples/network/runtime',
        artifact: 'network_runtime',
        feature,
        wasm: `test/fixtures/network-${feature}.wasm`,
      },
    ]),
  ),
  'auction-debug': {
    folder: 'test/runtimes/auction',
    artifact: 'auction_runtime',
    debug: {
      unoptimised: ['auction-runtime', 'pallet-auction'],
      alsoKept: /^_ZN\d+pallet_(utility|balances)/,
    },
    wasm: 'test/fixtures/auction-debug.wasm',
  },
  'auction-optimised': {
    folder: 'test/runtimes/auction',
    artifact: 'auction_runtime',
    debug: {},
    wasm: 'test/fixtures/auction-optimised.wasm',
  },
  oracle: {
    folder: 'test/runtimes/oracle',
    artifact: 'oracle_runtime',
    debug: { unoptimised: ['oracle-runtime', 'pallet-oracle'], alsoKept: /^_ZN\d+oracle_runtime/ },
    wasm: 'test/fixtures/oracle.wasm',
  },
  gauge: {
    folder: 'test/runtimes/gauge',
    artifact: 'gauge_runtime',
    feature: 'runtime-benchmarks',
    debug: {},
    wasm: 'test/fixtures/gauge.wasm',
  },
  ethereum: {
    folder: 'test/runtimes/ethereum',
    artifact: 'ethereum_runtime',
    wasm: 'test/fixtures/ethereum.wasm',
  },
  ...Object.fromEntries(
    Object.entries({
      ledger: {},
      'ledger-next': { feature: 'next' },
      'ledger-checks': {
        feature: 'try-runtime',
        debug: { unoptimised: ['pallet-gauge', 'pallet-ledger'], alsoKept: LEDGER_PALLETS },
      },
      'ledger-next-checks': { feature: 'next,try-runtime', debug: { alsoKept: LEDGER_PALLETS } },
    }).map(([name, build]) => [
      name,
      {
        folder: 'test/runtimes/ledger',
        artifact: 'ledger_runtime',
        ...build,
        wasm: `test/fixtures/${name}.wasm`,
      },
    ]),
  ),
  ...Object.fromEntries(
    ['plain', 'next', 'aura', 'babe', 'parachain', 'nimbus', 'tokens'].map((feature) => [
      `kinds-${feature}`,
      {
        folder: 'test/runtimes/kinds',
        artifact: 'kinds_runtime',
        feature,
        wasm: `test/fixtures/kinds-${feature}.wasm`,
      },
    ]),
  ),
};

export const DIGESTS = join(ROOT, 'scripts', 'runtime-digests.json');

export const BUNDLED_SOURCES = join(ROOT, 'media', 'sandbox-sources.json');

function sourceFiles(folder, prefix = '') {
  return readdirSync(join(folder, prefix), { withFileTypes: true }).flatMap((entry) => {
    const path = prefix + entry.name;
    if (entry.isDirectory()) return entry.name === 'target' ? [] : sourceFiles(folder, `${path}/`);
    return /\.(rs|toml|lock)$/.test(path) ? [path] : [];
  });
}

/** The hash of each file that goes into the bundled runtime, by which the extension knows a copy that was edited. */
export function bundledSources() {
  const folder = join(ROOT, RUNTIMES.sandbox.folder);
  const paths = sourceFiles(folder).filter((path) => /(?<!\/(tests|mock))\.rs$|Cargo\.toml$/.test(path));
  const hashOf = (path) =>
    createHash('sha256')
      .update(readFileSync(join(folder, path), 'utf8').replaceAll('\r\n', '\n'))
      .digest('hex');
  return Object.fromEntries(paths.sort().map((path) => [path, hashOf(path)]));
}

export function digests({ folder, wasm }) {
  const source = createHash('sha256');
  for (const path of sourceFiles(join(ROOT, folder)).sort()) {
    source.update(`${path}\0${readFileSync(join(ROOT, folder, path), 'utf8').replaceAll('\r\n', '\n')}\0`);
  }
  return {
    source: source.digest('hex'),
    wasm: createHash('sha256')
      .update(readFileSync(join(ROOT, wasm)))
      .digest('hex'),
  };
}
