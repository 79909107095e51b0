export { findArtifacts, findScenarioFiles, type Artifact } from './artifacts';
export { Cargo } from './ask-cargo';
export { planBuild, planCommand, type BuildPlan } from './build-plan';
export { builtWasm, requireDebugInfo } from './build-result';
export { folderAbove, pathsIn, readToml, rustName, tableAt } from './cargo';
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
export type { FunctionsRun } from './functions-run';
export { palletNameProblem, palletTargets, planPallet, targetNamed, type PalletTarget } from './new-pallet';
export { findRuntimePackages, noRuntimeIn, packageOfWasm, type RuntimePackage } from './runtime-packages';
export { runtimeNameOf } from './target-folder';
export { projectAround, weightPlace, whitelistedInSource } from './weights';
export { SourceIndex, type Located } from './workspace';
