/** Offers a person the build that a command lacks, makes it, and lets the command go on. */
import { tasks, workspace, type Task } from 'vscode';
import { inBackground, PalletscopeError, type Signal } from '../../base';
import { MissingFeatureError } from '../../protocol';
import { runBuiltIn, type BuildOffer } from '../commands';
import { notify, type Buttons } from '../ui/notify';
import type { BuildEnd } from './build-report';
import type { BuildKind } from './build-request';
import type { FeatureBuilds } from './feature-builds';
import { changesText, NoDebugBuildError, OldBuildError } from './feature-errors';

interface Builder {
  readonly featureBuilds: FeatureBuilds;
  readonly ends: Signal<BuildEnd>;
  /** Whether any folder has something to build. */
  readonly canBuild: () => Promise<boolean>;
  readonly taskFor: (kind: BuildKind) => Promise<Task>;
}

/** Resolves to its wasm, or to nothing where it failed or was stopped. One that is under way is joined. */
async function build({ ends, taskFor }: Builder, kind: BuildKind): Promise<string | undefined> {
  const task = await taskFor(kind);
  const isSame = ({ name, source, scope }: Task): boolean =>
    name === task.name && source === task.source && scope === task.scope;
  const execution = tasks.taskExecutions.find((each) => isSame(each.task)) ?? (await tasks.executeTask(task));
  return new Promise((resolve) => {
    const listening = ends.on((end) => {
      if (end.execution !== execution) return;
      listening.dispose();
      resolve(end.file);
    });
  });
}

export function buildOffers(builder: Builder): BuildOffer {
  const { featureBuilds } = builder;
  const offer = async (error: MissingFeatureError, goOn: (file: string) => unknown): Promise<void> => {
    const { feature } = error;
    const old = error instanceof OldBuildError ? error : undefined;
    const buildAndGoOn = async (): Promise<void> => {
      const file = await build(builder, {
        feature,
        isDebug: old?.isForDebugging ?? error instanceof NoDebugBuildError,
      });
      try {
        if (file) await goOn(file);
      } catch (again) {
        // The bundled build comes before a new one only where that is of another runtime.
        if (again instanceof OldBuildError && !again.build.isBundled) return offer(again, goOn);
        if (!(again instanceof MissingFeatureError) || !file) throw again;
        // Another offer would only make the same build again.
        const { specName } = (await featureBuilds.versionOf(file)) ?? {};
        throw new PalletscopeError(
          'unsupported',
          `The workspace's runtime, ${specName}, is built with "${feature}", but the chain runs another. Start the sandbox on yours, or disconnect.`,
        );
      }
    };
    const buttons: Buttons = {};
    if (!workspace.isTrusted) buttons['Manage Workspace Trust'] = () => runBuiltIn('workbench.trust.manage');
    else if (await builder.canBuild())
      buttons[old && !old.build.isBundled ? 'Build Again' : 'Build It'] = buildAndGoOn;
    if (old)
      buttons[old.build.isBundled ? 'Use the Bundled Build' : 'Use the Old Build'] = async () => {
        await featureBuilds.accept(old.build);
        await goOn(old.build.file);
      };
    const problem = old ? changesText(old.build, feature) : error.message;
    const trust = workspace.isTrusted
      ? ''
      : ' Palletscope neither makes nor uses a build of an untrusted workspace.';
    notify(old ? 'warning' : 'error', problem + trust, buttons);
  };
  return (error, goOn) => inBackground(offer(error, goOn));
}
