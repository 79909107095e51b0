import assert from 'node:assert/strict';
import { randomBytes, scryptSync } from 'node:crypto';
import { Keyring } from '@polkadot/keyring';
import { cryptoWaitReady, naclEncrypt } from '@polkadot/util-crypto';
import { toHex } from '../../src/base';
import { scale } from '../../src/codec';
import { DEV_PHRASE } from '../../src/chain/accounts';
import { openKey, reopenKey } from '../../src/chain/keys';
import { ALICE_KEYS } from '../../src/protocol';
import { useChains } from '../support/chains';
import { savedForms, scratchFile } from '../support/files';

const LONG_NUMBER = '//20260101120000000000001';
const SEED = '5fb92d6e98884f76de468fa3f6278f8807c48bebc13595d45af5bdc4da702133';
const accountOf = async (uri, scheme = 'sr25519') => (await openKey({ uri }, scheme)).account;
const inPolkadotJs = (uri, type) => toHex(new Keyring({ type }).createFromUri(uri).publicKey);

describe('keys', () => {
  const chains = useChains();
  before(() => cryptoWaitReady());

  it('derives as the SDK does, and gives the address that polkadot-js would', async () => {
    const key = await openKey({ uri: LONG_NUMBER }, 'sr25519');
    assert.equal(key.account, '0xdef8f8421636e0d38540c190787e75d88084d03dbe58784c06097dcc49351c4c');
    assert.equal(key.inPolkadotJs, inPolkadotJs(LONG_NUMBER, 'sr25519'));
    const chain = chains.session();
    const { notes } = await chain.addAccount({ name: 'Dated', secret: LONG_NUMBER });
    assert.match(notes[0], new RegExp(`polkadot-js .*${new Keyring().encodeAddress(key.inPolkadotJs, 42)}`));
    assert.equal((await chain.addAccount({ name: 'Plain', secret: '//Plain//7/soft' })).notes, undefined);
  });

  it('uses the password and the usual path of an Ethereum phrase', async () => {
    for (const uri of [`${DEV_PHRASE}///tulip`, `${DEV_PHRASE}/m/44'/60'/0'/0/0///tulip`, '///tulip'])
      assert.equal(await accountOf(uri, 'ethereum'), '0xa2a7371573a37b74b85edf8b26bfef0b14c7c333');
    assert.equal(
      await accountOf(`${DEV_PHRASE} m/44'/60'/0'/0/0`, 'ethereum'),
      await accountOf(SEED, 'ethereum'),
    );
  });

  it('keeps the key of an account that the first release stored', async () => {
    for (const [uri, scheme] of [
      [LONG_NUMBER, 'sr25519'],
      ['//0xbeef', 'ed25519'],
      ['0x1234', 'sr25519'],
    ]) {
      const account = inPolkadotJs(uri, scheme);
      assert.equal((await reopenKey({ uri }, scheme, account)).account, account);
    }
    const uri = `${DEV_PHRASE}///tulip`;
    const master = new Keyring({ type: 'ethereum' }).createFromUri(uri).address.toLowerCase();
    for (const account of [master, await accountOf(uri, 'ethereum')])
      assert.equal((await reopenKey({ uri }, 'ethereum', account)).account, account);
    await assert.rejects(
      reopenKey({ uri: '//Bob' }, 'sr25519', ALICE_KEYS.sr25519),
      /not that of this account/,
    );
  });

  it('reads a secret as it is pasted', async () => {
    const numbered = DEV_PHRASE.split(' ').map((word, at) => `${at + 1}. ${word}`);
    for (const uri of [
      `"${DEV_PHRASE}//Alice"`,
      `${numbered.join('\r\n')}//Alice`,
      `${numbered
        .slice(0, 6)
        .map((word, at) => `${word}  ${numbered[at + 6]}`)
        .join('\n')}//Alice`,
      `${DEV_PHRASE.replaceAll(' ', ', ')}//Alice`,
    ])
      assert.equal(await accountOf(uri), ALICE_KEYS.sr25519);
    for (const scheme of ['sr25519', 'ethereum'])
      assert.equal(await accountOf(` ${SEED.toUpperCase()}\n`, scheme), await accountOf(`0x${SEED}`, scheme));
  });

  it('names what is wrong with a secret, and repeats none of it', async () => {
    for (const [uri, scheme, cause] of [
      ['0x1234', 'sr25519', /64 hex digits/],
      [DEV_PHRASE.replace('lake', 'lakes'), 'sr25519', /word 4 is not/],
      [DEV_PHRASE.replace('lake', 'walk'), 'sr25519', /checksum/],
      [DEV_PHRASE.replace('lake ', ''), 'sr25519', /11 words/],
      ['1. bottom 1. drive', 'sr25519', /numbered/],
      ['//Alice/soft', 'ed25519', /single \//],
      ['//Alice//', 'sr25519', /part of its path is empty/],
      [`0x${SEED}/m/44'/60'/0'/0/1`, 'ethereum', /takes no path/],
      ['//Alice', 'ethereum', /path must be like/],
      ['0'.repeat(64), 'ethereum', /no key follows/],
    ])
      await assert.rejects(
        accountOf(uri, scheme),
        ({ message }) => cause.test(message) && !/drive|1234|5fb9/.test(message),
        uri,
      );
  });

  describe('a key file', () => {
    const fileOf = (type, N, p = 1, r = 8) => {
      const pair = new Keyring({ type }).createFromUri(`0x${SEED}`);
      const salt = randomBytes(32);
      const { encrypted, nonce } = naclEncrypt(
        pair.encodePkcs8(),
        scryptSync('pässword', salt, 32, { N: Math.min(N, 2 ** 14), p, r }),
      );
      const encoded = Buffer.concat([
        salt,
        ...[N, p, r].map((each) => scale.integer(each, 4)),
        nonce,
        encrypted,
      ]);
      const file = pair.toJson();
      return {
        ...file,
        encoding: { ...file.encoding, type: ['scrypt', 'xsalsa20-poly1305'] },
        encoded: encoded.toString('base64'),
      };
    };
    const open = (file, password = 'pässword') =>
      openKey({ json: JSON.stringify(file), password }, 'sr25519');

    it('opens with any scrypt cost, of any scheme, however it was saved', async () => {
      for (const type of ['sr25519', 'ed25519', 'ecdsa', 'ethereum'])
        assert.equal((await open(fileOf(type, 2 ** 10, 3, 4))).account, await accountOf(SEED, type));
      const text = JSON.stringify(fileOf('sr25519', 2 ** 10), null, 2);
      for (const content of [
        ...Object.values(savedForms(text)),
        text.replace(/"\w+":/g, (key) => key.toUpperCase()),
      ]) {
        const added = await chains
          .session()
          .addAccount({ name: 'Own', file: scratchFile('key.json', content), password: 'pässword' });
        assert.equal(added.address, JSON.parse(text).address);
      }
    });

    it('blames the password only when that is the cause', async () => {
      const file = fileOf('sr25519', 2 ** 10);
      await assert.rejects(open(file, 'password'), /password does not open/);
      await assert.rejects(open(fileOf('sr25519', 2 ** 30)), /scrypt cost is N = 1073741824/);
      await assert.rejects(open({ ...file, encoded: file.encoded.slice(0, -20) }), /damaged/);
      await assert.rejects(open({ version: 3, Crypto: {} }), /Ethereum keystore/);
      await assert.rejects(open(DEV_PHRASE), /secret in the clear/);
    });
  });
});
