import { Uri, type Webview } from 'vscode';

/** Loads the page `name`: `dist/name.js` with `media/name.css`, and nothing from anywhere else. */
export function loadPage(webview: Webview, root: Uri, name: string, title: string): void {
  const at = (path: string): string => webview.asWebviewUri(Uri.joinPath(root, path)).toString();
  const nonce = crypto.randomUUID();
  webview.options = {
    enableScripts: true,
    localResourceRoots: ['dist', 'media'].map((folder) => Uri.joinPath(root, folder)),
  };
  webview.html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource}; font-src ${webview.cspSource}; script-src 'nonce-${nonce}'">
<link rel="stylesheet" href="${at('dist/codicon.css')}">
<link rel="stylesheet" href="${at(`media/${name}.css`)}">
<title>${title}</title>
</head>
<body><script nonce="${nonce}" src="${at(`dist/${name}.js`)}"></script></body>
</html>`;
}
