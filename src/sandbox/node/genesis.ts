import {
  InputError,
  isObject,
  named,
  PalletscopeError,
  parseJson,
  stringifyExact,
  suggest,
  utf8,
} from '../../base';
import { groupDigits, Reader, scale } from '../../codec';
import { BLOCK_NUMBER, CODE } from '../../protocol';
import { Overlay } from '../state/overlay';
import { EMPTY_STATE, withEntry, type State } from '../state/state';
import { get } from '../state/trie';
import { NO_INPUT, type Runtime } from '../vm/runtime';
import type { ChainFile } from './chain-file';
import { addDevAccounts, dropDerivedAccounts } from './dev-genesis';
import { genesisRefusal } from './genesis-refusal';
import { numberIn } from './stored-values';

/** How many time limits the building of genesis may take. */
export const GENESIS_PATIENCE = 6;

/** The SDK's names for the presets that are meant for development, the usual one first. */
const DEV_PRESETS = ['development', 'local_testnet'];

export function presetNames(runtime: Runtime): string[] {
  if (!runtime.executor.has('GenesisBuilder_preset_names')) return [];
  const reader = new Reader(runtime.ask('GenesisBuilder_preset_names'));
  return reader.list(() => reader.text());
}

/** Without a name, the defaults that presets and patches are laid over. */
function preset(runtime: Runtime, name?: string): unknown {
  if (!runtime.executor.has('GenesisBuilder_get_preset')) {
    return parseJson(new Reader(runtime.ask('GenesisBuilder_create_default_config', NO_INPUT)).text());
  }
  const id = scale.option(name === undefined ? undefined : scale.sized(utf8(name)));
  return parseJson(new Reader(runtime.ask('GenesisBuilder_get_preset', id).subarray(1)).text());
}

/** Undefined where the runtime has none, and none is asked for. */
function chosenPreset(runtime: Runtime, wanted: string | undefined, notes: string[]): string | undefined {
  const names = presetNames(runtime);
  const [usual = ''] = DEV_PRESETS;
  const find = (name: string): string | undefined =>
    named(
      names.map((each) => ({ name: each })),
      name,
    )?.name;
  if (wanted === undefined && names.length <= 1) return names[0];
  const found = wanted === undefined ? DEV_PRESETS.map(find).find(Boolean) : find(wanted);
  if (!found)
    throw new PalletscopeError(
      'bad-file',
      `its runtime has no preset "${wanted ?? usual}". ${names.length ? suggest(wanted ?? '', names) : 'It has none: leave the preset out, and it starts from its defaults.'}`,
    );
  if (wanted === undefined && found !== find(usual))
    notes.push(`This runtime has no preset "${usual}", so it started from "${found}".`);
  return found;
}

/**
 * As a node merges a patch: objects by key, anything else replaced. Keys take the spelling of `base`, and
 * `respelt` is told of those that had another. A whole config takes nothing else from `base`.
 */
function merge(base: unknown, given: unknown, isWhole: boolean, respelt: [string, string][] = []): unknown {
  if (!isObject(base) || !isObject(given)) return given;
  const keys = Object.keys(base).map((name) => ({ name }));
  const merged = new Map(isWhole ? [] : Object.entries(base));
  for (const [key, value] of Object.entries(given)) {
    const own = named(keys, key)?.name ?? key;
    if (own !== key) respelt.push([key, own]);
    merged.set(own, merge(Object.hasOwn(base, own) ? base[own] : undefined, value, isWhole, respelt));
  }
  return Object.fromEntries(merged);
}

function configOf(
  { genesis }: ChainFile,
  runtime: Runtime,
  wanted: string | undefined,
  notes: string[],
): unknown {
  const defaults = preset(runtime);
  if (genesis && 'given' in genesis)
    return merge(defaults, genesis.given.value, genesis.isWhole, genesis.given.respelt);
  const name = chosenPreset(runtime, wanted, notes);
  if (name !== undefined) return merge(defaults, preset(runtime, name), false);
  notes.push(addDevAccounts(defaults, runtime.metadata));
  return defaults;
}

/** The block at which a raw state was taken. */
export function blockOfState({ genesis }: ChainFile): number {
  return genesis && 'raw' in genesis ? numberIn(get(genesis.raw.top, BLOCK_NUMBER)) : 0;
}

/**
 * `notes` is told where the state is not just what the file says. Errors give the cause alone, for the caller to
 * put the file's name before. Without `keepsSpelling`, `1e21` counts as an integer.
 */
export function genesisState(
  file: ChainFile,
  runtime: Runtime,
  presetName: string | undefined,
  notes: string[],
  keepsSpelling = true,
): State {
  const { code, genesis } = file;
  if (genesis && presetName !== undefined)
    throw new PalletscopeError('bad-file', 'a chain spec holds its own state, so it takes no preset.');
  if (genesis && 'raw' in genesis) {
    const takenAt = blockOfState(file);
    if (!takenAt) return genesis.raw;
    notes.push(
      `This state was taken at block ${groupDigits(BigInt(takenAt))}. The sandbox counts from 0 again, so what waits for a later block will wait longer.`,
    );
    return withEntry(genesis.raw, undefined, BLOCK_NUMBER, undefined);
  }
  const build = ['GenesisBuilder_build_state', 'GenesisBuilder_build_config'].find((name) =>
    runtime.executor.has(name),
  );
  if (!build)
    throw new PalletscopeError(
      'bad-file',
      'its runtime has no GenesisBuilder API, so it cannot build its own genesis, as those before 2024 cannot. Start from a raw chain spec.',
    );

  const config = configOf(file, runtime, presetName, notes);
  notes.push(...dropDerivedAccounts(config));
  const storage = new Overlay(EMPTY_STATE);
  const json = stringifyExact(config, keepsSpelling);
  const result = new Reader(runtime.ask(build, scale.sized(utf8(json)), storage));
  if (result.u8()) {
    const { reason, path } = genesisRefusal(result.text(), config, json);
    const described = genesis && 'given' in genesis ? genesis : undefined;
    const remedy =
      described?.isWhole && reason.includes('missing field')
        ? ' A "config" must be whole. Name it "patch" to take the rest from the defaults.'
        : '';
    throw new InputError(reason + remedy, [...(described?.given.path ?? []), ...path]);
  }
  storage.set(undefined, CODE, code);
  return storage.state;
}
