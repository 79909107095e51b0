export { findArtifacts, findScenarioFiles, type Artifact } from './artifacts';
export { Cargo } from './ask-cargo';
export { BenchmarkIndex, suitesNamed, type Suite, type WorkspaceBenchmarks } from './benchmark-index';
export { isCargoBuild, planBuild, planCommand, type BuildPlan } from './build-plan';
export { builtWasm, finishedForm, hasDebugInfo, requireDebugInfo } from './build-result';
export { builtVersion, type BuiltVersion } from './built-version';
export { cargoHome, filesBelow, folderAbove, pathsIn, readToml, rustName, tableAt } from './cargo';
export { disagreements, sourceCatalog } from './catalog';
export { DEBUG_RUSTFLAGS, debugArguments } from './debug-build';
export { declarationOf } from './declaration';
export {
  isInModule,
  MEMBER_KINDS,
  type Member,
  type MemberKind,
  type Place,
  type SourcePallet,
  type SourceRuntime,
} from './facts';
export { failureSites, raiseSites } from './failure-sites';
export { featureBuildOf, offersFeature } from './feature-build';
export type { FunctionsRun } from './functions-run';
export { palletNameProblem, palletTargets, planPallet, targetNamed, type PalletTarget } from './new-pallet';
export { withoutProse } from './prose';
export type { ListEntry } from './read-benchmarks';
export { findRuntimePackages, noRuntimeIn, packageOfWasm, type RuntimePackage } from './runtime-packages';
export { runtimeNameOf } from './target-folder';
export { projectAround, weightPlace, whitelistedInSource } from './weights';
export { palletWithWorker } from './workers';
export { SourceIndex, type Located } from './workspace';
