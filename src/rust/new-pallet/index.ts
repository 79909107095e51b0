export { palletNameProblem } from './names';
export { planPallet } from './plan';
export { palletTargets, targetNamed, type PalletTarget } from './targets';
