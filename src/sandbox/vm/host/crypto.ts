/** The checks of `sp_io::crypto`. */
import { ed25519 } from '@noble/curves/ed25519.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { concat, sameBytes, utf8 } from '../../../base';
import { ethereumDevKey, FORGED_MARK } from '../../../protocol';
import { blake2_256 } from '../../state/hashing';
import type { Host, HostFunctions } from './host';
import { sr25519Verify } from './sr25519';
import { isUnmarked, verifyUnmarked } from './sr25519-unmarked';

type Verify = (signature: Uint8Array, message: Uint8Array, key: Uint8Array) => boolean;

const MARK = utf8(FORGED_MARK);
/** A real compressed key starts with 2 or 3. */
const FORGED_KEY_TAG = 0xff;
/** The variants of `EcdsaVerifyError`. */
const BAD = { rs: 0, v: 1, signature: 2 };

/** The account that a forged signature speaks for, where forging is allowed. */
export function forgedAccount(host: Host, signature: Uint8Array): Uint8Array | undefined {
  const forged = host.environment.allowForged && sameBytes(signature.subarray(0, MARK.length), MARK);
  return forged ? signature.subarray(MARK.length, 64) : undefined;
}

/** The public key that a forged ecdsa signature recovers to. It holds the account, which hashing gives back. */
function forgedKey(host: Host, signature: Uint8Array, compressed: boolean): Uint8Array | undefined {
  const account = forgedAccount(host, signature);
  if (!account) return undefined;
  // A runtime may hash the key in its own wasm, and then only the true one will do.
  const devKey = ethereumDevKey(account);
  if (devKey) return secp256k1.Point.fromHex(devKey).toBytes(compressed).subarray(Number(!compressed));
  return compressed
    ? (host.forgedKey = concat(Uint8Array.of(FORGED_KEY_TAG), account))
    : signature.subarray(0, 64);
}

/** The account in a compressed key from `forgedKey`, once. Other data that looks alike is hashed as ever. */
export function accountInForgedKey(host: Host, key: Uint8Array): Uint8Array | undefined {
  if (key.length !== 33 || !sameBytes(key, host.forgedKey)) return undefined;
  host.forgedKey = undefined;
  return new Uint8Array(key.subarray(1));
}

/** The public key, or why there is none. Version 1 of the functions lets `r` and `s` overflow. */
function recover(
  signature: Uint8Array,
  hash: Uint8Array,
  compressed: boolean,
  overflowing = false,
): Uint8Array | number {
  const v = signature[64] as number;
  const recovery = v > 26 ? v - 27 : v;
  if (recovery > 3) return BAD.v;
  const order = secp256k1.Point.Fn.ORDER;
  const scalar = (at: number): bigint =>
    BigInt(`0x${Buffer.from(signature.subarray(at, at + 32)).toString('hex')}`);
  const [r, s] = [scalar(0), scalar(32)];
  if (!overflowing && (r >= order || s >= order)) return BAD.rs;
  try {
    const key = new secp256k1.Signature(r % order, s % order, recovery)
      .recoverPublicKey(hash)
      .toBytes(compressed);
    return compressed ? key : key.subarray(1);
  } catch {
    return BAD.signature;
  }
}

function verifyPrehashed(signature: Uint8Array, hash: Uint8Array, key: Uint8Array): boolean {
  const recovered = (signature[64] as number) < 4 && recover(signature, hash, true);
  return recovered instanceof Uint8Array && sameBytes(recovered, key);
}

const SCHEMES: Record<string, { verify: Verify; signatureLength: number; keyLength: number }> = {
  sr25519: { verify: sr25519Verify, signatureLength: 64, keyLength: 32 },
  ed25519: { verify: ed25519.verify, signatureLength: 64, keyLength: 32 },
  ecdsa: {
    verify: (signature, message, key) => verifyPrehashed(signature, blake2_256(message), key),
    signatureLength: 65,
    keyLength: 33,
  },
};

export function cryptoFunctions(host: Host): HostFunctions {
  let batchPassed = true;
  /** A transaction is checked twice in a row: for the pool, and for the block. */
  let lastPassed: Uint8Array | undefined;
  const functions: HostFunctions = {
    'crypto_start_batch_verify@1': () => void (batchPassed = true),
    'crypto_finish_batch_verify@1': () => Number(batchPassed),
    'crypto_ecdsa_verify_prehashed@1': (signature: number, hash: number, key: number) =>
      Number(
        verifyPrehashed(host.memory.at(signature, 65), host.memory.at(hash, 32), host.memory.at(key, 33)),
      ),
  };

  for (const [name, { verify, signatureLength, keyLength }] of Object.entries(SCHEMES)) {
    const check = (signatureAt: number, span: bigint, keyAt: number): boolean => {
      const parts = [
        host.memory.at(signatureAt, signatureLength),
        host.memory.view(span),
        host.memory.at(keyAt, keyLength),
      ] as const;
      const whole = concat(utf8(name), ...parts);
      if (sameBytes(forgedAccount(host, parts[0]), parts[2]) || sameBytes(whole, lastPassed)) return true;
      try {
        if (!verify(...parts)) return false;
      } catch {
        // The libraries throw on a key that is no point of the curve.
        return false;
      }
      // A benchmark's time must include the check.
      if (!host.environment.benchmarking) lastPassed = whole;
      return true;
    };
    functions[`crypto_${name}_verify@1`] = functions[`crypto_${name}_verify@2`] = (
      ...args: Parameters<typeof check>
    ) => Number(check(...args));
    functions[`crypto_${name}_batch_verify@1`] = (...args: Parameters<typeof check>) => {
      const passed = check(...args);
      batchPassed &&= passed;
      return Number(passed);
    };
  }

  const verifyMarked = functions['crypto_sr25519_verify@2'] as (...args: [number, bigint, number]) => number;
  functions['crypto_sr25519_verify@1'] = (at: number, span: bigint, keyAt: number) => {
    const signature = host.memory.at(at, 64);
    if (!isUnmarked(signature) || forgedAccount(host, signature)) return verifyMarked(at, span, keyAt);
    return Number(verifyUnmarked(signature, host.memory.view(span), host.memory.at(keyAt, 32)));
  };

  for (const compressed of [false, true]) {
    for (const version of [1, 2]) {
      functions[`crypto_secp256k1_ecdsa_recover${compressed ? '_compressed' : ''}@${version}`] = (
        at: number,
        hash: number,
      ) => {
        const signature = new Uint8Array(host.memory.at(at, 65));
        const key =
          forgedKey(host, signature, compressed) ??
          recover(signature, host.memory.at(hash, 32), compressed, version === 1);
        return typeof key === 'number'
          ? host.memory.give(Uint8Array.of(1, key))
          : host.memory.give(concat(Uint8Array.of(0), key));
      };
    }
  }
  return functions;
}
