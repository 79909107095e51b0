/** Which of several builds with a feature is meant. */

export interface FoundBuild {
  readonly file: string;
  readonly isBundled: boolean;
  /** It has debug information, and so most likely has crates that are not optimised. */
  readonly isDebug: boolean;
  /** Whether anything tells what it was built from. */
  readonly hasKnownInputs: boolean;
  /** Its sources that have changed since. */
  readonly changed: readonly string[];
}

/** Of one runtime's builds, the newest first. One of unknown inputs only seems to be up to date. */
function bestOfRuntime(builds: readonly FoundBuild[]): FoundBuild | undefined {
  const current = builds.filter(
    ({ changed, hasKnownInputs }, at) =>
      !changed.length && (hasKnownInputs || !builds.slice(0, at).some((newer) => newer.hasKnownInputs)),
  );
  return current.find(({ isDebug }) => !isDebug) ?? current[0] ?? builds[0];
}

/**
 * `builds` come newest first. The runtime is the first that `suits`, or else the first. It is chosen before age is
 * looked at, so that an edit never leads to another runtime.
 */
export async function bestBuild(
  builds: readonly (FoundBuild & { readonly specName: string })[],
  suits?: (file: string) => Promise<boolean>,
): Promise<FoundBuild | undefined> {
  const bests = [...new Set(builds.map(({ specName }) => specName))].flatMap(
    (name) => bestOfRuntime(builds.filter(({ specName }) => specName === name)) ?? [],
  );
  if (suits && bests.length > 1) for (const build of bests) if (await suits(build.file)) return build;
  return bests[0];
}
