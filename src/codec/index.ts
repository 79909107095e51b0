export { parseAccount, toAddress } from './address';
export { formatAmount, groupDigits } from './amount';
export { decode, decodeFrom } from './decode';
export { describeFields, describeType, fingerprint } from './describe';
export { encode, normalize } from './encode';
export { HASHERS } from './hashers';
export {
  decodeHeader,
  encodeHeader,
  headerHash,
  preRuntimeDigest,
  updatesRuntime,
  type Header,
} from './header';
export { findCall, findMember, findStorage, palletNamed, storageName, storageNamed } from './members';
export { bareMetadata, loadMetadata, METADATA_VERSIONS, parseMetadata, type CustomTypes } from './metadata';
export type { Constant, Extension, Metadata, Method, Pallet, StorageItem } from './model';
export {
  accountLabel,
  fieldParts,
  findParts,
  partsOf,
  readableText,
  summarize,
  summarizeAll,
  type Lens,
  type Part,
} from './present';
export { Reader } from './reader';
export * as scale from './scale';
export { offering, SchemaBuilder, whenField, type Schema } from './schema';
export {
  argumentsShape,
  canBeNull,
  fieldsShape,
  holding,
  type Field,
  type Shape,
  type Variant,
} from './shape';
export { neutral, skeleton } from './skeleton';
export {
  CODE_KEY,
  decodeStorageKey,
  entryKey,
  itemOfKey,
  normalKeys,
  storageKey,
  storagePrefix,
} from './storage-key';
export { fieldHoldsToken, itemHoldsToken } from './token-fields';
export { INVALID, invalidityOf, POOL_ERRORS, readInvalidity, UNKNOWN, type Invalidity } from './validity';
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
