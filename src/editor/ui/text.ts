/** Keeps text from a chain, a file or a user as text, wherever VS Code would find markup in it. */
import { MarkdownString } from 'vscode';
import { shorten } from '../../base';

/** For notifications, progress and input boxes, which turn `[a](b)` into a link and `$(a)` into an icon. */
export function plain(text: string): string {
  return shorten(text, 1000).replace(/\]\(/g, ']\u200b(').replace(/\$\(/g, '$\u200b(');
}

/** For quick picks, CodeLenses, tree rows and the status bar. */
export function oneLine(text: string, length = 200): string {
  return plain(shorten(text, length).replace(/\s+/g, ' '));
}

/** For the Testing view's output, which would act on control codes. */
export function terminalText(lines: readonly string[]): string {
  return lines.map((line) => `${line.replace(/\p{Cc}/gu, '\ufffd')}\r\n`).join('');
}

/** Every character that Markdown, or its automatic links, could act on becomes an entity. */
export function escapeMarkdown(text: string): string {
  return text.replace(/[!-/:-@[-`{-~]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** Docs keep their paragraphs and their `code`, and nothing else of Markdown. */
export function docsMarkdown(docs: string): string {
  const paragraph = (text: string): string =>
    text
      .trim()
      .split(/(?<!`)`([^`\n]+)`(?!`)/)
      .map((piece, at) => (at % 2 ? `\`${piece}\`` : escapeMarkdown(piece).replace(/\s*\n\s*/g, ' ')))
      .join('');
  return shorten(docs, 3000)
    .split(/\n\s*\n/)
    .map(paragraph)
    .join('\n\n');
}

export function commandLink(title: string, command: string, argument: unknown): string {
  const query = encodeURIComponent(JSON.stringify([argument])).replace(
    /[()]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16)}`,
  );
  return `[${escapeMarkdown(title)}](command:${command}?${query})`;
}

/** Paragraphs that are already escaped. Only the listed commands can be linked. */
export function markdown(
  paragraphs: (string | undefined | false)[],
  enabledCommands: string[] = [],
): MarkdownString {
  const text = new MarkdownString(paragraphs.filter(Boolean).join('\n\n'));
  if (enabledCommands.length) text.isTrusted = { enabledCommands };
  return text;
}
