import assert from 'node:assert/strict';
import {
  appendFileSync,
  cpSync,
  readFileSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { SourceIndex } from '../../src/rust';
import { inMemory, isDebugSection, sectionsOf, withoutDebugSections } from '../../src/wasm';
import { customSection, unsigned } from '../../src/wasm/probes';
import { at, AUCTION, bid, OPEN, unpacked } from '../support/auction';
import { useChains } from '../support/chains';
import { ROOT, savedForms, scratch, scratchFile } from '../support/files';

describe('a debug build', () => {
  const chains = useChains();
  const [debug, optimised] = [AUCTION.debug, AUCTION.optimised].map(unpacked);
  const bare = (wasm) => withoutDebugSections(inMemory(wasm));
  const debugSections = (wasm, change = (_, content) => content) =>
    sectionsOf(inMemory(wasm))
      .filter(isDebugSection)
      .flatMap(({ name, content, end }) => {
        const changed = change(name, Buffer.from(wasm.subarray(content, end)));
        return changed ? [customSection(name, changed)] : [];
      });
  /** The place of a failure, and the notes of its trace. */
  const traced = async (runtime, places = {}, workspace = undefined) => {
    const sourcePlaces = async () => ({ folders: [AUCTION.folder], crates: [], sourceMap: {}, ...places });
    const chain = await chains.started(runtime, { sourcePlaces, workspace });
    await chain.submit(OPEN);
    const { outcome, notes = [], steps } = await chain.trace(bid(21));
    await chain.close();
    const [
      {
        name,
        stack: [{ file, line }],
      },
    ] = outcome.errors;
    assert.equal(name, 'Auction.BadBid');
    return {
      place: line && { file, line },
      notes: notes.join(' '),
      functions: steps.flatMap(({ stack }) => stack.map((each) => each.function)),
    };
  };
  const copyOfSource = () => {
    const folder = scratch();
    cpSync(AUCTION.folder, folder, { recursive: true, preserveTimestamps: true });
    return folder;
  };

  it('is found beside the compact file that runs, if both are one build', async () => {
    const beside = (plain) =>
      join(
        scratch({ 'a.wasm': plain, 'a.compact.compressed.wasm': bare(debug) }),
        'a.compact.compressed.wasm',
      );
    assert.deepEqual((await traced(beside(debug))).place, at('uneven'));
    const { place, notes } = await traced(beside(optimised));
    assert.equal(place, undefined);
    assert.match(notes, /a\.wasm has debug information, but is another build than the one that runs/);
  });

  it("is found among the workspace's builds, for a copy that runs", async () => {
    const sources = () => new SourceIndex([], { grammarFolder: join(ROOT, 'dist') });
    const builtRuntimes = async () => [optimised, debug].map((wasm) => scratchFile('b.wasm', wasm));
    assert.deepEqual(
      (await traced(scratchFile('a.wasm', bare(debug)), {}, { builtRuntimes, sources })).place,
      at('uneven'),
    );
  });

  for (const [title, sections, message] of [
    [
      'is from another build',
      debugSections(optimised),
      /damaged, or from another build: its addresses are not those of this code/,
    ],
    [
      'lacks a section',
      debugSections(debug, (name, content) => name !== '.debug_line' && content),
      /the section \.debug_line is missing/,
    ],
    [
      'is cut short',
      debugSections(debug, (name, content) => (name === '.debug_info' ? content.subarray(0, 9999) : content)),
      /a unit has a wrong length/,
    ],
    [
      'is overwritten',
      debugSections(debug, (name, content) => (name === '.debug_abbrev' ? content.fill(7) : content)),
      /is damaged/,
    ],
    [
      'is of a later version',
      [customSection('.debug_info', Buffer.from('0800000005000104000000000', 'hex'))],
      /is in DWARF 5/,
    ],
  ])
    it(`gets a message and the names of its functions where its debug information ${title}`, async () => {
      const { place, notes, functions } = await traced(
        scratchFile('a.wasm', Buffer.concat([bare(debug), ...sections])),
      );
      assert.match(notes, message);
      assert.deepEqual([place, functions.includes('pallet_auction::pallet::Pallet::bid')], [undefined, true]);
    });

  it('may have 512 MB of debug sections, which the chain does not hold, beside its 50 MB of code', async () => {
    /** A sparse file, with a last section of this length. */
    const padded = (name, length) => {
      const file = scratchFile('a.wasm', debug);
      appendFileSync(
        file,
        Buffer.from([0, ...unsigned(length + name.length + 1), name.length, ...Buffer.from(name)]),
      );
      truncateSync(file, statSync(file).size + length);
      return file;
    };
    const large = padded('.debug_macro', 500 * 2 ** 20);
    assert.deepEqual((await traced(large)).place, at('uneven'));
    const codeSize = async (file) =>
      (await chains.started(file)).running.connection.rpc.request('state_getStorageSize', ['0x3a636f6465']);
    assert.deepEqual(
      [await codeSize(large), await codeSize(scratchFile('a.wasm', debug))],
      [bare(debug).length, debug.length],
    );
    await assert.rejects(
      chains.started(padded('.debug_macro', 512 * 2 ** 20)),
      /debug sections have more than 512 MB/,
    );
    await assert.rejects(
      chains.started(padded('other', 50 * 2 ** 20)),
      /more than 50 MB without its debug sections/,
    );
  });

  describe('that was made elsewhere', () => {
    let runtime;
    before(() => (runtime = scratchFile('a.wasm', debug)));

    it("is matched to the workspace's files, by their paths and their crates", async () => {
      const copy = copyOfSource();
      assert.deepEqual(
        await traced(runtime, { folders: [copy] }).then(({ place, notes }) => [place, notes]),
        [at('uneven', copy), ''],
      );
      const crates = [['pallet_auction', join(copy, 'pallet')]];
      assert.deepEqual((await traced(runtime, { folders: [scratch()], crates })).place, at('uneven', copy));

      const other = scratch({
        'pallet/Cargo.toml': '[package]\nname = "pallet-other"',
        'pallet/src/lib.rs': '',
        'src/lib.rs': '',
      });
      const { place, notes } = await traced(runtime, { folders: [other] });
      assert.equal(place.file, '/build/test/runtimes/auction/pallet/src/lib.rs');
      assert.match(
        notes,
        /not on this machine\. Open the runtime's workspace, or set palletscope\.debug\.sourceMap/,
      );
    });

    it('follows the source map first', async () => {
      const copy = copyOfSource();
      assert.deepEqual(
        (await traced(runtime, { sourceMap: { '/build': scratch(), '/build/test/runtimes/auction/': copy } }))
          .place,
        at('uneven', copy),
      );
    });

    it('warns of a source that is newer, or whose lines have moved', async () => {
      const copy = copyOfSource();
      const file = join(copy, 'pallet/src/lib.rs');
      const text = readFileSync(file, 'utf8');
      writeFileSync(file, text);
      assert.match(
        (await traced(runtime, { folders: [copy] })).notes,
        /lib\.rs is newer than a\.wasm, so lines may be off/,
      );
      writeFileSync(file, `\n\n${text}`);
      utimesSync(file, 1, 1);
      assert.match((await traced(runtime, { folders: [copy] })).notes, /lines may be off/);
    });

    it('reads a source and a manifest however they were saved', async () => {
      for (const form of Object.keys(savedForms(''))) {
        const copy = copyOfSource();
        for (const file of ['pallet/src/lib.rs', 'pallet/Cargo.toml'].map((name) => join(copy, name))) {
          writeFileSync(file, savedForms(readFileSync(file, 'utf8'))[form]);
          utimesSync(file, 1, 1);
        }
        assert.deepEqual(
          await traced(runtime, { folders: [copy] }).then(({ place, notes }) => [place, notes]),
          [at('uneven', copy), ''],
          form,
        );
      }
    });
  });
});
