import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { isInstalled } from '../../scripts/prepare.mjs';
import { Cargo, findArtifacts, findRuntimePackages, planBuild, SourceIndex } from '../../src/rust';
import { TINY_WORKSPACE, tinyRuntime, VENDORED, locked } from '../support/cargo';
import { ROOT, scratch, skip } from '../support/files';

const DIST = join(ROOT, 'dist');
const BANK = { name: 'Bank', path: ['bank_lib', 'pallet'] };

describe('asking Cargo', () => {
  before(function () {
    if (!isInstalled('cargo')) skip(this, 'Cargo is not installed.');
  });
  let reports;
  beforeEach(() => (reports = []));
  const cargoWith = ({ env = {}, ...rest } = {}) =>
    new Cargo({
      workerFolder: DIST,
      env: { ...process.env, ...env },
      report: (reason) => reports.push(reason),
      patience: 60_000,
      ...rest,
    });
  const bankIn = async (folder, cargo, ref = BANK) =>
    (await new SourceIndex([folder], { grammarFolder: DIST, cargo: () => cargo }).locate(ref))?.crate.folder;

  it('finds a pallet that only Cargo knows of', async () => {
    const folder = locked(VENDORED);
    assert.equal(await bankIn(folder, undefined), undefined);
    for (const ref of [BANK, { name: 'Bank', path: [] }])
      assert.equal(await bankIn(folder, cargoWith(), ref), join(folder, '.kept/bank'));
  });

  it('gives the runtimes that our own reading gives, also through a link', async () => {
    const link = join(scratch(), 'link');
    const extra =
      'local = []\ndefault = ["usual"]\nusual = []\n[dependencies.extra]\npackage = "node"\npath = "../node"\noptional = true';
    symlinkSync(scratch({ ...TINY_WORKSPACE, ...tinyRuntime('other-runtime', extra) }), link, 'junction');
    for (const folder of [link, join(ROOT, 'runtime')]) {
      const comparable = (found) =>
        found.map((each) => ({ ...each, output: undefined, localCrates: each.localCrates.toSorted() }));
      const told = await findRuntimePackages(folder, process.env, undefined, cargoWith());
      assert.ok(told.length && told.every(({ output }) => output));
      assert.deepEqual(comparable(told), comparable(await findRuntimePackages(folder, process.env)));
    }
  });

  it('finds a build folder that is named by a hash', async function () {
    const elsewhere = scratch();
    const folder = scratch({
      ...TINY_WORKSPACE,
      '.cargo/config.toml': `[build]\nbuild-dir = '${elsewhere}/{workspace-path-hash}'`,
    });
    const cargo = cargoWith();
    const [runtime] = await findRuntimePackages(folder, process.env, undefined, cargo);
    if (!runtime.output.buildFolder.startsWith(elsewhere)) skip(this, 'This Cargo has no build-dir.', true);
    const { output } = planBuild({ ...runtime, kind: 'builder' }, [], { isDebug: false, env: process.env });
    assert.match(output.slice(elsewhere.length), /^.\w\w.\w+.release.wbuild.tiny-runtime/);
    mkdirSync(dirname(output), { recursive: true });
    writeFileSync(output, '');
    assert.deepEqual(
      (await findArtifacts([folder], process.env, cargo)).map(({ file }) => file),
      [output],
    );
  });

  it('neither writes a lock file nor changes one', async () => {
    const [bare, stale] = [scratch(VENDORED), locked(VENDORED)];
    const lock = readFileSync(join(stale, 'Cargo.lock'), 'utf8').replace('"chain"', '"older"');
    writeFileSync(join(stale, 'Cargo.lock'), lock);
    for (const folder of [bare, stale]) {
      assert.ok(await cargoWith().workspace(folder));
      assert.equal(await cargoWith().graph(folder), undefined);
    }
    assert.deepEqual(
      [existsSync(join(bare, 'Cargo.lock')), readFileSync(join(stale, 'Cargo.lock'), 'utf8')],
      [false, lock],
    );
    assert.match(reports[0], /"cargo metadata" failed in .*lock file/);
  });

  it('downloads no crate, and no toolchain or target that the workspace pins', async () => {
    const requests = [];
    const server = createServer(({ url }, response) => (requests.push(url), response.writeHead(404).end()));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const address = `http://127.0.0.1:${server.address().port}`;
    const env = { RUSTUP_DIST_SERVER: address, RUSTUP_AUTO_INSTALL: '1', RUSTUP_TOOLCHAIN: undefined };
    try {
      for (const pin of [
        { 'rust-toolchain': '1.61.0\n' },
        { 'rust-toolchain.toml': '[toolchain]\nchannel = "stable"\ntargets = ["sparcv9-sun-solaris"]' },
      ]) {
        const folder = locked(VENDORED);
        const registry = `[source.crates-io]\nreplace-with = "ours"\n[source.ours]\nregistry = "sparse+${address}/"`;
        for (const [name, text] of Object.entries({ ...pin, '.cargo/config.toml': registry }))
          writeFileSync(join(folder, name), text);
        assert.ok(await cargoWith({ env }).workspace(folder), reports.join());
        assert.equal(await cargoWith({ env }).graph(folder), undefined);
      }
      assert.deepEqual(requests, []);
    } finally {
      server.close();
    }
  });

  it('reads the manifests itself where Cargo is missing or refuses them', async () => {
    const namesIn = async (files, cargo) =>
      (await findRuntimePackages(scratch(files), process.env, undefined, cargo)).map(({ name }) => name);
    assert.deepEqual(await namesIn(TINY_WORKSPACE, cargoWith({ env: { PATH: scratch() } })), [
      'tiny-runtime',
    ]);
    assert.deepEqual(reports, []);
    assert.deepEqual(await namesIn({ ...TINY_WORKSPACE, 'node/Cargo.toml': '[pack' }, cargoWith()), [
      'tiny-runtime',
    ]);
    assert.equal(reports.length, 1);
  });

  describe('while another Cargo holds its lock', () => {
    let env, folder, holder;
    beforeEach(async function () {
      if (!isInstalled('flock')) skip(this, 'There is no flock to hold the lock with.', true);
      [env, folder] = [{ CARGO_HOME: scratch() }, locked(VENDORED)];
      holder = spawn('flock', [join(env.CARGO_HOME, '.package-cache'), 'sh', '-c', 'echo held; cat']);
      await once(holder.stdout, 'data');
    });
    afterEach(() => holder?.stdin.end());

    it('goes on without it, and takes its answer once that has come', async () => {
      const cargo = cargoWith({ env, patience: 500 });
      assert.equal(await cargo.graph(folder), undefined);
      holder.stdin.end();
      while (!reports.length && !(await cargo.graph(folder))) await setImmediate();
      assert.equal(await bankIn(folder, cargo), join(folder, '.kept/bank'));
    });

    it('ends it in the end', async () => {
      assert.equal(await cargoWith({ env, timeout: 2000 }).graph(folder), undefined);
      assert.match(reports.join(), /took more than 2 s/);
    });
  });
});
