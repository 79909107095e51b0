/** A chain's value as plain JSON. Whatever is printed in this form can be given back as input. */
export type Value = null | boolean | number | string | Value[] | { [key: string]: Value };

export type Hex = `0x${string}`;

export interface Token {
  readonly symbol: string;
  readonly decimals: number;
}

/** What the value form needs to know beyond a type: the chain's habits, and the user's names and files. */
export interface Format {
  readonly ss58Prefix: number;
  readonly token?: Token;
  /** The key of the account with this name, in any letter case. */
  readonly accountByName?: (name: string) => Uint8Array | undefined;
  /** Serves `{"file": path}` and `{"hashOf": path}`. Without it those forms are refused. */
  readonly readFile?: (path: string) => Uint8Array;
}
