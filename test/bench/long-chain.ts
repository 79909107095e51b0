/** Run as a process of its own, which loads no peer, since it reports that process's peak memory. */
import { startSandbox } from '../../src/chain';
import { advance, OPTIONS } from '../support/chains';
import { WASM } from '../support/files';
import { typical } from './measure';

async function main() {
  const chain = await startSandbox(OPTIONS, { file: WASM.shapes });
  const around = async (block) => {
    await advance(chain, block - 500 - chain.head.number);
    return (await typical(5, () => advance(chain, 200))) / 200;
  };
  const [early, late] = [await around(1000), await around(100_000)];
  await chain.close();
  console.log(JSON.stringify({ early, late, megabytes: process.resourceUsage().maxRSS / 1024 }));
}

void main();
