export { parseAccount, toAddress, toSs58 } from './address';
export { formatAmount, groupDigits, shortAmount, withShortAmounts } from './amount';
export { decode, decodeFrom } from './decode';
export { describeFields, describeType, fingerprint } from './describe';
export { whyUncallable } from './empty';
export { encode, normalize } from './encode';
export { MissingField, UnknownTypeError, unknownTypeOf } from './errors';
export { HASHERS } from './hashers';
export {
  findCall,
  findCallable,
  findMember,
  findStorage,
  palletNamed,
  storageName,
  storageNamed,
} from './members';
export { mergeInto, normalizeFields, normalizeGiven } from './merge';
export { bareMetadata, loadMetadata, METADATA_VERSIONS, parseMetadata, type CustomTypes } from './metadata';
export type { Constant, Extension, Metadata, Method, Pallet, StorageItem } from './model';
export { pastedCall } from './other-spellings';
export { CONVICTIONS, formatMeaning } from './packed';
export { Reader } from './reader';
export * as scale from './scale';
export { SchemaBuilder, suggesting, whenField, type Schema } from './schema';
export {
  argumentsShape,
  canBeNull,
  fieldsShape,
  holding,
  isNamed,
  type Field,
  type Shape,
  type Variant,
} from './shape';
export { neutral, skeleton } from './skeleton';
export {
  decodeStorageKey,
  entryKey,
  itemOfKey,
  normalKeys,
  palletPrefix,
  storageKey,
  storagePrefix,
} from './storage-key';
export {
  bigintOf,
  fieldsOf,
  itemsOf,
  textOf,
  variantOf,
  type CallValue,
  type Fields,
  type Format,
  type Token,
  type Value,
} from './value';
