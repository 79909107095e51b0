export { parseScenario, readScenario, ScenarioError, stepTitle, type Scenario, type Step } from './format';
export { History, type Difference } from './history';
export { checkScenario, formatFor, resolveCall } from './resolve';
export { chainOf, NOT_RUN, runScenario, runSteps, type RunResult, type StepResult } from './run';
export { callSchema, scenarioSchema } from './schema';
