export { Coverage, type FileCoverage } from './coverage';
export { Debuggee } from './debuggee';
export { placeText, stepText, traceEnding } from './step-text';
export { matchFailures, placesOf, RunTrace, withStacks, type Step, type TraceResult } from './trace';
export { traceTree, type TraceNode } from './tree';
