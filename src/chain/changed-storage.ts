/** Which pallets a block has changed something in, without reading their storage. */
import { trieNodeDec, validateProofs, type TrieNode } from '@polkadot-api/substrate-bindings';
import type { Hex } from '../base';
import { palletPrefix, storagePrefix } from '../codec';
import type { Block, Connection } from './connection';
import { orNothing } from './runtimes';

/** For each prefix, text that changes exactly when an entry under it does. */
type Fingerprints = Map<Hex, string>;

const HASH_DIGITS = 66;
/** A block's fingerprints serve again for the block after it. */
const known = new WeakMap<Block, Promise<Fingerprints | undefined>>();

/** A proof of a key that is not stored ends at the node below it, which holds the hashes of all that starts so. */
function fingerprintsIn(proof: Hex[], prefixes: readonly Hex[]): Fingerprints | undefined {
  const { rootHash = '', proofs = {} } = validateProofs(proof) ?? {};
  const nodeAt = (reference: string): TrieNode | undefined =>
    reference && reference.length < HASH_DIGITS
      ? trieNodeDec(reference)
      : (proofs[reference] as TrieNode | undefined);
  const fingerprint = (prefix: string, node: TrieNode | undefined, above: string): string | undefined => {
    if (node?.partialKey === undefined) return undefined;
    const path = above + node.partialKey;
    const children: Record<string, string> = 'children' in node ? node.children : {};
    if (path.startsWith(prefix)) return JSON.stringify([path, 'value' in node && node.value, children]);
    const child = prefix.startsWith(path) ? children[prefix.charAt(path.length)] : undefined;
    return child ? fingerprint(prefix, nodeAt(child), prefix.slice(0, path.length + 1)) : '';
  };
  const pairs = prefixes.map(
    (prefix) => [prefix, fingerprint(prefix.slice(2), nodeAt(rootHash), '')] as const,
  );
  return pairs.every(([, own]) => own !== undefined) ? new Map(pairs as [Hex, string][]) : undefined;
}

function fingerprintsAt({ rpc }: Connection, block: Block): Promise<Fingerprints | undefined> {
  const prefixes = block.runtime.metadata.pallets.map(palletPrefix);
  const read = async (): Promise<Fingerprints | undefined> => {
    const answer = await rpc
      .request<{ proof: Hex[] }>('state_getReadProof', [prefixes, block.hash])
      .catch(orNothing);
    return answer && fingerprintsIn(answer.proof, prefixes);
  };
  if (!known.has(block)) known.set(block, read());
  return known.get(block) as Promise<Fingerprints | undefined>;
}

/**
 * The prefixes of the pallets that differ from `parent`, and in the sandbox those of the maps too. A node tells
 * that with one proof for each block. One that gives no proof tells nothing, and nor does a simulator, for which a proof is costly.
 */
export async function changedPrefixes(
  connection: Connection,
  block: Block,
  parent: Block,
): Promise<Set<Hex>> {
  const { pallets } = block.runtime.metadata;
  if (connection.isSandbox) {
    const maps = pallets.flatMap(({ storage }) => storage.filter(({ keys }) => keys.length));
    const prefixes = [...pallets.map(palletPrefix), ...maps.map(storagePrefix)];
    return new Set(await connection.dev('dev_changedPrefixes', prefixes, block.hash));
  }
  if (connection.isSimulator || !connection.supports('state_getReadProof')) return new Set();
  const [now, before] = await Promise.all([block, parent].map((each) => fingerprintsAt(connection, each)));
  const changed = [...(now ?? [])].filter(([prefix, own]) => (before?.get(prefix) ?? own) !== own);
  return new Set(changed.map(([prefix]) => prefix));
}
