/** V8 compiles a function when it first runs, which is most of what a first transaction takes. */
import { concat, fromHex, PalletscopeError } from '../../base';
import { ALICE_KEYS, devAccountsOfLength, emptyRemark } from '../../protocol';
import type { Fork } from '../fork/fork';
import { briefly } from '../vm/guard';
import { sr25519Verify } from '../vm/host/sr25519';
import { unhinderedExtrinsic } from './accounts';
import { BlockBuilder, type Base, type Settings } from './builder';
import { Clock } from './clock';
import { validate } from './validation';

const SECONDS = 0.25;

/** Makes a block with a transaction and throws it away, as far as that takes nothing from the fork's node. */
export function rehearse({ upstream }: Fork, base: Base, given: Settings): void {
  const settings: Settings = { ...given, onLog: () => undefined };
  const { runtime } = base;
  const { account } = runtime.metadata;
  const [signer] = devAccountsOfLength(account.kind === 'account' ? account.length : 32);
  const key = fromHex(ALICE_KEYS.sr25519);
  // Well formed, so that all of the check runs.
  sr25519Verify(concat(key, new Uint8Array(31).fill(1), Uint8Array.of(0x80)), key, key);
  upstream.isOffLimits = true;
  try {
    briefly(SECONDS, () => {
      // A clock of its own, since the chain's would keep the first time that it is asked for.
      const builder = new BlockBuilder({ ...base, clock: new Clock() }, settings);
      const extrinsic = unhinderedExtrinsic(
        builder.storage,
        runtime,
        signer,
        emptyRemark(runtime.metadata),
        SECONDS,
      );
      validate(base, extrinsic, true, settings);
      builder.apply(extrinsic, true);
      builder.seal();
    });
  } catch (error) {
    if (!(error instanceof PalletscopeError)) throw error;
  } finally {
    upstream.isOffLimits = false;
  }
}
