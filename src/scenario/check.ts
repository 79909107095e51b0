/** Finds a scenario's mistakes without running it, as is done while it is typed. */
import { dirname } from 'node:path';
import { InputError, messageOf, slicer } from '../base';
import { withFileSizesFrom } from '../chain';
import type { Format, Metadata } from '../codec';
import { ScenarioError, type Scenario } from './format';
import { resolveStep, type Resolved } from './resolve';

/** More would tell nobody more, and take long to find. */
export const MOST_MISTAKES = 100;

export interface CheckOptions {
  /** The metadata of the file that a step upgrades to. Where there is none, the later steps are not checked. */
  readonly metadataOf?: (file: string) => Promise<Metadata | undefined>;
  /** In a network: the chain whose steps are checked, and the runtimes of all. */
  readonly chain?: string;
  readonly network?: readonly Metadata[];
  /** It stops once this says that the text has changed again. */
  readonly isOutdated?: () => boolean;
}

/** After such a call, the steps are for a runtime that only a run can tell. */
function mayReplaceCode({ call }: Extract<Resolved, { kind: 'call' }>): boolean {
  return /\.(set_code\w*|(apply|enact)_authorized_upgrade)$/.test(call.request.call);
}

/** The first mistakes, each with its place. It holds the thread only briefly, and reads none of the files that values name. */
export async function checkScenario(
  scenario: Scenario,
  first: Metadata,
  chainFormat: Format,
  { metadataOf, isOutdated, chain, network }: CheckOptions = {},
): Promise<ScenarioError[]> {
  const format = withFileSizesFrom(dirname(scenario.file), chainFormat);
  const mistakes: ScenarioError[] = [];
  const pause = slicer();
  let metadata: Metadata | undefined = first;
  for (const [at, step] of scenario.steps.entries()) {
    await pause();
    if (step.chain !== chain) continue;
    if (!metadata || mistakes.length === MOST_MISTAKES || isOutdated?.()) break;
    try {
      const resolved = resolveStep(step, metadata, format, network);
      if (resolved.kind === 'call' && mayReplaceCode(resolved)) break;
      if (resolved.kind === 'upgrade') {
        metadata = undefined;
        metadata = await metadataOf?.(resolved.file).catch((error: unknown) => {
          throw new InputError(messageOf(error), ['upgrade']);
        });
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      mistakes.push(
        new ScenarioError(scenario.file, scenario.locate(['steps', at, ...error.path]), error.message),
      );
    }
  }
  return mistakes;
}
