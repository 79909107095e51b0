/** `npm run survey -- FOLDER`: runs every wasm and chain spec in a folder, and fails if any falls short. */
import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { messageOf } from '../../src/base';
import { BLOCKS, CHECKS, survey } from './survey';

// The loader gives some libraries in both of their module forms, and each would warn of the other.
process.env.POLKADOTJS_DISABLE_ESM_CJS_WARNING = '1';

const COLUMNS = {
  runtime: 32,
  start: 7,
  ...Object.fromEntries(Object.keys(CHECKS).map((name) => [name, 10])),
};
const TITLES = { blocks: `${BLOCKS} blocks` };

async function main(given) {
  if (!given) throw new Error('Name a folder: npm run survey -- FOLDER');
  const folder = resolve(process.env.INIT_CWD ?? '.', given);
  const names = readdirSync(folder, { recursive: true })
    .filter((name) => /\.(wasm|json|txt|hex)$/i.test(name) && statSync(join(folder, name)).isFile())
    .sort();
  if (!names.length) throw new Error(`${folder} has no .wasm, .json, .txt or .hex file.`);
  const widths = { file: Math.max(...names.map(({ length }) => length)), ...COLUMNS };
  const row = (cell) =>
    console.log(
      Object.entries(widths)
        .map(([name, width]) => cell(name).padEnd(width))
        .join('  ')
        .trimEnd(),
    );
  row((name) => TITLES[name] ?? name);
  const failed = [];
  for (const file of names) {
    const { cells, faults } = await survey(join(folder, file));
    row((name) => ({ file, ...cells })[name] ?? '-');
    if (faults.length) failed.push([file, ...faults].join('\n  '));
  }
  console.log(['', ...failed, `${names.length - failed.length} of ${names.length} passed.`].join('\n'));
  return failed.length ? 1 : 0;
}

main(process.argv[2]).then(
  (code) => (process.exitCode = code),
  (error) => {
    console.error(messageOf(error));
    process.exitCode = 2;
  },
);
