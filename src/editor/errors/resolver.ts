/** Decides which runtime names an index, and says which one did. */
import { existsSync, statSync } from 'node:fs';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { workspace, type Uri } from 'vscode';
import {
  Cache,
  decodeText,
  foldName,
  fromHex,
  LIMITS,
  messageOf,
  PalletscopeError,
  readLimited,
} from '../../base';
import { inspect, type Connection } from '../../chain';
import { bareMetadata, loadMetadata, type Metadata } from '../../codec';
import { nameErrors, needsCatalog, type Catalog, type Found, type Naming } from '../../errors';
import { sourceCatalog, type Located, type SourceRuntime } from '../../rust';
import { pathOf, setting } from '../settings';
import { Sources } from '../source/sources';
import type { Workbench } from '../workbench';

/** The metadata's own bytes, which carry their version. */
const LAST_CHAIN = 'last-chain.scale';
/** How `meta` starts in hex, as a node or a tool prints metadata. */
const HEX_METADATA = /0x[\da-f]{0,10}6d657461[\da-f]+/i;

interface NameSource {
  readonly catalog?: Catalog;
  /** Completes "Named by …". */
  readonly origin?: string;
  readonly locate?: (pallet: string) => Promise<Located | undefined>;
}

export interface Answer extends NameSource {
  readonly namings: Naming[];
}

export class ErrorResolver {
  private readonly files = new Cache<string, Metadata>(3);

  constructor(private readonly workbench: Workbench) {}

  /** `file` is the document that the errors are in. */
  async name(found: readonly Found[], file?: Uri): Promise<Answer> {
    const nameSource = needsCatalog(found) ? await this.nameSource(found, file) : {};
    const namings = nameErrors(found, nameSource.catalog);
    // The output of a pallet's tests carries names, which tell whose mock runtime it is from.
    for (const runtime of namings.some(({ warning }) => warning) ? await this.sources.index.runtimes() : []) {
      const mock = runtime.isMock ? await this.fromSource(runtime, found) : undefined;
      const others = nameErrors(found, mock?.catalog);
      const isBetter =
        mock &&
        others.length === namings.length &&
        others.every(({ warning, name }) => !warning && !name.includes('#'));
      const warning = `By ${nameSource.origin}, this index is something else, so the text probably comes from another runtime.`;
      if (isBetter) return { ...mock, namings: others.map((naming) => ({ ...naming, warning })) };
    }
    return { ...nameSource, namings };
  }

  /** Keeps the chain's metadata, to answer from when there is no chain. */
  async remember({ head }: Connection): Promise<void> {
    const bytes = head.runtime.metadataBytes;
    const file = this.workbench.storagePath('workspace', LAST_CHAIN);
    const draft = `${file}.${process.pid}.${performance.now()}`;
    await mkdir(dirname(file), { recursive: true });
    await writeFile(draft, bytes);
    await rename(draft, file);
  }

  private get sources(): Sources {
    return this.workbench.use(Sources);
  }

  private async nameSource(found: readonly Found[], file: Uri | undefined): Promise<NameSource> {
    const mock =
      file?.scheme === 'file' && file.path.endsWith('.rs') ? await this.mockFor(file.fsPath) : undefined;
    if (mock) return this.fromSource(mock, found);
    const { connection } = this.workbench.session;
    if (connection) {
      const { name, specName, specVersion } = connection.summary;
      return this.fromMetadata(
        connection.metadata,
        `the connected chain, ${name} (${specName} v${specVersion})`,
      );
    }
    const chosen = setting('errors.runtime');
    if (chosen) {
      const metadata = await this.read(pathOf(chosen, 'palletscope.errors.runtime')).catch(
        (error: unknown) => {
          throw new PalletscopeError(
            'bad-file',
            `${messageOf(error)} Correct the setting palletscope.errors.runtime.`,
            {
              cause: error,
            },
          );
        },
      );
      return this.fromMetadata(metadata, `${basename(chosen)}, from the settings`);
    }
    const last = this.workbench.storagePath('workspace', LAST_CHAIN);
    const remembered = existsSync(last) ? await this.read(last).catch(() => undefined) : undefined;
    if (remembered) return this.fromMetadata(remembered, 'the chain last used in this workspace');
    const runtimes = await this.sources.index.runtimes();
    const own = file && this.sources.index.crateOf(file.fsPath).folder;
    const real = runtimes.filter(({ isMock }) => !isMock);
    const runtime = real.find((each) => own && each.file.startsWith(own)) ?? real[0] ?? runtimes[0];
    return runtime ? this.fromSource(runtime, found) : {};
  }

  /** In a pallet's own tests, the indices are those of its mock runtime. */
  private async mockFor(file: string): Promise<SourceRuntime | undefined> {
    const crate = this.sources.index.crateOf(file);
    const mocks = (await crate.runtimes()).filter(({ isMock }) => isMock);
    return mocks.find((mock) => mock.file === file) ?? (crate.isTestFile(file) ? mocks[0] : undefined);
  }

  private fromMetadata(metadata: Metadata, origin: string): NameSource {
    const locate = async (name: string): Promise<Located | undefined> => {
      const pallet = metadata.pallets.find((each) => each.name === name);
      return pallet && this.sources.index.locate(pallet);
    };
    return { catalog: metadata, origin, locate };
  }

  private async fromSource(runtime: SourceRuntime, found: readonly Found[]): Promise<NameSource> {
    const { index } = this.sources;
    const isWanted = ({ name, index: own }: { name: string; index: number }): boolean =>
      found.some(
        ({ what }) =>
          what.kind !== 'protocol' &&
          (typeof what.pallet === 'string' ? foldName(what.pallet) === foldName(name) : what.pallet === own),
      );
    const locate = async (name: string): Promise<Located | undefined> => {
      const entry = runtime.entries.find((each) => each.name === name);
      return entry && index.locateEntry(runtime, entry);
    };
    const origin = `the ${runtime.isMock ? 'mock runtime' : 'Rust source'} in ${workspace.asRelativePath(runtime.file)}`;
    return { catalog: await sourceCatalog(index, runtime, isWanted), origin, locate };
  }

  /** Metadata as bytes or as hex, or else a runtime or a chain spec. */
  private async read(file: string): Promise<Metadata> {
    return this.files.get(`${file} ${statSync(file, { throwIfNoEntry: false })?.mtimeMs}`, async () => {
      const bytes = readLimited(file, LIMITS.chainFileBytes);
      if (bareMetadata(bytes)) return loadMetadata(bytes);
      const isText =
        /^[\s"{0\0\xef\xfe\xff]/.test(bytes.toString('latin1', 0, 1)) &&
        !bytes.subarray(0, 4).includes('asm');
      const text = isText ? decodeText(bytes, file) : '';
      const hex = HEX_METADATA.test(text.slice(0, 200)) ? HEX_METADATA.exec(text)?.[0] : undefined;
      return loadMetadata(fromHex(hex ?? (await inspect(this.workbench.assets, file)).metadata));
    });
  }
}
