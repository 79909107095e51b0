/** What a scenario starts: one chain, or a network. */
import { dirname, resolve } from 'node:path';
import { fieldsNamed, InputError, optionalFlag, optionalText, timeFrom, wholeNumber } from '../base';
import { parseUrl } from '../chain';
import {
  chainsFrom,
  startNetworkOperation,
  startSandboxOperation,
  type Context,
  type StartArgument,
} from '../operations';
import { offchainFrom, type RuntimeFile } from '../session';

export const START_FIELDS = ['runtime', 'preset', 'spec', 'time', 'fork', 'at', 'offchain', 'invariants'];

/** Those that each chain of a network takes from the top, unless it has its own. */
const SHARED_FIELDS = ['time', 'offchain', 'invariants'];

export interface ChainStart {
  /** The absolute path of the wasm or the chain spec that it names. */
  readonly chain?: string;
  readonly preset?: string;
  /** Of the first block. */
  readonly time?: number;
  readonly fork?: string;
  readonly at?: unknown;
  readonly offchain?: unknown;
  /** Whether they are checked after every block, or the absolute path of the build that checks them. */
  readonly invariants?: boolean | string;
  readonly paraId?: number;
}

export interface ScenarioStart extends ChainStart {
  /** In place of all the rest. */
  readonly chains?: ReadonlyMap<string, ChainStart>;
}

export function pathBeside(scenarioFile: string, path: string): string {
  return resolve(dirname(scenarioFile), path.trim().replaceAll('\\', '/'));
}

function invariantsFrom(given: unknown, file: string): ChainStart['invariants'] {
  const isPath = typeof given === 'string' && !/^\s*(true|false|)\s*$/i.test(given);
  return isPath ? pathBeside(file, given) : optionalFlag(given, 'invariants');
}

function forkFrom(given: unknown): string {
  try {
    return parseUrl(given);
  } catch (error) {
    throw error instanceof Error ? new InputError(error.message, ['fork']) : error;
  }
}

function chainStart(fields: Record<string, unknown>, file: string): ChainStart {
  // An empty `runtime` or `spec` has always stood for the runtime in use.
  const [runtime, spec, preset] = ['runtime', 'spec', 'preset'].map((name) =>
    optionalText(fields[name], name),
  );
  if (runtime !== undefined && spec !== undefined)
    throw new InputError('name either a runtime or a spec.', ['spec']);
  const { time, fork, at, offchain, paraId } = fields;
  const stray =
    fork === undefined ? undefined : ['spec', 'preset'].find((name) => fields[name] !== undefined);
  if (stray) throw new InputError('a fork has the state of its node. Leave this out.', [stray]);
  if (at !== undefined && fork === undefined)
    throw new InputError('this goes with "fork". Leave it out.', ['at']);
  offchainFrom(offchain);
  const chain = runtime ?? spec;
  return {
    chain: chain ? pathBeside(file, chain) : undefined,
    preset,
    time: time === undefined ? undefined : timeFrom(time, 'time'),
    invariants: invariantsFrom(fields.invariants, file),
    ...(fork !== undefined && { fork: forkFrom(fork), at }),
    ...(offchain !== undefined && { offchain }),
    ...(paraId !== undefined && { paraId: wholeNumber(paraId, 'paraId', 1, 2 ** 32 - 1) }),
  };
}

/** From the fields at a scenario's top. */
export function readStart(top: Record<string, unknown>, file: string): ScenarioStart {
  const own = chainStart(top, file);
  if (top.chains === undefined) return own;
  const stray = START_FIELDS.find((name) => top[name] !== undefined && !SHARED_FIELDS.includes(name));
  if (stray) throw new InputError('with "chains", this goes into one of them.', [stray]);
  const shared = Object.fromEntries(SHARED_FIELDS.map((name) => [name, top[name]]));
  const read = (given: unknown): ChainStart =>
    chainStart({ ...shared, ...fieldsNamed(given, [...START_FIELDS, 'paraId'], 'a chain') }, file);
  return { chains: chainsFrom(top.chains, read) };
}

/** The chain that the scenario names, or else `fallback`. A fork that names none runs its own code. */
export function runtimeFor(
  { chain, preset, fork }: Pick<ChainStart, 'chain' | 'preset' | 'fork'>,
  fallback: RuntimeFile,
): RuntimeFile {
  return chain || fork ? { file: chain, preset } : { file: fallback.file, preset: preset ?? fallback.preset };
}

/** `runtime` takes the place of the one that the chain is for. */
function argumentFor({ session }: Context, start: ChainStart, runtime?: RuntimeFile): StartArgument {
  const { workspace, assets } = session.environment;
  const isBundled = dirname(start.chain ?? '') === dirname(assets.networkSample);
  if (start.chain && !runtime && !isBundled) workspace?.requireTrust('run the runtime that a scenario names');
  if (start.fork) workspace?.requireTrust('fork the node that a scenario names');
  if (start.offchain) workspace?.requireTrust('run the offchain workers of a scenario');
  const { file, preset } = runtime ?? runtimeFor(start, session.runtimeInUse);
  // A setting must not change what a file means.
  const { time, fork, at, offchain = false } = start;
  return { runtime: file, preset, time, fork, at, offchain } as StartArgument;
}

/**
 * Starts what the scenario is for, in the place of the context's chain, and gives the context for its steps.
 * `runtime` takes the place of its chain's, and in a network stands for that of each chain that names none.
 */
export async function startFor(
  given: Context,
  scenario: ScenarioStart,
  runtime?: RuntimeFile,
): Promise<Context> {
  const context = { ...given, chain: given.chain.host };
  const starts = [...(scenario.chains ?? [])];
  const isOpen = ({ chain, fork }: ChainStart): boolean => !chain && !fork;
  if (starts.length && runtime?.file && !starts.some(([, start]) => isOpen(start)))
    throw new InputError(
      'each chain of this scenario names its own. Leave it out of those that are to run this one.',
      ['runtime'],
    );
  const chains = starts.map(([name, start]) => [
    name,
    {
      ...argumentFor(context, start, runtime?.file && isOpen(start) ? runtime : undefined),
      paraId: start.paraId,
    },
  ]);
  await (starts.length
    ? startNetworkOperation.run(context, { chains: Object.fromEntries(chains) })
    : startSandboxOperation.run(context, argumentFor(context, scenario, runtime)));
  return { ...context, chain: context.chain.named(), stay: context.chain.stay };
}
