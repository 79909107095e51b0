import assert from 'node:assert/strict';
import fc from 'fast-check';
import { PalletscopeError } from '../../src/base';
import { parseCondition, parseHitCondition, parseLogMessage } from '../../src/sandbox/rerun/expressions';
import { contentOf } from '../../src/sandbox/rerun/memory-values';
import { ownFileTest } from '../../src/sandbox/rerun/own-code';
import { planLines } from '../../src/sandbox/rerun/sites';
import {
  connectProbes,
  DebugInfo,
  Dwarf,
  inMemory,
  isDebugSection,
  isSameBuild,
  rustNameOf,
  sectionsOf,
  variablesAt,
  WasmModule,
  withoutDebugSections,
  withProbes,
} from '../../src/wasm';
import { AUCTION, unpacked } from '../support/auction';
import { WASM } from '../support/files';

const SEED = 13;
const section = (id, ...bytes) => [id, bytes.length, ...bytes];

/** It exports `f`, from an i32 to an i32, with this code after two more locals. */
function moduleWith(hex) {
  const body = [1, 2, 0x7f, ...Buffer.from(hex.replaceAll(' ', ''), 'hex'), 0x0b];
  return new WasmModule(
    Buffer.from([
      ...Buffer.from('0061736d01000000', 'hex'),
      ...section(1, 1, 0x60, 1, 0x7f, 1, 0x7f),
      ...section(3, 1, 0),
      ...section(7, 1, 1, 0x66, 0, 0),
      ...section(10, 1, body.length, ...body),
    ]),
  );
}

describe('the names of Rust functions', () => {
  it('are paths without generics, from both manglings', () => {
    for (const [symbol, path] of Object.entries({
      _ZN12pallet_erc206pallet15Pallet$LT$T$GT$11move_tokens17h02cac9f5de9b0654E:
        'pallet_erc20::pallet::Pallet::move_tokens',
      _ZN12pallet_erc206pallet15Pallet$LT$T$GT$3bid28_$u7b$$u7b$closure$u7d$$u7d$17he63257518cd7a628E:
        'pallet_erc20::pallet::Pallet::bid::{closure}',
      '_ZN44_$LT$a..pallet..Pallet$LT$T$GT$$u20$as$u20$b..Hooks$GT$4tick17h0000000000000000E':
        'a::pallet::Pallet::tick',
      '_ZN30_$LT$T$u20$as$u20$b..Mutate$GT$4burn17h0000000000000000E': 'b::Mutate::burn',
      '_ZN1a5impls47_$LT$impl$u20$b..Trait$u20$for$u20$c..Other$GT$3run17h0000000000000000E':
        'a::impls::Other::run',
      _RNvMs7_NtCs8cm1uA0r81z_4core3numy14saturating_add: 'core::num::saturating_add',
      _RNCINvMNtCs1_1a6palletINtB5_6PalletNtCs2_1r7RuntimeE3bidmE0B7_: 'a::pallet::Pallet::bid::{closure}',
      'a::pallet::Pallet$LT$T$GT$::bid::h0123456789abcdef': 'a::pallet::Pallet::bid',
      memcpy: 'memcpy',
    })) {
      // The lengths of the made-up segments are counted here.
      const counted = symbol.replace(
        /\d+(_\$LT\$.*\$GT\$)(?=\d+[a-z]+17h0{16})/,
        (_, part) => part.length + part,
      );
      assert.equal(rustNameOf(counted).path.join('::'), path, symbol);
    }
  });

  it('are found for every function of a real runtime', () => {
    const module = new WasmModule(unpacked(WASM.shapes));
    const symbols = module.functions
      .map(({ index }) => module.symbolOf(index))
      .filter((symbol) => /^_(ZN|R)/.test(symbol));
    assert.ok(symbols.length > 2000);
    assert.deepEqual(
      symbols.filter((symbol) => !/^\w+(::(\w+|\{[\w.{}]+\}))+$/.test(rustNameOf(symbol).path.join('::'))),
      [],
    );
  });

  it('are given for any text', () =>
    fc.assert(
      fc.property(
        fc.constantFrom('_R', '_ZN', ''),
        fc.stringMatching(/^[BCDEFIMNXYsvt_0-9$<>]{0,40}$/),
        (start, rest) => rustNameOf(start + rest).path.length > 0,
      ),
      { seed: SEED, numRuns: 3000 },
    ));
});

describe('probes', () => {
  it('see the start, each line with its locals, and every way out, and change no result', () => {
    // If x is 1, return 7. If it is 2, branch out of the function with 8. Else give x + 1.
    const module = moduleWith('2000 4101 46 0440 4107 0f 0b  4108 2000 4102 46 0d00 1a  2000 4101 6a');
    const [body] = module.functions;
    const address = body.end - 6;
    const { wasm } = withProbes(module, [
      { id: 70, body, lines: [{ id: 9000, address, locals: [1, 2, 0] }] },
    ]);
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(wasm));
    const seen = [];
    const note =
      (name) =>
      (...values) => (seen.push([name, ...values].join(' ')), values[0]);
    connectProbes(
      exports,
      Object.fromEntries(['enter', 'line', 'keep', 'leave'].map((name) => [name, note(name)])),
    );
    assert.deepEqual(
      [1, 2, 30].map((input) => exports.f(input)),
      [7, 8, 31],
    );
    assert.deepEqual(seen, [
      'enter 70 0 1',
      'leave 7',
      'enter 70 0 2',
      'leave 8',
      'enter 70 0 30',
      'keep 30 0 0',
      'line 9000 0 0',
      'leave 31',
    ]);
  });
});

describe('two wasm files', () => {
  const plain = '2000 c0 2101  0240 2001 0f 0b  4105 1a 00';
  it('are one build after what wasm-opt does: other locals, no dead code, and shifts for sign extensions', () =>
    assert.ok(isSameBuild(moduleWith(plain), moduleWith('2000 4118 74 4118 75 2102 2002 0f'))));

  it('are not where one constant, comparison or branch differs', () => {
    for (const [one, other] of [
      ['2000 4105 48', '2000 4106 48'],
      ['2000 4105 48', '2000 4105 4c'],
      ['42808080808080808010 a7', '42818080808080808010 a7'],
      ['0240 2000 0d00 00 0b 4101', '0240 2000 0d00 00 0b 4102'],
    ])
      assert.ok(!isSameBuild(moduleWith(one), moduleWith(other)), other);
  });
});

describe('debug information', () => {
  const wasm = unpacked(AUCTION.debug);
  const module = new WasmModule(withoutDebugSections(inMemory(wasm)));

  it("tells the workspace's files from those of cargo, git and Rust, wherever they were", () => {
    const isOwn = ownFileTest({
      units: [{ root: { name: 'src/lib.rs/@/a.0' }, folder: '/home/my-chain-1.0.0' }],
    });
    for (const file of [
      '/home/my-chain-1.0.0/src/lib.rs',
      '/build/pallets/a/src/lib.rs',
      'C:/chain/pallets/a/src/lib.rs',
      '/w/pallets/library/src/lib.rs',
      '/w/pallets/vendor/src/lib.rs',
    ])
      assert.ok(isOwn(file), file);
    for (const file of [
      '/home/.cargo/registry/src/index-1/frame-support-46.0.0/src/lib.rs',
      '/cargo/pallet-balances-47.0.0/src/lib.rs',
      '/cargo-home/git/checkouts/polkadot-sdk-1/abc/substrate/frame/sudo/src/lib.rs',
      '/rustc/5980/library/core/src/option.rs',
      '/usr/lib/rustlib/src/rust/library/alloc/src/vec/mod.rs',
      '/w/target/release/build/a-12/out/made.rs',
    ])
      assert.ok(!isOwn(file), file);
  });

  it('is read or refused with an error of ours, whichever of its bytes are changed', () => {
    const sections = sectionsOf(inMemory(wasm)).filter(isDebugSection);
    const view = {
      read: (address, length) => (length < 4096 ? Buffer.alloc(length, address & 1) : undefined),
    };
    const use = (bytes) => {
      for (const { code, probes } of planLines(module, new DebugInfo(new Dwarf(inMemory(bytes)), module))
        .functions) {
        const { address } = probes.lines.at(-1);
        for (const { type } of variablesAt(code, code.framesAt(address)[0], address))
          contentOf(view, { type, address: type.name.length });
      }
    };
    let refused = 0;
    const change = fc.record({
      section: fc.constantFrom(...sections),
      places: fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 40 }),
    });
    const survives = ({ section: { content, end }, places }) => {
      const bytes = Buffer.from(wasm);
      for (const [place, byte] of places) bytes[content + (place % (end - content))] = byte;
      try {
        use(bytes);
      } catch (error) {
        refused++;
        assert.ok(error instanceof PalletscopeError, error);
      }
    };
    const numRuns = Number(process.env.PALLETSCOPE_FUZZ_RUNS ?? 120);
    fc.assert(fc.property(change, survives), { seed: SEED, numRuns });
    assert.ok(refused > 0 && refused < numRuns);
  }).timeout(0);
});

describe("the debugger's expressions", () => {
  it('are read or refused with an error of ours', () => {
    const text = fc.array(
      fc.constantFrom(...'a B 0x 1_ 9u8 . [ ] ( ) { } ! - == < && || * :: " \' % len \\'.split(' '), ' '),
      { maxLength: 12 },
    );
    for (const parse of [parseCondition, parseLogMessage, parseHitCondition])
      fc.assert(
        fc.property(text, (parts) => {
          try {
            parse(parts.join(''));
          } catch (error) {
            assert.ok(error instanceof PalletscopeError, error);
          }
        }),
        { seed: SEED, numRuns: 3000 },
      );
  });
});
