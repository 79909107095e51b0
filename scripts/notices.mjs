// Writes THIRD-PARTY-NOTICES.md from what the last build bundled. A test holds the file to this.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ROOT } from './cache.mjs';

const COPIED = ['node_modules/@vscode/codicons', 'node_modules/@vscode/tree-sitter-wasm'];

const INTRODUCTION = `# Third-party notices

The sandbox's runtime (\`media/sandbox.wasm\`) is built from crates of the Polkadot SDK, copyright Parity
Technologies, under the Apache License 2.0, whose text is below, and from the other crates that
\`runtime/Cargo.lock\` lists. The Rust grammar is tree-sitter-rust, copyright Maxim Sokolov, under the MIT licence.

The extension bundles these packages.`;

export function notices() {
  const inputs = JSON.parse(readFileSync(join(ROOT, 'dist', 'inputs.json'), 'utf8'));
  const folders = new Set([
    ...inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
    ...COPIED,
  ]);
  const byText = new Map();
  for (const folder of [...folders].sort()) {
    const { name, version, license } = JSON.parse(readFileSync(join(ROOT, folder, 'package.json'), 'utf8'));
    const file = readdirSync(join(ROOT, folder))
      .sort()
      .find((each) => /^licen[cs]e/i.test(each));
    const text = file
      ? readFileSync(join(ROOT, folder, file), 'utf8')
          .replaceAll('\r', '')
          .trim()
      : 'The package holds no licence text.';
    byText.set(text, new Set([...(byText.get(text) ?? []), `${name} ${version} (${license})`]));
  }
  const sections = [...byText].map(
    ([text, names]) => `## ${[...names].join(', ')}\n\n\`\`\`\`text\n${text}\n\`\`\`\``,
  );
  return `${[INTRODUCTION, ...sections].join('\n\n')}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  writeFileSync(join(ROOT, 'THIRD-PARTY-NOTICES.md'), notices());
