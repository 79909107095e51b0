export * from './artifacts';
export * from './catalog';
export type { Crate } from './crate';
export * from './facts';
export * from './failure-sites';
export { planPallet, palletNameProblem, type FileChange } from './new-pallet';
export * from './workspace';
