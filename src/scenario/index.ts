export { parseCallDocument, readCallDocument, writeCallDocument } from './call-document';
export { checkScenario, MOST_MISTAKES } from './check';
export { parseScenario, readScenario, ScenarioError, stepTitle, type Scenario, type Step } from './format';
export type { StepVerdict } from './judge';
export {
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
export { runScenario, runtimeFor, type RunResult } from './run';
export { callSchema, scenarioSchema } from './schema';
