import { commands, env, ProgressLocation, window } from 'vscode';
import { messageOf, PalletscopeError, type Progress } from '../../base';
import { unknownTypeOf } from '../../codec';
import { MissingFeatureError } from '../../protocol';
import { plain } from './text';

export type Buttons = Record<string, () => unknown>;

/** The user closed a prompt. It ends a command in silence. */
export class Cancelled extends PalletscopeError {
  constructor() {
    super('cancelled', 'Cancelled.');
  }
}

const SHOW = {
  info: window.showInformationMessage,
  warning: window.showWarningMessage,
  error: window.showErrorMessage,
};

/** Returns at once: no command waits for a notification to be closed. */
export function notify(level: keyof typeof SHOW, message: string, buttons: Buttons = {}): void {
  void Promise.resolve(SHOW[level](plain(message), ...Object.keys(buttons)))
    .then((choice) => choice && buttons[choice]?.())
    .catch(showError);
}

function waysOut(error: unknown): Buttons {
  const running = (name: string, args: object) => () =>
    commands.executeCommand(`palletscope.${name}`, { ...args, prompt: true });
  if (error instanceof MissingFeatureError)
    return { [`Build with ${error.feature}`]: running('buildRuntime', { feature: error.feature }) };
  const name = unknownTypeOf(error);
  return name ? { 'Add the Type': running('addType', { name }) } : {};
}

export function showError(error: unknown): void {
  if (!(error instanceof Cancelled)) notify('error', messageOf(error), waysOut(error));
}

/** Good news, which needs no notification. */
export function mention(message: string): void {
  window.setStatusBarMessage(`$(check) ${plain(message)}`, 5000);
}

const SLOW_MS = 700;

/** Shows a notification with progress only once the work has turned out to be slow. */
export function whenSlow<T>(
  title: string,
  work: (progress: Progress) => Promise<T>,
  cancellable = false,
): Promise<T> {
  const controller = new AbortController();
  let show: ((fraction: number) => void) | undefined;
  let showText: ((text: string) => void) | undefined;
  /** What was told before there was a notification. */
  const early: { fraction?: number; text?: string } = {};
  const result = work({
    report: (fraction) => (show ? show(fraction) : void (early.fraction = fraction)),
    say: (text) => (showText ? showText(text) : void (early.text = text)),
    signal: controller.signal,
  });
  const timer = setTimeout(() => {
    void window.withProgress(
      { location: ProgressLocation.Notification, title: plain(title), cancellable },
      (progress, token) => {
        let shown = 0;
        show = (fraction) => {
          progress.report({ increment: (fraction - shown) * 100 });
          shown = fraction;
        };
        showText = (text) => progress.report({ message: plain(text) });
        if (early.fraction) show(early.fraction);
        if (early.text) showText(early.text);
        token.onCancellationRequested(() => controller.abort(new Cancelled()));
        return result.catch(() => undefined);
      },
    );
  }, SLOW_MS);
  return result.finally(() => clearTimeout(timer));
}

/** `what` completes "Copied the …". */
export async function copyText(text: string, what: string): Promise<void> {
  await env.clipboard.writeText(text);
  mention(`Copied the ${what}.`);
}
