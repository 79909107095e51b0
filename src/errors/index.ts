export { benchmarkFailure } from './benchmark';
export { breachText, causeText, type Breach, type Cause } from './breach';
export type { Catalog, CatalogPallet, CatalogVariant } from './catalog';
export { readCheckError, readUnwrappedError, statementsWith, type CheckError } from './checks';
export {
  codeFailure,
  dispatchFailure,
  isDispatchError,
  isXcmOutcome,
  panicFailure,
  poolFailure,
  protocolErrorNames,
  validityFailure,
  variantFailure,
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
export { atMessagePlace, messageFailure, XCM_ERRORS, type MessagePlace } from './xcm';
