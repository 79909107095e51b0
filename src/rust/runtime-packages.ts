/** Which of a folder's packages are runtimes, and which of those to build. */
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { LIMITS, PalletscopeError, readText, slicer } from '../base';
import type { Cargo } from './ask-cargo';
import { filesBelow, parseToml, rustName } from './cargo';
import { CargoConfig } from './cargo-config';
import type { CargoWorkspace } from './cargo-metadata';
import { Packages } from './packages';
import { runtimeNameOf } from './target-folder';

export interface RuntimePackage {
  readonly name: string;
  readonly folder: string;
  /** The folder of its workspace. */
  readonly root: string;
  /** Whether substrate-wasm-builder makes its wasm, or Cargo itself. */
  readonly kind: 'builder' | 'cdylib';
  /** Its wasm's name, without the endings. */
  readonly wasmName: string;
  /** Those that are not on by default. */
  readonly features: readonly string[];
  readonly defaultFeatures: readonly string[];
  /** Those by which its build script or a `compile_error!` tells one chain from another. */
  readonly decidingFeatures: readonly string[];
  /** Its own name, and those of the crates in local folders that go into it. */
  readonly localCrates: readonly string[];
  /** Where a build in `root` writes, if Cargo has told it. */
  readonly output?: Pick<CargoWorkspace, 'targetFolder' | 'buildFolder'>;
}

const BUILDER = /^(substrate-wasm-builder(-runner)?|polkadot-sdk)$/;
const RUNTIME_CRATE = /^(sp-api|frame-executive|polkadot-sdk(-frame)?)$/;
/** Most runtimes have these, and build without them. */
const USUAL_FEATURE =
  /^(std|metadata-hash|runtime-benchmarks|try-runtime|on-chain-release-build|fast-runtime)$/;
export const FEATURE_NAME = /^\w[\w+./-]*$/;

/** Without line comments. A file that cannot be read is for the compiler to complain of. */
function rustIn(file: string | undefined): string {
  try {
    return file ? readText(file, LIMITS.fileBytes).replace(/^[ \t]*\/\/.*/gm, '') : '';
  } catch {
    return '';
  }
}

/** Undefined unless the package is a runtime. */
export function kindOf(
  packages: Packages,
  folder: string,
  isVouchedFor = (): boolean => false,
): RuntimePackage['kind'] | undefined {
  const { buildScript, isCdylib } = packages.at(folder);
  const uses = (kind: 'dependencies' | 'build-dependencies', name: RegExp): boolean =>
    packages.dependencies(folder, kind).some((dependency) => name.test(dependency.package));
  // Pallets list the builder without using it, and nodes use the umbrella crate for other things.
  if (uses('build-dependencies', BUILDER) && /WasmBuilder|wasm_builder/.test(rustIn(buildScript)))
    return 'builder';
  if (!isCdylib) return undefined;
  const isNode = uses('dependencies', /^sc-/) || existsSync(join(folder, 'src', 'main.rs'));
  return !isNode && (uses('dependencies', RUNTIME_CRATE) || isVouchedFor()) ? 'cdylib' : undefined;
}

function featuresOf(
  packages: Packages,
  folder: string,
): Pick<RuntimePackage, 'features' | 'defaultFeatures' | 'decidingFeatures'> {
  const { features: table, libraryFile, buildScript } = packages.at(folder);
  const implications = new Map(Object.entries(table));
  const defaults = new Set(['default']);
  for (const name of defaults) for (const implied of implications.get(name) ?? []) defaults.add(implied);
  // Cargo makes a feature of each optional dependency.
  const features = Object.keys(table).filter(
    (name) => !defaults.has(name) && FEATURE_NAME.test(name) && table[name]?.join() !== `dep:${name}`,
  );
  const guards = rustIn(libraryFile).match(/#\[cfg\([^\]]*\]\s*compile_error!/g) ?? [];
  const tests = [rustIn(buildScript), ...guards].join().matchAll(/feature\s*=\s*"([^"]+)"/g);
  const tested = new Set([...tests].map(([, name]) => name));
  // A default among them means that the authors have chosen.
  const isChosen = [...defaults].some((name) => tested.has(name) && !USUAL_FEATURE.test(name));
  const deciding = features.filter((name) => tested.has(name) && !USUAL_FEATURE.test(name));
  return { features, defaultFeatures: [...defaults], decidingFeatures: isChosen ? [] : deciding };
}

/**
 * Those of the workspace that `folder` belongs to, or where it has none, those of the workspaces below it.
 * A `cdylib` counts if it uses the SDK as a runtime does, has a `cargo wasm` alias, or is `named` by the user.
 */
export async function findRuntimePackages(
  folder: string,
  env: NodeJS.ProcessEnv,
  named?: string,
  cargo?: Cargo,
): Promise<RuntimePackage[]> {
  const [packages, pause] = [new Packages(cargo), slicer()];
  const found: RuntimePackage[] = [];
  const searched = new Set<string>();
  const search = async (root: string): Promise<void> => {
    if (searched.has(root)) return;
    searched.add(root);
    for (const member of await packages.members(root)) {
      await pause();
      const name = packages.name(member) ?? '';
      const hasAlias = (): boolean => new CargoConfig(member, env).words('alias', 'wasm').length > 0;
      const kind = kindOf(packages, member, () => name === named || hasAlias());
      if (!kind) continue;
      const told = await cargo?.workspace(root);
      found.push({
        name,
        folder: member,
        root,
        kind,
        wasmName: kind === 'cdylib' ? packages.at(member).library : rustName(name),
        ...featuresOf(packages, member),
        localCrates: (await packages.reach([member], root)).flatMap((each) => packages.name(each) ?? []),
        output: told && { targetFolder: told.targetFolder, buildFolder: told.buildFolder },
      });
    }
  };
  if (existsSync(join(folder, 'Cargo.toml'))) await search(packages.root(folder));
  if (!found.length || (named && !found.some(({ name }) => name === named)))
    for (const manifest of await filesBelow(folder, /^Cargo\.toml$/)) {
      await search(packages.root(dirname(manifest)));
      await pause();
    }
  return found.sort((a, b) => a.name.localeCompare(b.name));
}

/** The package that one of these files was built from. Later files count first. */
export function packageOfWasm(
  packages: readonly RuntimePackage[],
  files: readonly string[],
): RuntimePackage | undefined {
  return files
    .map((file) => packages.find(({ wasmName }) => wasmName === runtimeNameOf(file)))
    .findLast(Boolean);
}

/** Says why a folder has no runtime to build. A manifest that is half typed is thrown at once. */
export function noRuntimeIn(folder: string): PalletscopeError {
  const manifest = join(folder, 'Cargo.toml');
  if (existsSync(manifest)) parseToml(readText(manifest, LIMITS.fileBytes), manifest);
  return new PalletscopeError(
    'unsupported',
    `No package in ${folder} is a runtime: none uses substrate-wasm-builder, or is a cdylib on sp-api. Open the runtime's workspace, or set palletscope.build.command.`,
  );
}
