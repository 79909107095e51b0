import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

/** What each folder of src/ may import. docs/architecture.md draws it. */
const LAYERS = {
  codec: [],
  errors: ['codec'],
  sandbox: ['codec'],
  chain: ['codec', 'errors'],
  pallets: ['codec', 'errors', 'chain'],
  rust: ['codec', 'errors', 'chain'],
  scenario: ['codec', 'errors', 'chain'],
  webview: [],
  editor: ['codec', 'errors', 'chain', 'pallets', 'rust', 'scenario'],
};

const layerRules = Object.entries(LAYERS).map(([layer, allowed]) => {
  const barred = Object.keys(LAYERS).filter((other) => other !== layer && !allowed.includes(other));
  const contracts = [
    ...(allowed.includes('errors') ? ['sandbox/protocol'] : []),
    ...(layer === 'editor' ? ['webview/messages'] : []),
    '$',
  ];
  const patterns = [
    {
      regex: `^(\\.\\./)+(?!${contracts.join('|')})(${barred.join('|')})(/|$)`,
      message: 'Imports point one way.',
    },
    ...(layer === 'editor' ? [] : [{ regex: '^vscode$', message: 'Only editor/ imports vscode.' }]),
  ];
  return { files: [`src/${layer}/**/*.ts`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default ts.config(
  { ignores: ['dist', '.vscode-test', '**/target'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  ...layerRules,
  { files: ['test/**/*.ts'], extends: [ts.configs.recommended], languageOptions: { globals: globals.mocha } },
);
