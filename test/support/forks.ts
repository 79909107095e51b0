/** Forks of the test node, through a relay that can misbehave, each with a cache of its own. */
import { writeFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from './files';
import { startNode } from './node';
import { relayTo } from './relay';

/** Forks that start from now on find nothing cached. */
export function emptyForkCache() {
  return (process.env.PALLETSCOPE_FORK_CACHE = scratch());
}

/** A node that offers only safe methods, with the library connected to it. */
export async function liveChain(chains, source, flags = []) {
  const node = await startNode(source, ['--rpc-methods', 'safe', ...flags]);
  chains.later(() => node.stop());
  const live = chains.session();
  await live.connect({ url: node.url });
  return Object.assign(live, { node, url: node.url });
}

/** `relay.take()` gives the methods that were asked since the last time. */
export async function forkOf(chains, url, argument = {}, environment = {}, prepare = (relay) => relay) {
  const relay = await relayTo(url);
  chains.later(() => relay.close());
  relay.take = () => relay.requests.splice(0).map((text) => JSON.parse(text).method);
  prepare(relay);
  const fork = chains.session(environment);
  const started = await fork.startSandbox({ fork: relay.url, ...argument });
  return Object.assign(fork, { relay, started });
}

export function rpcOf(chain) {
  return (method, ...params) => chain.running.connection.rpc.request(method, params);
}

/** The raw spec of a sandbox's state, with these entries added. */
export async function specOf(sandbox, entries = []) {
  const file = join(scratch(), 'spec.json');
  await sandbox.exportSpec({ file });
  const spec = JSON.parse(readFileSync(file, 'utf8'));
  const top = [...Object.entries(spec.genesis.raw.top), ...entries].sort(([a], [b]) => (a < b ? -1 : 1));
  spec.genesis.raw.top = Object.fromEntries(top);
  writeFileSync(file, JSON.stringify(spec));
  return file;
}

export async function allKeys(chain, prefix, at = null) {
  const keys = [];
  for (let page; page?.length !== 0; keys.push(...page))
    page = await rpcOf(chain)('state_getKeysPaged', prefix, 1000, keys.at(-1) ?? null, at);
  return keys;
}

/** Makes a relay stand for a node without read proofs. */
export function refuseProofs(relay) {
  relay.holds = (text, answer) => {
    const { id, method } = JSON.parse(text);
    if (/ReadProof/.test(method)) answer({ id, error: { code: -32601, message: 'Method not found' } });
    return /ReadProof/.test(method);
  };
}
