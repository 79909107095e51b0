/** JSON that holds a chain's values, as a person has typed it. */
import { readText } from './files';
import { JsonError, parseJson, type Span } from './json';
import { LIMITS } from './limits';
import { WrittenNumber } from './written-number';

/** What an editor shows for bytes that are not of the encoding that it took the file for. */
const REPLACEMENT = '\ufffd';

function isUnicodeFile(file: string): boolean {
  try {
    readText(file, LIMITS.fileBytes);
    return true;
  } catch {
    return false;
  }
}

/** `2.0` keeps its point, since a fixed-point number must not take it for 2. `file` is where an editor has the text from. */
export function parseTypedJson(text: string, file?: string): unknown {
  const isMisread = file !== undefined && text.includes(REPLACEMENT) && !isUnicodeFile(file);
  const literal = (value: unknown, source: string, span: Span): unknown => {
    if (isMisread && source.includes(REPLACEMENT))
      throw new JsonError(
        `this text has lost a character (${REPLACEMENT}), because the file is neither UTF-8 nor UTF-16. Run "Reopen with Encoding" and choose its own, such as Windows 1252, and then save it as UTF-8.`,
        span,
      );
    const isNumber = typeof value === 'number' || typeof value === 'bigint';
    return isNumber && source.includes('.') ? new WrittenNumber(source, value) : value;
  };
  return parseJson(text, literal);
}
