export { parseAccount, toAddress } from './address';
export { formatAmount, groupDigits } from './amount';
export { asBuffer, concat, fromHex, isHex, quote, sameBytes, shorten, toHex, utf8 } from './bytes';
export { decode, decodeFrom } from './decode';
export { describeFields, describeType, fingerprint, firstParagraph } from './describe';
export { encode, matchKeys, normalize } from './encode';
export { decodeText, readLimited, readText } from './files';
export { blake2, HASHERS } from './hash';
export {
  decodeHeader,
  encodeHeader,
  headerHash,
  preRuntimeDigest,
  updatesRuntime,
  type Header,
} from './header';
export { JsonError, lineAt, locator, parseJson, parseJsonFile, stringifyExact, type Span } from './json';
export { LIMITS, megabytes } from './limits';
export { bareMetadata, loadMetadata, METADATA_VERSIONS, parseMetadata, type CustomTypes } from './metadata';
export type { Constant, Extension, Metadata, Method, Pallet, StorageItem } from './model';
export {
  findCall,
  findMember,
  findStorage,
  fold,
  named,
  nearest,
  palletNamed,
  storageName,
  storageNamed,
  suggest,
} from './names';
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
export { InputError, messageOf, unknownTypeIn, within, type Path } from './problems';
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
  isObject,
  itemsOf,
  textOf,
  variantOf,
  type CallValue,
  type Fields,
  type Format,
  type Hex,
  type Token,
  type Value,
} from './value';
