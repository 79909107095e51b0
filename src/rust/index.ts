export { findArtifacts, findScenarioFiles, type Artifact } from './artifacts';
export { disagreements, sourceCatalog } from './catalog';
export { declarationOf } from './declaration';
export {
  MEMBER_KINDS,
  type Member,
  type MemberKind,
  type Place,
  type SourcePallet,
  type SourceRuntime,
} from './facts';
export { failureSites, raiseSites } from './failure-sites';
export type { FunctionsRun } from './functions-run';
export { palletNameProblem, planPallet } from './new-pallet';
export { SourceIndex, type Located } from './workspace';
