export { benchmarkFailure } from './benchmark';
export type { Catalog, CatalogPallet, CatalogVariant } from './catalog';
export {
  codeFailure,
  dispatchFailure,
  isDispatchError,
  isXcmOutcome,
  panicFailure,
  poolFailure,
  protocolErrorNames,
  validityFailure,
  xcmFailure,
} from './dispatch';
export { failureTitle, type Failure, type Place } from './failure';
export {
  findErrors,
  findIndices,
  LONGEST_TEXT,
  nameErrors,
  needsCatalog,
  reasonInRefusal,
  type Naming,
} from './find';
export type { Found } from './found';
export { canReport, failuresIn } from './in-events';
