/** The invariants of a block's state, in the sandbox or on a node, as failures with their lines. */
import type { Hex } from '../../base';
import { panicFailure, type Failure, type Place as CodePlace } from '../../errors';
import type { CheckOptions } from '../checks-contract';
import type { DebugOptions } from '../debug-contract';
import type { Base, Block, Settings } from '../node/builder';
import type { RemoteNode } from '../node/remote';
import type { Sandbox } from '../node/sandbox';
import type { Runtime } from '../vm/runtime';
import { chooseBuild } from './builds';
import { stacksOf, type Fault } from './lines';
import { TryState, type Broken, type Place } from './try-state';

/** A state to check, and what it takes to do that. */
export interface Site extends Place {
  /** The code that has made the state, and the code that is in it. */
  readonly writer: Runtime;
  readonly stored: Runtime;
  bases(): Iterable<Base>;
}

export function siteInSandbox(sandbox: Sandbox, block: Block): Site {
  const stored = sandbox.code.at(block);
  return {
    state: block.state,
    writer: block.start?.runtime ?? stored,
    stored,
    *bases() {
      const { blocks } = sandbox;
      const parent = blocks.find(block.header.parentHash);
      if (parent) yield sandbox.baseOn(parent);
      yield sandbox.baseOn(block);
      // An edit may have made a hook panic.
      yield sandbox.baseOn({ ...blocks.origin, state: sandbox.firstState });
    },
  };
}

export function siteOnNode(node: RemoteNode, at: Hex): Site {
  const next = node.baseOn(at);
  const { header, state } = next.parent;
  const own = Number(header.number) ? node.baseOn(header.parentHash) : undefined;
  return {
    state,
    remote: next.remote,
    writer: own?.runtime ?? next.poolRuntime,
    stored: next.poolRuntime,
    bases: () => (own ? [own, next] : [next]),
  };
}

export function failureOf(name: string, fault: Fault, found: CodePlace[] | undefined): Failure {
  if ('error' in fault)
    return { kind: 'invariant', name, docs: fault.error.message, ...(found && { stack: found }) };
  const { file, line } = fault.panic;
  const stack = found ?? (file ? [{ function: name, file, line }] : undefined);
  return { kind: 'invariant', name, docs: panicFailure(fault.panic).docs, ...(stack && { stack }) };
}

/** Checks the states at one site, which are its own and those that its block could have had. */
export class Invariants {
  readonly tryState: TryState;

  /** Undefined where no build has the feature. */
  static at(site: Site, options: CheckOptions, settings: Settings): Invariants | undefined {
    const build = chooseBuild(options, site.writer, site.stored);
    return build && new Invariants(site, build.runtime, options.debug, settings, build.staleness);
  }

  constructor(
    private readonly site: Site,
    runtime: Runtime,
    private readonly debug: DebugOptions,
    private readonly settings: Settings,
    readonly staleness?: string,
  ) {
    this.tryState = new TryState(runtime, () => site.bases(), settings);
  }

  broken(pallets?: string[], state = this.site.state): Broken[] {
    return this.tryState.check({ ...this.site, state }, pallets);
  }

  failure(broken: Broken): Failure {
    const { tryState, site, debug, settings } = this;
    const [stack] = stacksOf(
      [broken],
      (probed, onStart) => tryState.rerun(probed, site, broken.pallet, onStart),
      tryState.runtime,
      debug,
      settings,
    );
    return failureOf(`${broken.pallet}.try_state`, broken, stack);
  }
}
