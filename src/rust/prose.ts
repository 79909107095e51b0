/** Blanks what is not code in Rust text. */

const PROSE = /\/\/.*|\/\*|\b[bc]?r(#*)"[^]*?"\1|"(?:\\[^]|[^"\\])*"|'(?:\\.[^']*|[^'\\])'/g;

function blockCommentEnd(text: string, start: number): number {
  let depth = 0;
  for (const { 0: mark, index } of text.slice(start).matchAll(/\/\*|\*\//g))
    if (!(depth += mark === '/*' ? 1 : -1)) return start + index + 2;
  return text.length;
}

/** Comments and literals become spaces, so that offsets stay. */
export function withoutProse(text: string): string {
  const prose = new RegExp(PROSE);
  let code = '';
  for (let match = prose.exec(text); match; match = prose.exec(text)) {
    if (match[0] === '/*') prose.lastIndex = blockCommentEnd(text, match.index);
    code +=
      text.slice(code.length, match.index) + text.slice(match.index, prose.lastIndex).replace(/./g, ' ');
  }
  return code + text.slice(code.length);
}
