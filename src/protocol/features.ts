/** The Cargo features that give a runtime an API for its author's tools. */
import { blake2, PalletscopeError, toHex, utf8, type Hex } from '../base';

const FEATURE_APIS = { 'runtime-benchmarks': 'Benchmark', 'try-runtime': 'TryRuntime' };

export type Feature = keyof typeof FEATURE_APIS;

export const FEATURES = Object.keys(FEATURE_APIS) as readonly Feature[];

/** `apis` are those of a runtime's version. */
export function hasFeature(apis: readonly (readonly [Hex, number])[], feature: Feature): boolean {
  const id = toHex(blake2(utf8(FEATURE_APIS[feature]), 8));
  return apis.some(([each]) => each === id);
}

/** In the usual target folder, the build would take the place of the wasm that the chain runs. */
export function featureCommand(feature: Feature): string {
  return `cargo build --release --features ${feature} --target-dir target/palletscope/${feature}`;
}

/**
 * The editor answers this with an offer to make the build. `subject` is a file, or names the running runtime. It is
 * absent where there is no build to speak of.
 */
export class MissingFeatureError extends PalletscopeError {
  constructor(
    readonly feature: Feature,
    subject?: string,
  ) {
    const problem = subject
      ? `${subject} was built without the feature "${feature}", so it has no ${FEATURE_APIS[feature]} API.`
      : `No build with the feature "${feature}" was found.`;
    super(
      'unsupported',
      `${problem} Build it with "${featureCommand(feature)}", and give that wasm as "runtime".`,
    );
  }
}
