/** Checks what a build that ended well has left. */
import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { PalletscopeError } from '../base';
import { findArtifacts } from './artifacts';
import type { Cargo } from './ask-cargo';
import type { BuildPlan } from './build-plan';
import { formsOf, runtimeNameOf, wasmFilesIn, wasmIn } from './target-folder';
import { hasCustomSection } from './wasm-sections';

/** Forms that one build wrote, or that were copied together, are dated no further apart. */
const SAME_BUILD_MS = 2000;

/** Undefined for a file that is not there. */
function modifiedTimes(files: readonly string[]): Promise<(number | undefined)[]> {
  return Promise.all(files.map(async (file) => (await stat(file).catch(() => undefined))?.mtimeMs));
}

/** The most finished form that is not left over from an earlier build. */
export async function finishedForm(file: string): Promise<string | undefined> {
  const forms = formsOf(file);
  const times = await modifiedTimes(forms);
  const oldest = (times[0] ?? 0) - SAME_BUILD_MS;
  return forms.findLast((_, at) => (times[at] ?? -Infinity) >= oldest);
}

/** The compiler's own form of a wasm, where that lies beside it and is of the same build. */
export async function plainTwinOf(file: string): Promise<string | undefined> {
  const [plain] = formsOf(file);
  const [own = NaN, other = NaN] = await modifiedTimes([file, plain]);
  return Math.abs(own - other) <= SAME_BUILD_MS ? plain : undefined;
}

/** By when each file was last touched, since the builder dates its wasm back. */
async function lastWritten(
  { cwd, runtimes, apart }: BuildPlan,
  env: NodeJS.ProcessEnv,
  cargo: Cargo | undefined,
): Promise<string | undefined> {
  const names = runtimes.map(({ wasmName }) => wasmName);
  let last: { file: string; time: number } | undefined;
  const files = apart
    ? await wasmIn(apart.folder)
    : (await findArtifacts([cwd], env, cargo)).flatMap(({ kind, file }) => (kind === 'runtime' ? file : []));
  for (const file of files) {
    if (names.length && !names.includes(runtimeNameOf(file) ?? '')) continue;
    const time = (await stat(file).catch(() => undefined))?.ctimeMs ?? 0;
    if (time > (last?.time ?? 0)) last = { file, time };
  }
  return last?.file;
}

/** A build script may give its wasm another name. */
async function atItsPlace({ runtimes }: BuildPlan, output: string): Promise<string | undefined> {
  const isRenamed = runtimes[0]?.kind === 'builder' && !formsOf(output).some((form) => existsSync(form));
  return isRenamed ? (await wasmFilesIn(dirname(output)))[0] : output;
}

function noWasm(reason: string): PalletscopeError {
  return new PalletscopeError('bad-file', `The build ended well, but made no runtime: ${reason}`);
}

function missing({ output, runtimes: [first] }: BuildPlan): PalletscopeError {
  if (!output)
    return new PalletscopeError(
      'bad-file',
      'The build ended well, and Cargo\'s target folder has no runtime. Check palletscope.build.command, or where that writes it elsewhere, open it with "Run Your Own Runtime".',
    );
  return noWasm(
    first?.kind === 'builder'
      ? `there is no ${output}. The build script of ${first.name} may need a feature, so check palletscope.build.features.`
      : `there is no ${output}. The command must build for a wasm32 target.`,
  );
}

/** The wasm to run. Its age says nothing, since a build that is up to date writes no file. */
export async function builtWasm(plan: BuildPlan, env: NodeJS.ProcessEnv, cargo?: Cargo): Promise<string> {
  const { skippedBy, output } = plan;
  if (skippedBy)
    throw noWasm(
      `${skippedBy} is set, so substrate-wasm-builder did nothing. Take it out of the environment that VS Code starts in, of terminal.integrated.env, or of [env] in Cargo's configuration.`,
    );
  const file = await (output ? atItsPlace(plan, output) : lastWritten(plan, env, cargo));
  const finished = file && (await finishedForm(file));
  if (!finished) throw missing(plan);
  return finished;
}

/** Whether the plain form of this wasm has DWARF. */
export function hasDebugInfo(file: string): Promise<boolean> {
  return hasCustomSection(formsOf(file)[0], '.debug_info').catch(() => false);
}

export async function requireDebugInfo(file: string): Promise<void> {
  const [plain] = formsOf(file);
  if (!(await hasDebugInfo(file)))
    throw new PalletscopeError(
      'bad-file',
      `The runtime is built, but cannot be debugged: ${plain} has no debug information. Look for what strips it or replaces rustc's flags, in palletscope.build.command, the build script or Cargo's configuration.`,
    );
}
