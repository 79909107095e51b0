import type { Value } from '../codec';

/** A place in a runtime's code. */
export interface Place {
  /** Its path in Rust, without generics. */
  function: string;
  /** A file on this machine where there is one, and else the path that the build recorded. */
  file?: string;
  /** Counts from 1. */
  line?: number;
}

/** One error, named. Part of the commands' results, so its fields are a contract. */
export interface Failure {
  /** Tells a pallet named `Token` from the `DispatchError` variant of that name. */
  kind: 'module' | 'dispatch' | 'validity' | 'rpc' | 'panic' | 'xcm' | 'invariant' | 'benchmark';
  /** A path, such as `Erc20.InsufficientFunds`, `BadOrigin`, `Invalid.Payment`, `Rpc.1014` or `Erc20.#7`. */
  name: string;
  docs: string;
  /** The payload. A panic's is `{message, file?, line?, column?}`. */
  detail?: Value;
  /** The innermost call that failed, as `Pallet.name`, where that is known. */
  call?: string;
  /** Of a message's failure: the chain that ran it, and its instruction where that is known. `index` counts from 0. */
  chain?: string;
  instruction?: { index: number; name: string };
  /** Where it was raised, and then each caller. */
  stack?: Place[];
}

/** The name, with the payload where there is one worth a glance. */
export function failureTitle({ kind, name, detail }: Failure): string {
  return detail === undefined || kind === 'panic' || kind === 'rpc'
    ? name
    : `${name}(${JSON.stringify(detail)})`;
}
