/** The real node that tests run against. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../scripts/cache.mjs';
import { ROOT, scratch, skip } from './files';

export function nodeProgram() {
  if (process.env.PALLETSCOPE_TEST_NODE) return process.env.PALLETSCOPE_TEST_NODE;
  const packed = join(ROOT, '..', 'shared', 'node', 'test-node.xz');
  if (process.platform !== 'linux' || process.arch !== 'x64' || !existsSync(packed)) return undefined;
  const program = join(cacheFolder(), 'test-node');
  if (!existsSync(program)) {
    writeFileSync(`${program}.new`, execFileSync('xz', ['-dc', packed], { maxBuffer: 2 ** 30 }), {
      mode: 0o755,
    });
    renameSync(`${program}.new`, program);
  }
  return program;
}

export function needNode(context) {
  if (!nodeProgram())
    skip(context, 'there is no test node. Set PALLETSCOPE_TEST_NODE to run these on a real node.', true);
}

/** `source` is a wasm or a chain spec. */
export async function startNode(source, flags = [], port = 0) {
  const chain = source.endsWith('.json') ? ['--chain', source] : ['--runtime', source];
  const storage = flags.includes('--base-path') ? [] : ['--base-path', scratch()];
  const endpoint = flags.includes('--rpc-methods') ? [] : ['--rpc-methods', 'unsafe'];
  const child = spawn(
    nodeProgram(),
    [...chain, ...storage, ...endpoint, '--rpc-port', String(port), '--no-mdns', ...flags],
    { stdio: ['ignore', 'ignore', 'pipe'] },
  );
  const kill = () => child.kill('SIGKILL');
  process.on('exit', kill);
  const ended = once(child, 'exit').finally(() => process.off('exit', kill));
  let log = '';
  const actual = await new Promise((resolve, reject) => {
    child.stderr.on('data', (text) => {
      log = (log + text).slice(-20_000);
      const [, found] = /Running JSON-RPC server: addr=127\.0\.0\.1:(\d+)/.exec(log) ?? [];
      if (found) resolve(Number(found));
    });
    ended.then(() => reject(new Error(`The node ended:\n${log}`)));
  });
  return {
    url: `ws://127.0.0.1:${actual}`,
    port: actual,
    signal: (name) => child.kill(name),
    /** As a crash would. */
    async stop() {
      kill();
      await ended;
    },
  };
}
