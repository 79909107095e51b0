/** Decides which runtime names an index, and says which one did. */
import { existsSync, statSync } from 'node:fs';
import { basename, relative, resolve, sep } from 'node:path';
import {
  Cache,
  decodeText,
  foldName,
  fromHex,
  LIMITS,
  messageOf,
  PalletscopeError,
  readLimited,
  reportStray,
} from '../base';
import { inspect } from '../chain';
import { bareMetadata, loadMetadata, type Metadata } from '../codec';
import { nameErrors, needsCatalog, type Catalog, type Found, type Naming } from '../errors';
import { runtimeNameOf, sourceCatalog, type Located, type SourceIndex, type SourceRuntime } from '../rust';
import { readLargeDebugBuild } from '../wasm';
import type { Environment, Workspace } from './environment';
import type { RunningChain } from './running-chain';

/** How `meta` starts in hex, as a node or a tool prints metadata. */
const HEX_METADATA = /0x[\da-f]{0,10}6d657461[\da-f]+/i;

interface NameSource {
  readonly catalog?: Catalog;
  /** Completes "Named by …". */
  readonly origin?: string;
  readonly locate?: (pallet: string) => Promise<Located | undefined>;
}

export interface NamedErrors extends NameSource {
  readonly namings: Naming[];
}

/** In a pallet's own tests, the indices are those of its mock runtime. */
async function mockFor(index: SourceIndex, file: string): Promise<SourceRuntime | undefined> {
  const crate = index.crateOf(file);
  const mocks = (await crate.runtimes()).filter(({ isMock }) => isMock);
  return mocks.find((mock) => mock.file === file) ?? (crate.isTestFile(file) ? mocks[0] : undefined);
}

/** What the resolver needs of a session. */
interface ResolverHost {
  readonly environment: Environment;
  readonly folder: string;
  chain(): RunningChain;
}

export class ErrorResolver {
  private readonly files = new Cache<string, Metadata>(3);

  constructor(private readonly host: ResolverHost) {}

  /** `file` is the one that the errors are in. */
  async name(found: readonly Found[], file?: string): Promise<NamedErrors> {
    const nameSource = needsCatalog(found) ? await this.nameSource(found, file) : {};
    const namings = nameErrors(found, nameSource.catalog);
    // The output of a pallet's tests carries names, which tell whose mock runtime it is from.
    const isUnnamed =
      !nameSource.catalog &&
      needsCatalog(found) &&
      found.every(({ what }) => what.kind === 'protocol' || (what.kind === 'index' && what.claimed));
    const sources =
      isUnnamed || namings.some(({ warning }) => warning)
        ? this.host.environment.workspace?.sources()
        : undefined;
    for (const runtime of (await sources?.runtimes()) ?? []) {
      const mock = sources && runtime.isMock ? await this.fromSource(sources, runtime, found) : undefined;
      const others = nameErrors(found, mock?.catalog);
      const isBetter =
        mock &&
        others.length === namings.length &&
        others.every(({ warning, name }) => !warning && !name.includes('#'));
      const warning =
        nameSource.origin &&
        `By ${nameSource.origin}, this index is something else, so the text probably comes from another runtime.`;
      if (isBetter) return { ...mock, namings: others.map((naming) => ({ ...naming, warning })) };
    }
    return { ...nameSource, namings };
  }

  private async nameSource(found: readonly Found[], file: string | undefined): Promise<NameSource> {
    const { workspace } = this.host.environment;
    const mock = workspace && file?.endsWith('.rs') ? await mockFor(workspace.sources(), file) : undefined;
    if (workspace && mock) return this.fromSource(workspace.sources(), mock, found);
    const { connection } = this.host.chain();
    if (connection) {
      const { name, specName, specVersion } = connection.summary;
      return this.fromMetadata(
        connection.metadata,
        `the connected chain, ${name} (${specName} v${specVersion})`,
      );
    }
    return workspace ? this.withoutChain(workspace, found, file) : {};
  }

  private async withoutChain(
    workspace: Workspace,
    found: readonly Found[],
    file: string | undefined,
  ): Promise<NameSource> {
    const chosen = workspace.errorsRuntime();
    if (chosen) {
      const metadata = await this.read(resolve(this.host.folder, chosen)).catch((error: unknown) => {
        throw new PalletscopeError(
          'bad-file',
          `${messageOf(error)} Correct the setting palletscope.errors.runtime.`,
          { cause: error },
        );
      });
      return this.fromMetadata(metadata, `${basename(chosen)}, from the settings`);
    }
    const last = workspace.lastChainFile;
    const remembered = existsSync(last) ? await this.read(last).catch(() => undefined) : undefined;
    if (remembered) return this.fromMetadata(remembered, 'the chain last used in this workspace');
    const index = workspace.sources();
    const [runtimes, own] = [await index.realRuntimes(), file ? index.crateOf(file) : undefined];
    const nearest = runtimes.find((each) => index.crateOf(each.file) === own);
    if (nearest) return this.fromSource(index, nearest, found);
    // A runtime that a macro of its own declares cannot be read, but its build can.
    const builds = own || !runtimes.length ? await this.builds(workspace) : [];
    const built =
      builds.find((each) => runtimeNameOf(each) === own?.name) ?? (runtimes.length ? undefined : builds[0]);
    const metadata = built && (await this.read(built).catch(reportStray));
    if (metadata) return this.fromMetadata(metadata, `the built ${basename(built)}`);
    return runtimes[0] ? this.fromSource(index, runtimes[0], found) : {};
  }

  /** Newest first. Reading one's metadata runs it. */
  private async builds(workspace: Workspace): Promise<string[]> {
    try {
      workspace.requireTrust('run a built runtime');
    } catch {
      return [];
    }
    return (await workspace.builtRuntimes?.()) ?? [];
  }

  private fromMetadata(metadata: Metadata, origin: string): NameSource {
    const locate = async (name: string): Promise<Located | undefined> => {
      const pallet = metadata.pallets.find((each) => each.name === name);
      return pallet && this.host.environment.workspace?.sources().locate(pallet);
    };
    return { catalog: metadata, origin, locate };
  }

  private async fromSource(
    index: SourceIndex,
    runtime: SourceRuntime,
    found: readonly Found[],
  ): Promise<NameSource> {
    const isWanted = ({ name, index: own }: { name: string; index: number }): boolean =>
      found.some(
        ({ what }) =>
          what.kind !== 'protocol' &&
          (typeof what.pallet === 'string'
            ? foldName(what.pallet) === foldName(name)
            : (what.pallet ?? own) === own),
      );
    const locate = async (name: string): Promise<Located | undefined> => {
      const entry = runtime.entries.find((each) => each.name === name);
      return entry && index.locateEntry(runtime, entry);
    };
    const origin = `the ${runtime.isMock ? 'mock runtime' : 'Rust source'} in ${relative(this.host.folder, runtime.file).replaceAll(sep, '/')}`;
    return { catalog: await sourceCatalog(index, runtime, isWanted), origin, locate };
  }

  /** Metadata as bytes or as hex, or else a runtime or a chain spec. */
  async read(file: string): Promise<Metadata> {
    return this.files.get(`${file} ${statSync(file, { throwIfNoEntry: false })?.mtimeMs}`, async () => {
      const bytes = readLargeDebugBuild(file) ?? readLimited(file, LIMITS.chainFileBytes);
      if (bareMetadata(bytes)) return loadMetadata(bytes);
      const isText =
        /^[\s"{0\0\xef\xfe\xff]/.test(bytes.toString('latin1', 0, 1)) &&
        !bytes.subarray(0, 4).includes('asm');
      const text = isText ? decodeText(bytes, file) : '';
      const hex = HEX_METADATA.test(text.slice(0, 200)) ? HEX_METADATA.exec(text)?.[0] : undefined;
      return loadMetadata(fromHex(hex ?? (await inspect(this.host.environment.assets, file)).metadata));
    });
  }
}
