import { buildPackage } from './prepare.mjs';

await buildPackage();
