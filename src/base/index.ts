export { asBuffer, bareHex, concat, fromHex, isHex, sameBytes, toHex, utf8, type Hex } from './bytes';
export { Cache, setNewest } from './cache';
export {
  causeOf,
  codeOf,
  emptyFile,
  InputError,
  messageOf,
  notARuntime,
  PalletscopeError,
  within,
  type ErrorCode,
  type Path,
} from './errors';
export { hashFilesIn, hashOfFile } from './file-hash';
export { watchSettled } from './file-watch';
export {
  checkedStats,
  decodeText,
  readLimited,
  readLimitedAsync,
  readText,
  whyUnwritable,
  writeWhole,
} from './files';
export { blake2 } from './hash';
export {
  blockFrom,
  fieldsNamed,
  optionalFlag,
  optionalText,
  pathFrom,
  timeFrom,
  wholeNumber,
  type Unchecked,
} from './input';
export {
  JsonError,
  lineAt,
  lineFinder,
  locator,
  parseJson,
  parseJsonFile,
  stringifyExact,
  type Span,
} from './json';
export { LIMITS, megabytes } from './limits';
export { MemoryList, type KeptList } from './list';
export { foldName, matchKeys, named, nearest, suggest, type Named } from './names';
export { isObject } from './objects';
export { oneAtATime, slicer, throttled, turnTaker, type Progress } from './pacing';
export { pastedBlock, pastedHex, trimUnseen, unwrapPasted, withoutThousands } from './pasted';
export { inBackground, isolated, reportStray, reportStrayErrors, Signal, type Disposable } from './signal';
export { Store, STORE_VERSION } from './store';
export { duration, firstParagraph, plural, quote, shorten } from './text';
export { parseTypedJson } from './typed-json';
export { plainNumber, WrittenNumber } from './written-number';
