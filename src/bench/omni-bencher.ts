import { BENCHMARK_HEAP_PAGES } from '../sandbox';

export interface OmniBencherRun {
  readonly runtime: string;
  /** That tool runs every instance of a crate, and with several its `output` must be a folder. */
  readonly crate: string;
  readonly steps: number;
  readonly repeat: number;
  /** It writes the runtime's `impl`, and never a pallet's trait. */
  readonly output?: string;
  readonly preset?: string | null;
}

/** What follows `frame-omni-bencher` for the same run. */
export function omniBencherArguments({
  runtime,
  crate,
  steps,
  repeat,
  output,
  preset,
}: OmniBencherRun): string[] {
  const flags = {
    runtime,
    pallet: crate,
    extrinsic: '*',
    steps,
    repeat,
    'heap-pages': BENCHMARK_HEAP_PAGES,
    'genesis-builder': preset === null ? 'none' : undefined,
    'genesis-builder-preset': preset ?? undefined,
    output,
  };
  const given = Object.entries(flags).flatMap(([flag, value]) =>
    value === undefined ? [] : `--${flag}=${value}`,
  );
  return ['v1', 'benchmark', 'pallet', ...given];
}
