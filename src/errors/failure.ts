import type { Value } from '../codec';

/** One error, named. Part of the commands' results, so its fields are a contract. */
export interface Failure {
  /** Tells a pallet named `Token` from the `DispatchError` variant of that name. */
  kind: 'module' | 'dispatch' | 'validity' | 'rpc' | 'panic' | 'xcm';
  /** A path, such as `Erc20.InsufficientFunds`, `BadOrigin`, `Invalid.Payment`, `Rpc.1014` or `Erc20.#7`. */
  name: string;
  docs: string;
  /** The payload. A panic's is `{message, file?, line?, column?}`. */
  detail?: Value;
  /** The innermost call that failed, as `Pallet.name`, where that is known. */
  call?: string;
}
