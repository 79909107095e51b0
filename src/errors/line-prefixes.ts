/** A CI, a container or a logger puts a prefix before each line, and so into the middle of an error that has several. */

/** How many lines on each side a prefix is compared with. A list of bytes is shorter, so its own digits are no prefix. */
const REACH = 6;
const LONGEST = 200;

interface Word {
  /** With 0 for each number, since times and counts differ from line to line. */
  readonly shape: string;
  readonly end: number;
}

function leadingWords(line: string): Word[] {
  return Array.from(line.slice(0, LONGEST).matchAll(/\S+/g), ({ 0: text, index }) => ({
    shape: text.replace(/\d+/g, '0'),
    end: index + text.length,
  }));
}

function sharedWords(a: readonly Word[], b: readonly Word[]): number {
  const differing = a.findIndex(({ shape }, at) => shape !== b[at]?.shape);
  return differing < 0 ? a.length : differing;
}

/** The text with spaces in place of what each line starts with as its neighbours do. */
export function withoutLinePrefixes(text: string): string {
  const lines = text.split('\n');
  const words = lines.map(leadingWords);
  const withNext = words.map((own, at) => sharedWords(own, words[at + 1] ?? []));
  const prefixLength = (at: number): number => {
    const shared: number[] = [];
    for (const step of [-1, 1])
      for (
        let other = step < 0 ? at - 1 : at;
        Math.abs(other - at) <= REACH && withNext[other];
        other += step
      )
        shared.push(withNext[other] as number);
    return words[at]?.[Math.min(...shared) - 1]?.end ?? 0;
  };
  return lines.map((line, at) => line.slice(prefixLength(at)).padStart(line.length)).join('\n');
}
