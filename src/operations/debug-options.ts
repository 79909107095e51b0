import type { Connection } from '../chain';
import type { DebugOptions } from '../sandbox';
import type { Session } from '../session';

/** `runtime` is a build to run in the code's place. */
export async function debugOptions(
  { environment }: Session,
  connection: Connection,
  runtime?: string,
): Promise<DebugOptions> {
  const { assets } = environment;
  // The search for a debug build reads the whole workspace, and is spared where the chain has its own.
  const isSupplied =
    !!runtime || (connection.isSandbox && (await connection.dev('dev_hasDebugInfo', connection.head.hash)));
  return {
    ...(await environment.sourcePlaces()),
    runtime,
    candidates: isSupplied ? [] : ((await environment.workspace?.builtRuntimes?.()) ?? []),
    bundled: {
      runtime: assets.bundledRuntime,
      debugBuild: assets.bundledDebugBuild,
      checksBuild: assets.bundledChecksBuild,
      sources: assets.bundledSources,
    },
    ss58Prefix: connection.format.ss58Prefix,
    accounts: connection.accounts.toReversed().map(({ account, name }) => [account, name]),
  };
}
