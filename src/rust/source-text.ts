import { readText } from '../base';

/** Larger files are generated. */
export const LARGEST_SOURCE = 2 ** 20;

/** A file that is gone, too large or not text holds nothing. */
export function sourceText(file: string, unsaved: string | undefined): string {
  try {
    const text = unsaved ?? readText(file, LARGEST_SOURCE);
    return text.length > LARGEST_SOURCE ? '' : text;
  } catch {
    return '';
  }
}
