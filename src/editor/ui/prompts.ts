/** Quick picks and input boxes that check as you type, and can go back. */
import {
  InputBoxValidationSeverity,
  QuickInputButtons,
  QuickPickItemKind,
  ThemeIcon,
  window,
  type QuickInput,
  type QuickPickItem,
} from 'vscode';
import { messageOf } from '../../base';
import { Cancelled } from './notify';
import { oneLine, plain } from './text';

/** Where a prompt stands in its flow. */
export interface Frame {
  readonly title: string;
  readonly step?: number;
  readonly totalSteps?: number;
  readonly canGoBack?: boolean;
}

export interface Choice<T> {
  readonly label: string;
  readonly description?: string;
  readonly detail?: string;
  readonly icon?: string;
  /** A heading, shown where it differs from that of the choice before. */
  readonly group?: string;
  readonly value: T;
}

class WentBack extends Error {}

/** A box stays until the next has taken its place, or what is typed in between would land in the editor. */
const HANDOVER_MS = 60;

function show<T>(box: QuickInput, frame: Frame, listen: (accept: (value: T) => void) => void): Promise<T> {
  return new Promise<T>((resolve, reject) => {
    Object.assign(box, {
      ...frame,
      title: oneLine(frame.title),
      ignoreFocusOut: true,
      buttons: frame.canGoBack ? [QuickInputButtons.Back] : [],
    });
    (box as ReturnType<typeof window.createInputBox>).onDidTriggerButton(() => reject(new WentBack()));
    box.onDidHide(() => reject(new Cancelled()));
    listen(resolve);
    box.show();
  }).finally(() => setTimeout(() => box.dispose(), HANDOVER_MS));
}

export interface InputOptions<T> {
  readonly prompt: string;
  readonly value?: string;
  readonly placeholder?: string;
  readonly password?: boolean;
  /** Throws where the text will not do. */
  readonly parse: (text: string) => T;
  /** What the text was understood as. */
  readonly describe?: (value: T) => string | undefined;
}

export function input<T>(
  frame: Frame,
  { prompt, value = '', placeholder, password = false, parse, describe }: InputOptions<T>,
): Promise<T> {
  const box = Object.assign(window.createInputBox(), {
    prompt: oneLine(prompt, 400),
    value,
    placeholder,
    password,
  });
  const check = (): { value: T } | undefined => {
    try {
      const parsed = parse(box.value);
      const message = describe?.(parsed);
      box.validationMessage = message && {
        message: plain(message),
        severity: InputBoxValidationSeverity.Info,
      };
      return { value: parsed };
    } catch (error) {
      box.validationMessage = plain(messageOf(error));
      return undefined;
    }
  };
  return show<T>(box, frame, (accept) => {
    if (value) check();
    box.onDidChangeValue((text) => (text ? check() : (box.validationMessage = undefined)));
    box.onDidAccept(() => {
      const checked = check();
      if (checked) accept(checked.value);
    });
  });
}

export interface PickOptions<T> {
  readonly placeholder: string;
  readonly choices: readonly Choice<T>[];
  readonly active?: (value: T) => boolean;
  readonly text?: string;
  /** Further choices, made from what is typed. If it throws, the message is shown in their place. */
  readonly typed?: (text: string) => Choice<T>[];
}

type Item<T> = QuickPickItem & { choice?: Choice<T> };

function itemsOf<T>(choices: readonly Choice<T>[], alwaysShow = false): Item<T>[] {
  return choices.flatMap((choice, at): Item<T>[] => {
    const { label, description, detail, icon, group } = choice;
    const item = {
      label: oneLine(label),
      description: description && oneLine(description),
      detail: detail && oneLine(detail),
      iconPath: icon ? new ThemeIcon(icon) : undefined,
      alwaysShow,
      choice,
    };
    return group !== undefined && group !== choices[at - 1]?.group
      ? [{ label: oneLine(group), kind: QuickPickItemKind.Separator }, item]
      : [item];
  });
}

export function pick<T>(
  frame: Frame,
  { placeholder, choices, active, text = '', typed }: PickOptions<T>,
): Promise<T> {
  const fixed = itemsOf(choices);
  const box = Object.assign(window.createQuickPick<Item<T>>(), {
    placeholder: oneLine(placeholder, 400),
    items: fixed,
    value: text,
    matchOnDescription: true,
    matchOnDetail: true,
  });
  const extras = (value: string): Item<T>[] => {
    try {
      return itemsOf(value ? (typed?.(value) ?? []) : [], true);
    } catch (error) {
      return [
        {
          label: oneLine(value),
          detail: oneLine(messageOf(error)),
          iconPath: new ThemeIcon('error'),
          alwaysShow: true,
        },
      ];
    }
  };
  const update = (value: string): void => {
    const more = extras(value);
    if (more.length || box.items.length !== fixed.length) box.items = [...more, ...fixed];
  };
  return show<T>(box, frame, (accept) => {
    update(text);
    const chosen = fixed.find(({ choice }) => choice && active?.(choice.value));
    if (chosen && !text) box.activeItems = [chosen];
    box.onDidChangeValue(update);
    box.onDidAccept(() => {
      // Enter can come before the list has caught up with the typing, and must not take a stale item.
      const [item] = box.selectedItems;
      const choice =
        item && !item.alwaysShow
          ? item.choice
          : (item?.choice && box.items.includes(item) ? item : extras(box.value)[0])?.choice;
      if (choice) accept(choice.value);
    });
  });
}

/** Runs prompts in order. Each keeps its own answer, so that it is there again after Back. */
export async function inSteps(
  outer: Frame,
  steps: readonly ((frame: Frame) => Promise<unknown>)[],
): Promise<void> {
  for (let at = 0; at < steps.length;) {
    const count = outer.step || steps.length < 2 ? {} : { step: at + 1, totalSteps: steps.length };
    try {
      await steps[at]?.({ ...outer, ...count, canGoBack: at > 0 || outer.canGoBack });
      at++;
    } catch (error) {
      if (!(error instanceof WentBack) || at === 0) throw error;
      at--;
    }
  }
}

/** A choice, and then prompts that depend on it. Back from the first of those leads to the choice. */
export async function pickThen<C, T>(
  frame: Frame,
  options: PickOptions<C>,
  then: (choice: C, frame: Frame) => Promise<T>,
): Promise<T> {
  let last: { choice: C } | undefined;
  for (;;) {
    const before = last;
    last = {
      choice: await pick(
        frame,
        before ? { ...options, active: (value) => value === before.choice } : options,
      ),
    };
    try {
      return await then(last.choice, { ...frame, canGoBack: true });
    } catch (error) {
      if (!(error instanceof WentBack)) throw error;
    }
  }
}
