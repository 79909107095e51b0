export * from './changes';
export * from './format';
export * from './history';
export { checkScenario, formatFor, resolveCall } from './resolve';
export * from './run';
export * from './schema';
