/** A runtime with probes in it, and what is known of its code. */
import { causeOf } from '../../base';
import { DebugInfo, Dwarf, withProbes, type Bytes, type WasmModule } from '../../wasm';
import type { CodeFile } from '../node/chain-file';
import { Runtime, versionOf } from '../vm/runtime';
import { variablesStart } from '../vm/statics';
import { compileWasm, hasDebugSections } from '../vm/wasm';
import { ProbedExecutor } from './probed-executor';
import { planLines, planStarts, type Plan } from './sites';

/** The code to put probes into. */
export interface Build {
  readonly module: WasmModule;
  /** With its debug sections. */
  readonly wasm: Bytes;
  readonly file?: CodeFile;
  /** It is the debug build of the bundled runtime. */
  readonly isBundled?: boolean;
  /** It was made from the same source as the chain's code. */
  readonly isTwin: boolean;
}

export const REMEDY = 'Run "Build for Debugging".';

function linesOf({ module, wasm, file }: Build): { info: DebugInfo; plan: Plan } | { problem: string } {
  const subject = file ? `The debug information of ${file.path}` : "The runtime's debug information";
  if (!hasDebugSections(wasm)) return { problem: 'This build has no debug information.' };
  try {
    const info = new DebugInfo(new Dwarf(wasm), module);
    const plan = planLines(module, info);
    if (plan.sites.length) return { info, plan };
    return info.dwarf.hasLaterVersion
      ? {
          problem: `${subject} is in DWARF 5, and Palletscope reads versions 2 to 4, which Rust writes by default.`,
        }
      : { problem: `${subject} has no line of the workspace's own crates.` };
  } catch (error) {
    return {
      problem: `${subject} is damaged, or from another build: ${causeOf(error)}.`,
    };
  }
}

export class Program {
  readonly plan: Plan;
  readonly info?: DebugInfo;
  /** Why it has no lines. */
  readonly problem?: string;
  readonly executor: ProbedExecutor;
  readonly runtime: Runtime;
  /** From a place in a stack trace to an address in the build. */
  readonly addressOf: (offset: number) => number;

  /** `original` is the chain's runtime. */
  constructor(
    readonly build: Build,
    readonly original: Runtime,
  ) {
    const { module, isTwin } = build;
    const lines = linesOf(build);
    if ('problem' in lines) [this.plan, this.problem] = [planStarts(module), lines.problem];
    else ({ plan: this.plan, info: this.info } = lines);
    const { wasm, addressOf } = withProbes(
      module,
      this.plan.functions.map(({ probes }) => probes),
    );
    this.addressOf = addressOf;
    this.executor = new ProbedExecutor(
      { module: compileWasm(wasm), variablesStart: variablesStart(module) },
      versionOf,
    );
    this.runtime = Runtime.on(this.executor, module.bytes, isTwin ? original : undefined);
    // Listeners read it during a run, and an executor cannot be asked anything then.
    void this.described.metadata;
  }

  /** The runtime whose metadata tells what this one stores and emits. */
  get described(): Runtime {
    return this.build.isTwin ? this.original : this.runtime;
  }
}
