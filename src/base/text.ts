export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

/** Text for a message: in quotes, on one line, and short. */
export function quote(text: string): string {
  return JSON.stringify(shorten(text, 70));
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** The first paragraph of some docs, on one line. */
export function firstParagraph(docs: string): string {
  return (docs.split(/\n\s*\n/, 1)[0] ?? '').replace(/\s+/g, ' ').trim();
}

/** In whole minutes where it is that, and else in seconds. */
export function duration(milliseconds: number): string {
  const seconds = milliseconds / 1000;
  return seconds > 60 && seconds % 60 === 0 ? plural(seconds / 60, 'minute') : plural(seconds, 'second');
}
