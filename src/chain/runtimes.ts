import { Cache, fromHex, toHex, type Hex } from '../base';
import {
  bareMetadata,
  loadMetadata,
  METADATA_VERSIONS,
  Reader,
  scale,
  type CustomTypes,
  type Metadata,
} from '../codec';
import { CODE } from '../protocol';
import { NodeError, type Rpc } from './rpc';

export interface Runtime {
  readonly specName: string;
  readonly specVersion: number;
  readonly transactionVersion: number;
  readonly metadata: Metadata;
  readonly metadataBytes: Uint8Array;
}

type Version = Pick<Runtime, 'specName' | 'specVersion' | 'transactionVersion'>;

/** For a question that an older node has no answer to. */
export function orNothing(error: unknown): undefined {
  if (error instanceof NodeError) return undefined;
  throw error;
}

/** The runtimes of one chain. Each one's metadata is fetched and parsed once. */
export class Runtimes {
  private readonly known = new Cache<string, Runtime>(6);
  private readonly parsed = new Cache<string, Metadata>(6);

  /** `beforeParsing` is called when metadata has come, and this thread is about to be busy with it. */
  constructor(
    private readonly rpc: Rpc,
    private readonly types?: CustomTypes,
    private readonly beforeParsing?: () => void,
  ) {}

  /** A rebuilt runtime often keeps its version, so the code's hash tells them apart. */
  async at(hash: Hex): Promise<Runtime> {
    const [version, code] = await Promise.all([
      this.rpc.request<Version>('state_getRuntimeVersion', [hash]),
      this.rpc.request<Hex>('state_getStorageHash', [`0x${CODE}`, hash]).catch(orNothing),
    ]);
    const { specName, specVersion, transactionVersion = 0 } = version;
    return this.known.get(`${specVersion} ${code}`, async () => {
      const metadataBytes =
        (await this.newestMetadata(hash)) ??
        fromHex(await this.rpc.request<Hex>('state_getMetadata', [hash]));
      this.beforeParsing?.();
      const metadata = await this.metadataOf({ specName, specVersion }, code, metadataBytes);
      return { specName, specVersion, transactionVersion, metadata, metadataBytes };
    });
  }

  metadataOf(
    version: { specName?: string; specVersion: number },
    codeHash: Hex | undefined,
    bytes: Uint8Array,
  ): Promise<Metadata> {
    return this.parsed.get(`${version.specVersion} ${codeHash}`, () =>
      loadMetadata(bytes, { ...version, types: this.types }),
    );
  }

  /** `state_getMetadata` stops at v14. */
  private async newestMetadata(hash: Hex): Promise<Uint8Array | undefined> {
    const call = (name: string, input: Hex): Promise<Hex | undefined> =>
      this.rpc.request<Hex>('state_call', [name, input, hash]).catch(orNothing);
    const listed = await call('Metadata_metadata_versions', '0x');
    if (!listed) return undefined;
    const reader = new Reader(fromHex(listed));
    const newest = Math.max(
      0,
      ...reader.list(() => reader.u32()).filter((version) => version <= METADATA_VERSIONS.newest),
    );
    const bytes = await call('Metadata_metadata_at_version', toHex(scale.integer(newest, 4)));
    return bytes && bareMetadata(fromHex(bytes));
  }
}
