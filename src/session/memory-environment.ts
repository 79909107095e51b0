import { MemoryList, PalletscopeError } from '../base';
import type { Assets, Risk } from '../chain';
import type { Environment, SessionSandboxSettings } from './environment';

export interface MemoryOptions extends SessionSandboxSettings {
  readonly transactionExtensions?: Record<string, unknown>;
  readonly allowedOrigins?: readonly string[];
  readonly sourceMap?: Record<string, string>;
  /** The address of the one chain on which anything may be signed. */
  readonly trustedUrl?: string;
}

const REFUSALS: Record<Risk, string> = {
  live: 'is a live chain',
  fork: 'may be a fork of a live chain, and the key is your own',
  'shared-genesis': 'has no block yet that a live chain with its genesis would lack, and the key is your own',
};

/** For a script or the command line, where nothing is stored and nobody can be asked. */
export function memoryEnvironment(assets: Assets, options: MemoryOptions = {}): Environment {
  const {
    logLevel,
    timeLimit,
    specCheck,
    invariants,
    transactionExtensions = {},
    allowedOrigins = [],
    trustedUrl,
  } = options;
  const secrets = new Map<string, string>();
  return {
    assets,
    accounts: new MemoryList(),
    sentCalls: new MemoryList(),
    secrets: {
      get: (key) => Promise.resolve(secrets.get(key)),
      store: (key, value) => Promise.resolve(void secrets.set(key, value)),
      delete: (key) => Promise.resolve(void secrets.delete(key)),
    },
    folder: () => process.cwd(),
    sandboxSettings: () => ({ logLevel, timeLimit, specCheck, invariants }),
    transactionExtensions: () => transactionExtensions,
    allowedOrigins: () => allowedOrigins,
    sourcePlaces: () =>
      Promise.resolve({ folders: [process.cwd()], crates: [], sourceMap: options.sourceMap ?? {} }),
    confirmSigning({ chain, risk }, { identity }) {
      if (trustedUrl && identity.url === trustedUrl) return Promise.resolve();
      const message = `Nothing was signed: ${chain} ${REFUSALS[risk]}. To sign there, give connect "allowLive: true".`;
      return Promise.reject(new PalletscopeError('not-allowed', message));
    },
  };
}
