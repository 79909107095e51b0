import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Uri, Webview } from 'vscode';

/**
 * Loads the page `name`: `dist/name.js` with `media/name.css`, and nothing from anywhere else. All of it is in the
 * HTML, since in a browser a page that loads at the same time as another fails to fetch its files.
 */
export function loadPage(webview: Webview, root: Uri, name: string, title: string): void {
  const read = (path: string, encoding: BufferEncoding = 'utf8'): string =>
    readFileSync(join(root.fsPath, path), encoding);
  const font = `url("data:font/ttf;base64,${read('dist/codicon.ttf', 'base64')}")`;
  const nonce = crypto.randomUUID();
  webview.options = { enableScripts: true, localResourceRoots: [] };
  webview.html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'nonce-${nonce}'; font-src data:; script-src 'nonce-${nonce}'">
<style nonce="${nonce}">${read('dist/codicon.css').replace(/url\(.*?\)/, font)}${read(`media/${name}.css`)}</style>
<title>${title}</title>
</head>
<body><script nonce="${nonce}">${read(`dist/${name}.js`)}</script></body>
</html>`;
}
