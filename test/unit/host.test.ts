import assert from 'node:assert/strict';
import { compress, init } from '@bokuweb/zstd-wasm';
import {
  blake2AsU8a,
  ed25519PairFromSeed,
  ed25519Sign,
  keccakAsU8a,
  secp256k1Expand,
  secp256k1PairFromSeed,
  secp256k1Sign,
  shaAsU8a,
  sr25519PairFromSeed,
  sr25519Sign,
  xxhashAsU8a,
} from '@polkadot/util-crypto';
import { LIMITS, toHex } from '../../src/base';
import { prepareHashing } from '../../src/sandbox/state/hashing';
import { Overlay } from '../../src/sandbox/state/overlay';
import { EMPTY_STATE } from '../../src/sandbox/state/state';
import { hostFunctions } from '../../src/sandbox/vm/host/link';
import { Memory } from '../../src/sandbox/vm/memory';
import { Runtime } from '../../src/sandbox/vm/runtime';
import { prepareUnpacking, unpack } from '../../src/sandbox/vm/unpack';
import { random } from '../support/metadata';

describe('host functions', () => {
  let memory, call;
  const data = Buffer.from('a message');
  before(prepareHashing);
  beforeEach(() => {
    memory = new Memory(new WebAssembly.Memory({ initial: 1 }), 1024);
    const link = hostFunctions({ memory, environment: { storage: new Overlay(EMPTY_STATE) } });
    call = (name, ...args) => link(`ext_${name}`)(...args);
  });

  it('hashes as polkadot-js does', () => {
    const expected = {
      blake2_128: blake2AsU8a(data, 128),
      blake2_256: blake2AsU8a(data),
      keccak_256: keccakAsU8a(data),
      keccak_512: keccakAsU8a(data, 512),
      sha2_256: shaAsU8a(data),
      twox_64: xxhashAsU8a(data, 64),
      twox_128: xxhashAsU8a(data, 128),
      twox_256: xxhashAsU8a(data, 256),
    };
    for (const [name, hash] of Object.entries(expected))
      assert.equal(
        toHex(memory.at(call(`hashing_${name}_version_1`, memory.give(data)), hash.length)),
        toHex(hash),
        name,
      );
  });

  it('never takes one input for another that it has seen', () => {
    const dice = random(1);
    const stem = dice.bytes(140);
    for (let round = 0; round < 20_000; round++) {
      const input = Buffer.from(stem.subarray(0, dice.below(141)));
      input[dice.below(input.length)] ^= dice.below(2);
      assert.equal(memory.hex(memory.give(input)), input.toString('hex'));
      memory.restore();
    }
  });

  it('verifies each scheme, and refuses another message or key', () => {
    const seed = new Uint8Array(32).fill(7);
    const [ed, ec] = [ed25519PairFromSeed(seed), secp256k1PairFromSeed(seed)];
    const sr = sr25519PairFromSeed(seed);
    for (const [name, signature, key] of [
      ['sr25519_verify_version_2', sr25519Sign(data, sr), sr.publicKey],
      ['ed25519_verify_version_1', ed25519Sign(data, ed), ed.publicKey],
      ['ecdsa_verify_version_2', secp256k1Sign(data, ec), ec.publicKey],
    ]) {
      const verify = (message, own = key) =>
        call(`crypto_${name}`, memory.put(signature), memory.give(message), memory.put(own));
      const noKey = key.map(() => 255);
      assert.deepEqual([verify(data, noKey), verify(data), verify(Buffer.from('another'))], [0, 1, 0], name);
    }
  });

  it("recovers a key, and fails with sp-io's own errors", () => {
    const pair = secp256k1PairFromSeed(new Uint8Array(32).fill(7));
    const signature = secp256k1Sign(data, pair);
    const recover = (bytes) =>
      toHex(
        memory.view(
          call('crypto_secp256k1_ecdsa_recover_version_2', memory.put(bytes), memory.put(blake2AsU8a(data))),
        ),
      );
    const key = `0x00${toHex(secp256k1Expand(pair.publicKey)).slice(2)}`;
    assert.deepEqual([recover(signature), recover(signature.with(64, signature[64] + 27))], [key, key]);
    assert.equal(recover(signature.with(64, 9)), '0x0101');
    assert.equal(recover(new Uint8Array(65).fill(255, 0, 64)), '0x0100');
    assert.equal(recover(new Uint8Array(65)), '0x0102');
  });

  it('reads part of a child value, and tells how much is left', () => {
    const [child, key] = [memory.give(Buffer.from('child')), memory.give(Buffer.from('key'))];
    call('default_child_storage_set_version_1', child, key, memory.give(data));
    const out = memory.give(new Uint8Array(3));
    assert.equal(
      toHex(memory.view(call('default_child_storage_read_version_1', child, key, out, 2))),
      '0x0107000000',
    );
    assert.equal(memory.view(out).toString(), 'mes');
    assert.equal(call('storage_exists_version_1', key), 0);
    assert.equal(
      toHex(
        memory.view(
          call('default_child_storage_storage_kill_version_3', child, memory.give(Uint8Array.of(0))),
        ),
      ),
      '0x0000000000',
    );
    assert.equal(call('default_child_storage_exists_version_1', child, key), 0);
  });

  it('fails by name for what it lacks, and for a heap that runs out', () => {
    assert.throws(
      () => call('offchain_timestamp_version_1'),
      /ext_offchain_timestamp_version_1, a host function that the sandbox lacks.*node/,
    );
    assert.throws(
      () => Array.from({ length: 5 }, () => call('allocator_malloc_version_1', 2 ** 25)),
      /ran out of memory/,
    );
  });
});

describe("a runtime's memory", () => {
  before(prepareHashing);
  const section = (id, ...bytes) => [id, bytes.length, ...bytes];
  const name = (text) => [text.length, ...Buffer.from(text)];
  const segment = (at, ...bytes) => [0, 0x41, at, 0x0b, bytes.length, ...bytes];
  /** Adds 1 to the byte at an address. */
  const bump = (at) => [0x41, at, 0x41, at, 0x2d, 0, 0, 0x41, 1, 0x6a, 0x3a, 0, 0];
  const span = (at, length) => [0x42, at | 0x80, 0x80, 0x80, 0x80, 0x80 | ((length & 7) << 4), length >> 3];
  const body = (...code) => [code.length + 2, 0, ...code, 0x0b];
  const names = (...parts) => section(0, ...name('name'), ...parts);

  /** Its version is at 8. `count` changes a variable before its data, one in it, one after it, and the heap. */
  const counter = (ending) =>
    Uint8Array.from([
      ...Buffer.from('0061736d01000000', 'hex'),
      ...section(1, 1, 0x60, 2, 0x7f, 0x7f, 1, 0x7e),
      ...section(3, 2, 0, 0),
      ...section(5, 1, 0, 1),
      ...section(6, 1, 0x7f, 0, 0x41, 32, 0x0b),
      ...section(
        7,
        4,
        ...[...name('Core_version'), 0, 0, ...name('count'), 0, 1],
        ...[...name('memory'), 2, 0, ...name('__heap_base'), 3, 0],
      ),
      ...section(10, 2, ...body(...span(8, 15)), ...body(...[29, 30, 31, 33].flatMap(bump), ...span(29, 5))),
      ...section(11, 2, ...segment(8, ...new Uint8Array(15)), ...segment(30, 7)),
      ...ending,
    ]);

  it('is fresh for each call, whatever the file says of its data', () => {
    for (const ending of [
      names(...section(9, 2, 0, ...name('.rodata'), 1, ...name('.data'))),
      names(...section(9, 2, 0, ...name('.rodata'), 1, 99)),
      [],
    ]) {
      const runtime = Runtime.of(counter(ending));
      // The fourth byte is the allocator's.
      const count = () => [...runtime.ask('count')].toSpliced(3, 1);
      assert.deepEqual([count(), count()], Array(2).fill([1, 8, 1, 1]));
    }
  });
});

describe('unpacking', () => {
  const dice = random(2);
  const plain = Buffer.from(dice.bytes(150_000).toString('hex'));
  let packed;
  before(async () => {
    await Promise.all([init(), prepareUnpacking()]);
    packed = compress(plain, 3);
  });

  it('gives all up to its limit, and leaves `fetch` in place', () => {
    assert.ok(plain.equals(unpack(packed).read(0, Infinity)));
    const zeros = (length) => compress(Buffer.alloc(length), 1);
    assert.equal(unpack(zeros(LIMITS.unpackedWasmBytes)).length, LIMITS.unpackedWasmBytes);
    assert.throws(() => unpack(zeros(LIMITS.unpackedWasmBytes + 1)), /more than 50 MB/);
    assert.equal(typeof fetch, 'function');
  });

  it('ends on data that is cut short or damaged, and works afterwards', () => {
    assert.throws(() => unpack(packed.subarray(0, 100_000)), /Incomplete/);
    assert.throws(() => unpack(dice.bytes(100)), /invalid zstd/);
    for (let at = 0; at < 40; at++) {
      try {
        unpack(packed.with(at, packed[at] ^ 0x55));
      } catch (error) {
        assert.match(error.message, /invalid zstd|Incomplete/);
      }
    }
    assert.ok(plain.equals(unpack(packed).read(0, Infinity)));
  });
});
