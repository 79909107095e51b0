import type { Failure } from './failure';

interface Documented {
  readonly name: string;
  readonly docs: string;
}

/**
 * A benchmark returns its error as text, which for a pallet's error is the variant's name alone. That is given its
 * pallet only where no other pallet has such a variant.
 */
export function benchmarkFailure(
  text: string,
  pallets: readonly { readonly name: string; readonly errors: readonly Documented[] }[],
): Failure {
  const alike = pallets.flatMap((pallet) =>
    pallet.errors.flatMap(({ name, docs }) =>
      name === text ? { name: `${pallet.name}.${name}`, docs } : [],
    ),
  );
  const [only] = alike.length === 1 ? alike : [];
  const docs = `The benchmark returned the error "${text}". ${only?.docs ?? ''}`.trim();
  return { kind: 'benchmark', name: only?.name ?? text, docs };
}
