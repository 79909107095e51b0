import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

/** A folder imports only those before it. docs/architecture.md draws the map. */
const LAYERS = [
  'base',
  'codec',
  'display',
  'protocol',
  'errors',
  'wasm',
  'sandbox',
  'chain',
  'pallets',
  'rust',
  'debug',
  'bench',
  'session',
  'operations',
  'scenario',
  'serve',
  'library',
  'cli',
  'webview',
  'editor',
];
const SANDBOX_PARTS = [
  'state',
  'vm',
  'fork',
  'node',
  'benchmark',
  'offchain',
  'rerun',
  'checks',
  'network',
  'rpc',
];

function barring(names, message) {
  return names.length ? [{ regex: `^(\\.\\./)+(${names.join('|')})(/|$)`, message }] : [];
}

/** `part` is a folder inside `layer`. */
function importRule(layer, part) {
  const at = LAYERS.indexOf(layer);
  const laterParts = part ? SANDBOX_PARTS.slice(SANDBOX_PARTS.indexOf(part) + 1) : [];
  const patterns = [
    ...barring([...LAYERS.slice(at + 1), ...laterParts], 'Imports point one way.'),
    ...(layer === 'editor' ? [] : [{ regex: '^vscode$', message: 'Only editor/ imports vscode.' }]),
    ...(layer === 'codec' ? [{ regex: '^node:(fs|net|http)', message: 'codec/ does no I/O.' }] : []),
  ];
  return {
    files: [`src/${part ? `${layer}/${part}` : layer}/**/*.ts`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

const layerRules = [
  ...LAYERS.map((layer) => importRule(layer)),
  ...SANDBOX_PARTS.map((part) => importRule('sandbox', part)),
  {
    files: ['src/**/index.ts'],
    ignores: ['src/index.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'Program > :not(ExportNamedDeclaration[source], ExportAllDeclaration[exported])',
          message: "An index names its folder's public surface, export by export, and holds no logic.",
        },
      ],
    },
  },
];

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
      'no-restricted-syntax': [
        'error',
        {
          selector: 'NewExpression[callee.name="Error"]',
          message: 'Throw a PalletscopeError, which has a code.',
        },
      ],
    },
  },
  ...layerRules,
  { files: ['test/**/*.ts'], extends: [ts.configs.recommended], languageOptions: { globals: globals.mocha } },
);
