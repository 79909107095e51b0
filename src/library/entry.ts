import { join } from 'node:path';
import { fieldsNamed, InputError, isObject, optionalFlag, pathFrom, type Unchecked } from '../base';
import { assetsIn, parseUrl, type Assets } from '../chain';
import {
  connectOperation,
  startNetworkOperation,
  startSandboxOperation,
  type ConnectArgument,
  type NetworkArgument,
  type Operation,
  type StartArgument,
} from '../operations';
import { LOG_LEVELS, type LogLevel } from '../sandbox';
import { memoryEnvironment, Session, sourceMapFrom, type MemoryOptions } from '../session';
import type { LoadApi } from './api';
import type { Chain } from './chain';
import { createChain } from './create-chain';

/** What the editor has settings for. */
export interface LibrarySettings {
  /** The least important of the runtime's logs to keep; `info` by default. */
  logLevel?: LogLevel;
  /** Seconds that one extrinsic, or a block's own work, may take; 10 by default. */
  timeLimit?: number;
  /** Runs every `try_state` after each block. A path names the `try-runtime` build that does it. */
  invariants?: boolean | string;
  /** Values for transaction extensions, by their names. */
  transactionExtensions?: Record<string, unknown>;
  /** Web pages that may use the served sandbox, besides those on loopback. */
  allowedOrigins?: string[];
  /** From a folder that a debug build has recorded to the one on this machine. */
  sourceMap?: Record<string, string>;
}

export interface LibraryConnectArgument extends ConnectArgument {
  /** Lets this connection sign on a live chain, and with your own keys on a fork. Nobody is asked. */
  allowLive?: boolean;
}

/** Chains that send each other messages. */
export interface Network {
  /** By their names. Closing one closes all. */
  chains: Record<string, Chain>;
  close(): Promise<void>;
}

export interface Library {
  startNetwork: (argument: NetworkArgument & LibrarySettings) => Promise<Network>;

  startSandbox: (argument?: StartArgument & LibrarySettings) => Promise<Chain>;

  connect: (argument: string | (LibraryConnectArgument & LibrarySettings)) => Promise<Chain>;
}

const SETTINGS = [
  'logLevel',
  'timeLimit',
  'invariants',
  'transactionExtensions',
  'allowedOrigins',
  'sourceMap',
];
const LONGEST_TIME_LIMIT = 86_400;

function settingsFrom({
  logLevel: level,
  timeLimit,
  invariants,
  transactionExtensions,
  allowedOrigins,
  sourceMap,
}: Unchecked<LibrarySettings>): MemoryOptions {
  const logLevel = LOG_LEVELS.find((each) => each === level);
  if (level !== logLevel) throw new InputError(`choose from ${LOG_LEVELS.join(', ')}.`, ['logLevel']);
  if (
    timeLimit !== undefined &&
    !(typeof timeLimit === 'number' && timeLimit > 0 && timeLimit <= LONGEST_TIME_LIMIT)
  )
    throw new InputError(`seconds are needed, more than 0 and at most ${LONGEST_TIME_LIMIT}.`, ['timeLimit']);
  if (transactionExtensions !== undefined && !isObject(transactionExtensions))
    throw new InputError("an object is needed, with a value for each extension's name.", [
      'transactionExtensions',
    ]);
  if (
    allowedOrigins !== undefined &&
    !(Array.isArray(allowedOrigins) && allowedOrigins.every((each) => typeof each === 'string'))
  )
    throw new InputError('a list of texts is needed.', ['allowedOrigins']);
  return {
    logLevel,
    timeLimit,
    invariants:
      typeof invariants === 'string'
        ? pathFrom(process.cwd(), invariants, 'invariants')
        : optionalFlag(invariants, 'invariants'),
    transactionExtensions,
    allowedOrigins,
    sourceMap: sourceMapFrom(sourceMap, process.cwd()),
  };
}

/** Without `assets`, those of the package that this code was bundled into. */
export function createLibrary(loadApi: LoadApi, assets: Assets = assetsIn(join(__dirname, '..'))): Library {
  const open = async (
    operation: Operation,
    argument: Record<string, unknown>,
    trustedUrl?: string,
  ): Promise<Session> => {
    const session = new Session(memoryEnvironment(assets, { ...settingsFrom(argument), trustedUrl }));
    await operation.run({ session, chain: session.chain() }, argument);
    return session;
  };
  return {
    async startSandbox(given = {}) {
      const argument = fieldsNamed(given, [...startSandboxOperation.fields, ...SETTINGS], 'the argument');
      return createChain(await open(startSandboxOperation, argument), loadApi);
    },
    async startNetwork(given) {
      const argument = fieldsNamed(given, [...startNetworkOperation.fields, ...SETTINGS], 'the argument');
      const session = await open(startNetworkOperation, argument);
      const chains = session
        .chain()
        .members.map((member) => [member.name, createChain(session, loadApi, member)]);
      return { chains: Object.fromEntries(chains) as Network['chains'], close: () => session.close() };
    },
    async connect(given) {
      const fields = [...connectOperation.fields, 'allowLive', ...SETTINGS];
      const argument = fieldsNamed(
        typeof given === 'string' ? { url: given } : given,
        fields,
        'the argument',
      );
      const trustedUrl = optionalFlag(argument.allowLive, 'allowLive') ? parseUrl(argument.url) : undefined;
      return createChain(await open(connectOperation, argument, trustedUrl), loadApi);
    },
  };
}
