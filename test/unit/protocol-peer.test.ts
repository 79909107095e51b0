import assert from 'node:assert/strict';
import { TypeRegistry } from '@polkadot/types';
import { createKeyMulti, encodeAddress } from '@polkadot/util-crypto';
import { toHex } from '../../src/base';
import { multisigAccount } from '../../src/chain/extrinsics/wrappers';
import { parseAccount, toAddress } from '../../src/codec';
import { decodeHeader, encodeHeader, headerHash } from '../../src/protocol';
import { random } from '../support/metadata';

describe('addresses and headers, against polkadot-js', () => {
  it('gives each view of one buffer its own address, and reads it back', () => {
    const all = Uint8Array.from(random(1).bytes(96));
    for (const prefix of [0, 42, 63, 64, 1284, 16383]) {
      for (const account of [0, 32, 64].map((at) => all.subarray(at, at + 32))) {
        const address = toAddress(account, prefix);
        assert.equal(address, encodeAddress(account, prefix));
        assert.equal(toHex(parseAccount(address, { ss58Prefix: 42 })), toHex(account));
      }
    }
  });

  it("derives a multisig's account, of either length", () => {
    const dice = random(2);
    for (const length of [32, 20]) {
      const members = Array.from({ length: 3 }, () => dice.bytes(length));
      assert.equal(
        multisigAccount(members.map(toHex), 2),
        toHex(createKeyMulti(members, 2).subarray(0, length)),
      );
    }
  });

  it("keeps a header's bytes, also where an engine's id is not text", () => {
    const dice = random(3);
    const hash = () => toHex(dice.bytes(32));
    const logs = [
      { PreRuntime: ['0xff00fe01', '0x07'] },
      { Seal: ['aura', hash()] },
      { Other: '0x01' },
      'RuntimeEnvironmentUpdated',
    ];
    const theirs = new TypeRegistry().createType('Header', {
      parentHash: hash(),
      number: 70_000,
      stateRoot: hash(),
      extrinsicsRoot: hash(),
      digest: { logs },
    });
    const header = decodeHeader(theirs.toU8a());
    assert.deepEqual(
      [toHex(encodeHeader(header)), headerHash(header)],
      [theirs.toHex(), theirs.hash.toHex()],
    );
  });
});
