// `npm test`, or `npm test -- unit chain` for some levels, or `npm test -- editor --grep walk`.

import { spawnSync } from 'node:child_process';
import { ROOT } from './cache.mjs';
import { buildPackage } from './prepare.mjs';

const LEVELS = ['unit', 'chain', 'editor'];

const args = process.argv.slice(2);
const levels = args.filter((arg) => LEVELS.includes(arg));
const files = (levels.length ? levels : LEVELS).map((level) => `test/${level}/*.test.ts`);

await buildPackage();
const mocha = ['node_modules/mocha/bin/mocha.js', ...files, ...args.filter((arg) => !LEVELS.includes(arg))];
process.exitCode = spawnSync(process.execPath, mocha, { cwd: ROOT, stdio: 'inherit' }).status ?? 1;
