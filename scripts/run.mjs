// Packages the extension, and runs a TypeScript script that uses it.

import { buildPackage, run } from './prepare.mjs';

await buildPackage();
run(process.execPath, ['--import', 'tsx', ...process.argv.slice(2)]);
