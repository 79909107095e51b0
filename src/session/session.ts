import { pathFrom } from '../base';
import type { ConnectionOptions } from '../chain';
import { isChainsOwn } from './build';
import type { Environment, RuntimeFile } from './environment';
import { ErrorResolver } from './error-resolver';
import { Keychain } from './keychain';
import { RunningChain } from './running-chain';
import { SentCalls } from './sent-calls';
import { SourceWhitelist } from './whitelist';

/** The name of the chain that is meant where none is named. The editor's views show it. */
const MAIN_CHAIN = 'main';

/** The running chains by name, and what they share: the user's accounts, and the calls that were sent. */
export class Session {
  readonly keychain: Keychain;
  readonly sentCalls: SentCalls;
  readonly errorResolver = new ErrorResolver(this);
  private readonly chains = new Map<string, RunningChain>();
  private readonly whitelist: SourceWhitelist;
  private temporaries = 0;

  constructor(readonly environment: Environment) {
    this.keychain = new Keychain(environment.accounts, environment.secrets);
    this.sentCalls = new SentCalls(environment.sentCalls);
    this.whitelist = new SourceWhitelist(environment, () => this.runtimeInUse.file);
  }

  /** A name that has not been used yet has no connection. */
  chain(name = MAIN_CHAIN): RunningChain {
    const chain = this.chains.get(name) ?? new RunningChain(() => this.connectionOptions());
    this.chains.set(name, chain);
    return chain;
  }

  /** Gives `work` a chain under a name of its own, which is closed afterwards. */
  async withTemporaryChain<T>(work: (chain: RunningChain) => Promise<T>): Promise<T> {
    const name = `temporary ${++this.temporaries}`;
    const chain = this.chain(name);
    try {
      return await work(chain);
    } finally {
      await chain.disconnect();
      this.chains.delete(name);
    }
  }

  /** The runtime in the sandbox, or else the one last chosen. */
  get runtimeInUse(): RuntimeFile {
    const start = this.chain().sandbox?.source.history.start;
    return start && !isChainsOwn(start.build)
      ? { file: start.build.file, preset: start.preset }
      : (this.environment.workspace?.lastRuntime() ?? {});
  }

  /** What relative paths start from. */
  get folder(): string {
    return this.environment.folder() ?? '';
  }

  pathOf(given: unknown, field: string): string {
    return pathFrom(this.folder, given, field);
  }

  connectionOptions(): ConnectionOptions {
    const { environment } = this;
    return {
      assets: environment.assets,
      folder: this.folder,
      timeouts: environment.timeouts,
      accounts: () => this.keychain.accounts(),
      extensions: () => environment.transactionExtensions(),
      whitelistedIn: (pallet) => this.whitelist.of(pallet),
    };
  }

  async close(): Promise<void> {
    await Promise.all([...this.chains.values()].map((chain) => chain.disconnect()));
  }
}
