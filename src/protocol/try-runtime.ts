/** The `TryRuntime` API, which metadata before v15 does not describe, and what the SDK logs while it runs. */
import { concat, fromHex, utf8, type Hex } from '../base';
import { Reader, scale } from '../codec';
import { encodeHeader, type Header } from './header';

export const TRY_BLOCK = 'TryRuntime_execute_block';
export const TRY_UPGRADE = 'TryRuntime_on_runtime_upgrade';

const TRY_STATE_SELECT = { none: 0, only: 3 };

/** The input of `TRY_UPGRADE`: without any check, or with `pre_upgrade` and `post_upgrade`. */
export const UPGRADE_CHECKS = { none: Uint8Array.of(0), preAndPost: Uint8Array.of(2) };

/** Neither the state root nor signatures are checked. Without `pallets`, no `try_state` runs. */
export function tryBlockInput(
  { header, extrinsics }: { header: Header; extrinsics: readonly Hex[] },
  pallets?: readonly string[],
): Uint8Array {
  const select = pallets
    ? concat(
        Uint8Array.of(TRY_STATE_SELECT.only),
        scale.vector(pallets.map((name) => scale.sized(utf8(name)))),
      )
    : Uint8Array.of(TRY_STATE_SELECT.none);
  return concat(encodeHeader(header), scale.vector(extrinsics.map(fromHex)), Uint8Array.of(0, 0), select);
}

/** In the value form: picoseconds and bytes, in digits. */
export interface Weight {
  ref_time: string;
  proof_size: string;
}

/** The result of `TRY_UPGRADE`. */
export function upgradeWeights(result: Uint8Array): { used: Weight; limit: Weight } {
  const reader = new Reader(result);
  const weight = (): Weight => ({ ref_time: String(reader.compact()), proof_size: String(reader.compact()) });
  return { used: weight(), limit: weight() };
}

export const TRY_RUNTIME_LOGS = {
  unknownPallet: /^Pallet "(?<name>.*)" not found$/,
  tryStateFailed: /^❌ "(?<pallet>.*?)" try_state checks failed: (?<error>[^]*)$/,
  /** Of the first `try_state` that has failed, after all have run. */
  firstError: /^failure: /,
  /** A line for each error follows. */
  severalErrors: /^Detected multiple errors while executing/,
  undecodable: /^- \d+\. error: `(?<pallet>.+?)::(?<item>.+?)` key `(?<key>0x[\da-f]*)` is undecodable/,
  otherVersion:
    /^(?<pallet>\w+): On chain storage version .*?(?:(?:in-code|current) storage version StorageVersion\((?<inCode>\d+)\)|is set to non zero)/,
};

/** The SDK's own errors, as opposed to those of a pallet or a migration. */
export const TRY_RUNTIME_ERRORS = {
  undecodable: /`try_decode_entire_state` failed/,
  several: /Detected multiple errors while executing/,
  otherVersion: /On chain (and \S+ storage version do not match|storage version set, while)/,
  /** Those of `pallet-migrations`. */
  steppedCheck: /^(?<stage>Pre|Post)-upgrade failed/,
};
