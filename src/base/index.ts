export { asBuffer, bareHex, concat, fromHex, isHex, sameBytes, toHex, utf8, type Hex } from './bytes';
export { Cache } from './cache';
export {
  DecodeError,
  InputError,
  messageOf,
  unknownTypeIn,
  unknownTypeReason,
  within,
  type Path,
} from './errors';
export { decodeText, readLimited, readText } from './files';
export { blake2 } from './hash';
export { wholeNumber } from './input';
export { JsonError, lineAt, locator, parseJson, parseJsonFile, stringifyExact, type Span } from './json';
export { LIMITS, megabytes } from './limits';
export { foldName, matchKeys, named, nearest, suggest, type Named } from './names';
export { isObject } from './objects';
export { oneAtATime, throttled } from './pacing';
export { Signal, type Disposable } from './signal';
export { Store, STORE_VERSION } from './store';
export { firstParagraph, plural, quote, shorten } from './text';
