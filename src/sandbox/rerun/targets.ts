/** Finds what a target means: in the sandbox, or on the node that this worker reads from. */
import { fromHex, InputError, PalletscopeError, plural, toHex, type Hex } from '../../base';
import { encodeHeader, EVENTS, extrinsicHash, withOrigins, withoutSeals } from '../../protocol';
import type { DebugMethods, RunCursor, RunTarget } from '../debug-contract';
import { prefetchForBlocks } from '../fork/prefetch';
import type { Block, BlockStart } from '../node/builder';
import { runtimeOf } from '../node/code';
import type { RemoteNode } from '../node/remote';
import type { Sandbox } from '../node/sandbox';
import { EMPTY_STATE } from '../state/state';
import { get } from '../state/trie';
import {
  attemptRerun,
  benchmarkRerun,
  blockRerun,
  extrinsicRerun,
  genesisRerun,
  type MadeBlock,
  type Rerun,
} from './reruns';

function partOf(block: MadeBlock, index: number | undefined): Rerun {
  if (index === undefined) return blockRerun(block);
  const count = block.extrinsics.length;
  if (index < count) return extrinsicRerun(block, index);
  throw new InputError(`that block has ${plural(count, 'extrinsic')}, and the first has the index 0.`, [
    'index',
  ]);
}

/** Of a block that a fork's node has made. */
function startOnNode({ blocks, code }: Sandbox, { number, header }: Block): BlockStart {
  if (!number) throw new InputError("a node's genesis was not made by running a block.", ['block']);
  const parent = blocks.require(header.parentHash);
  prefetchForBlocks(parent.state, parent.number, code.at(blocks.origin).metadata);
  return { runtime: code.after(parent), state: parent.state, header: encodeHeader(withoutSeals(header)) };
}

function inBlock(sandbox: Sandbox, block: Block, index: number | undefined): Rerun {
  const { number, header, extrinsics, state } = block;
  const start = block.start ?? (sandbox.blocks.fork && startOnNode(sandbox, block));
  if (!start && index === undefined) return genesisRerun(runtimeOf(state), sandbox.buildGenesis);
  if (!start) throw new InputError('genesis has no extrinsics.', ['index']);
  const events = get(state.top, EVENTS);
  return partOf(
    { number, start, extrinsics: withOrigins(header, extrinsics), events: events && toHex(events) },
    index,
  );
}

function keptBlock({ blocks }: Sandbox, hash: Hex): Block {
  const block = blocks.lookUp(hash);
  if (block) return block;
  throw new PalletscopeError(
    'pruned',
    'The sandbox no longer has that block: it was dropped by a rewind, or is too old.',
  );
}

function withHash(sandbox: Sandbox, hash: Hex): Rerun {
  const { blocks, attempts } = sandbox;
  const attempt = attempts.get(hash);
  const triedOn = attempt ? Number(attempt.base.parent.header.number) : 0;
  for (let number = blocks.head.number, block; number > triedOn; number--) {
    if (!(block = blocks.find(blocks.hashAt(number)))) break;
    const index = withOrigins(block.header, block.extrinsics).findIndex(
      (each) => extrinsicHash(each) === hash,
    );
    if (index >= 0) return inBlock(sandbox, block, index);
    if (block === blocks.origin) break;
  }
  if (attempt) return attemptRerun(attempt, true);
  const remedy = blocks.fork ? ' For one from before the fork, give its "block" and "index".' : '';
  throw new InputError(
    `the sandbox has not run an extrinsic with this hash, or no longer keeps it.${remedy}`,
    ['hash'],
  );
}

export function rerunInSandbox(sandbox: Sandbox, target: RunTarget): Rerun {
  if ('benchmark' in target) {
    const { state } = sandbox.blocks.origin;
    return benchmarkRerun(runtimeOf(state), target.isEmpty ? EMPTY_STATE : state, target.benchmark);
  }
  if ('block' in target) return inBlock(sandbox, keptBlock(sandbox, target.block), target.index);
  if ('hash' in target) return withHash(sandbox, target.hash);
  const base = sandbox.baseOn(keptBlock(sandbox, target.on));
  return attemptRerun({ base, extrinsic: fromHex(target.extrinsic), earlier: [] }, !!target.isRefused);
}

export function rerunOnNode(node: RemoteNode, target: RunTarget): Rerun {
  if ('benchmark' in target) throw new InputError('a benchmark runs only in the sandbox.', ['benchmark']);
  if ('hash' in target)
    throw new InputError('no extrinsic with this hash has been seen on this node.', ['hash']);
  if ('on' in target)
    return attemptRerun(
      { base: node.baseOn(target.on), extrinsic: fromHex(target.extrinsic), earlier: [] },
      !!target.isRefused,
    );
  const block = node.blockAt(target.block);
  if (!block) throw new PalletscopeError('pruned', `The node no longer has the block ${target.block}.`);
  const { header, extrinsics } = block;
  const number = Number(header.number);
  if (!number) throw new InputError("a node's genesis was not made by running a block.", ['block']);
  const { runtime, parent, remote } = node.baseOn(header.parentHash);
  const start = { runtime, remote, state: parent.state, header: encodeHeader(withoutSeals(header)) };
  const events = node.stateAt(target.block).get(undefined, EVENTS);
  return partOf(
    { number, start, extrinsics: withOrigins(header, extrinsics), events: events && toHex(events) },
    target.index,
  );
}

export function runsSince(
  { blocks, attempts }: Sandbox,
  cursor: RunCursor = { block: -1, attempts: 0 },
): ReturnType<DebugMethods['dev_runsSince']> {
  // An attempt comes between the block that it was tried on and the next.
  const runs = attempts
    .after(cursor.attempts)
    .map(([hash, { base }]): [number, RunTarget] => [Number(base.parent.header.number) + 0.5, { hash }]);
  let lost = 0;
  // A fork has not run its node's blocks.
  const last = Math.max(cursor.block, blocks.fork?.block.number ?? -1);
  for (let number = last + 1; number <= blocks.head.number; number++) {
    const block = blocks.find(blocks.hashAt(number));
    if (block) runs.push([number, { block: block.hash }]);
    else lost++;
  }
  return {
    targets: runs.sort(([a], [b]) => a - b).map(([, target]) => target),
    cursor: { block: blocks.head.number, attempts: attempts.count },
    lost,
  };
}
