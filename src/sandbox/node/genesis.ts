import { isObject, named, PalletscopeError, parseJson, stringifyExact, suggest, utf8 } from '../../base';
import { Reader, scale } from '../../codec';
import { CODE } from '../../protocol';
import { Overlay } from '../state/overlay';
import { EMPTY_STATE, type State } from '../state/state';
import { NO_INPUT, type Runtime } from '../vm/runtime';
import type { ChainFile } from './chain-file';

const DEFAULT_PRESET = 'development';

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

function chosenPreset(runtime: Runtime, wanted: string | undefined): unknown {
  const names = presetNames(runtime);
  if (!names.length)
    throw new PalletscopeError(
      'bad-file',
      'its runtime has no genesis presets, which date from 2024. Start from a raw chain spec.',
    );
  const found = named(
    names.map((name) => ({ name })),
    wanted ?? (names.length === 1 ? (names[0] as string) : DEFAULT_PRESET),
  );
  if (!found)
    throw new PalletscopeError(
      'bad-file',
      `its runtime has no preset "${wanted ?? DEFAULT_PRESET}". ${suggest(wanted ?? '', names)}`,
    );
  return preset(runtime, found.name);
}

/** As a node merges a patch: objects by key, anything else replaced. Keys take the spelling of `base`. */
function merge(base: unknown, patch: unknown): unknown {
  if (!isObject(base) || !isObject(patch)) return patch;
  const keys = Object.keys(base).map((name) => ({ name }));
  const merged = new Map(Object.entries(base));
  for (const [key, value] of Object.entries(patch)) {
    const own = named(keys, key)?.name ?? key;
    merged.set(own, merge(merged.get(own), value));
  }
  return Object.fromEntries(merged);
}

/** Errors give the cause alone, for the caller to put the file's name before. */
export function genesisState({ code, genesis }: ChainFile, runtime: Runtime, presetName?: string): State {
  if (genesis && presetName !== undefined)
    throw new PalletscopeError('bad-file', 'a chain spec holds its own state, so it takes no preset.');
  if (genesis && 'raw' in genesis) return genesis.raw;
  const build = ['GenesisBuilder_build_state', 'GenesisBuilder_build_config'].find((name) =>
    runtime.executor.has(name),
  );
  if (!build)
    throw new PalletscopeError(
      'bad-file',
      'its runtime cannot build its own genesis, as those before 2024 cannot. Start from a raw chain spec.',
    );

  const given = !genesis
    ? chosenPreset(runtime, presetName)
    : 'patch' in genesis
      ? genesis.patch
      : genesis.config;
  const config = merge(preset(runtime), given);
  const storage = new Overlay(EMPTY_STATE);
  const result = new Reader(runtime.ask(build, scale.sized(utf8(stringifyExact(config))), storage));
  // The position is in the merged JSON, which the user never sees.
  if (result.u8())
    throw new PalletscopeError(
      'bad-file',
      `its runtime refuses this genesis: ${result.text().replace(/ at line \d+ column \d+/, '')}.`,
    );
  storage.set(undefined, CODE, code);
  return storage.state;
}
