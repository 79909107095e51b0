export { parseCallDocument, readCallDocument, writeCallDocument } from './call-document';
export { checkScenario, MOST_MISTAKES } from './check';
export { launchDebugger } from './debug-launch';
export { parseScenario, readScenario, ScenarioError, stepTitle, type Scenario, type Step } from './format';
export type { StepVerdict } from './judge';
export { covering } from './observers';
export {
  loadNetworkSampleOperation,
  loadSampleOperation,
  loadScenario,
  openScenario,
  openScenarioOperation,
  runScenarioOperation,
  sandboxToSave,
  saveScenarioOperation,
  scenarioResultOf,
  type FileArgument,
  type ScenarioResult,
} from './operations';
export { resolveCall } from './resolve';
export { runScenario, type RunOptions, type RunResult } from './run';
export { callSchema, scenarioSchema } from './schema';
export { runtimeFor, type ChainStart } from './start';
