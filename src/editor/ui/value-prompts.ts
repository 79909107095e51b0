/** A prompt that suits each type. */
import { join } from 'node:path';
import { Uri, window, workspace } from 'vscode';
import {
  firstParagraph,
  foldName,
  isObject,
  JsonError,
  nearest,
  parseTypedJson,
  shorten,
  toHex,
  utf8,
} from '../../base';
import type { Connection } from '../../chain';
import {
  bigintOf,
  canBeNull,
  CONVICTIONS,
  describeType,
  encode,
  fieldsOf,
  formatAmount,
  formatMeaning,
  groupDigits,
  itemsOf,
  normalize,
  pastedCall,
  skeleton,
  textOf,
  type Field,
  type Format,
  type Shape,
  type Value,
} from '../../codec';
import { workspaceFolders } from '../settings';
import { Cancelled } from './notify';
import { input, inSteps, pick, pickThen, type Choice, type Frame, type PickOptions } from './prompts';

export interface Question {
  readonly name: string;
  readonly shape: Shape;
  readonly docs?: string;
  readonly isToken?: boolean;
  /** The answer so far. */
  readonly value?: Value;
}

/** Whether a type takes one prompt, or two for an `Option`. Anything else is better edited as a document. */
export function isFlat(shape: Shape): boolean {
  if (shape.meaning) return true;
  if (shape.kind === 'option') return isFlat(shape.inner);
  if (shape.kind === 'enum') return shape.variants.every(({ fields }) => !fields.length);
  return !['list', 'set', 'map', 'tuple', 'struct', 'call'].includes(shape.kind);
}

function heading({ name, shape, docs }: Question): string {
  return `${name}: ${describeType(shape)}${docs ? `. ${firstParagraph(docs)}` : ''}`;
}

/** Choices by name, where a name that matches none gets the nearest ones. */
export function searchable<T>(placeholder: string, choices: Choice<T>[]): PickOptions<T> {
  const labels = choices.map(({ label }) => label);
  const typed = (text: string): Choice<T>[] => {
    const letters = new RegExp(
      [...foldName(text).replace(/\W/g, '').slice(0, 60)]
        .map((letter) => `[^${letter}]*${letter}`)
        .join('')
        .replace(/^/, '^'),
    );
    if (labels.some((label) => letters.test(foldName(label)))) return [];
    return nearest(text, labels).map((label) => ({
      ...(choices[labels.indexOf(label)] as Choice<T>),
      group: undefined,
      icon: 'lightbulb',
    }));
  };
  return { placeholder, choices, typed };
}

export function accountChoices(connection: Connection): Choice<string>[] {
  return connection.accounts.map((known) => ({
    label: known.name,
    detail: connection.addressOf(known.account),
    icon: 'account',
    value: known.name,
  }));
}

/** An address as a choice, once what is typed is no longer the start of one of `labels`. */
export function typedAddress(connection: Connection, text: string, labels: string[]): Choice<string>[] {
  if (labels.some((label) => label.toLowerCase().includes(text.trim().toLowerCase()))) return [];
  const address = connection.addressOf(text);
  return [{ label: text, description: 'this address', icon: 'account', value: address }];
}

export function askAccount(
  frame: Frame,
  connection: Connection,
  placeholder: string,
  current?: Value,
): Promise<string> {
  const choices = accountChoices(connection);
  const name = typeof current === 'string' ? (connection.display().nameOf(current) ?? current) : undefined;
  const isNamed = choices.some(({ value }) => value === name);
  const typed = (text: string): Choice<string>[] =>
    typedAddress(
      connection,
      text,
      choices.map(({ label }) => label),
    );
  return pick(frame, {
    placeholder,
    choices,
    active: (value) => value === name,
    text: isNamed ? '' : name,
    typed,
  });
}

async function askBytes(frame: Frame, connection: Connection, question: Question): Promise<Value> {
  const { shape, value } = question;
  const isHash = shape.kind === 'bytes' && shape.length === 32;
  const choices: Choice<Value>[] = [
    ...(shape.kind === 'bytes' && shape.length === undefined
      ? [{ label: 'Empty', icon: 'circle-slash', value: '0x' }]
      : []),
    ...(isHash ? [] : [{ label: 'The contents of a file…', icon: 'file', value: { file: '' } }]),
    ...(isHash || (shape.kind === 'bytes' && shape.length === undefined)
      ? [
          {
            label: 'The hash of a file…',
            description: 'BLAKE2-256',
            icon: 'file-binary',
            value: { hashOf: '' },
          },
        ]
      : []),
  ];
  const typed = (text: string): Choice<Value>[] => {
    const bytes = textOf(normalize(shape, text, connection.format));
    return [
      {
        label: text,
        description: `${bytes.length / 2 - 1} bytes of ${bytes === toHex(utf8(text)) ? 'text' : `hex: ${shorten(bytes, 40)}`}`,
        icon: 'edit',
        value: text,
      },
    ];
  };
  const answer = await pick(frame, {
    placeholder: `${heading(question)} (type text or 0x hex)`,
    choices,
    text: typeof value === 'string' ? value : '',
    typed,
  });
  if (!isObject(answer)) return answer;
  const [file] =
    (await window.showOpenDialog({
      title: `A file for ${question.name}`,
      defaultUri: workspace.workspaceFolders?.[0]?.uri,
    })) ?? [];
  return file ? { [Object.keys(answer).join()]: file.fsPath } : askBytes(frame, connection, question);
}

function numberExample({ shape: { meaning }, isToken }: Question, { token }: Format): string {
  if (meaning?.kind === 'fraction')
    return `${meaning.isShare ? '12.5%' : '1.5'}, or a whole number of parts, of which ${groupDigits(meaning.one)} make 1`;
  return isToken && token ? `1.5 ${token.symbol}, or a number of the smallest unit` : 'A whole number';
}

/** What a number will be sent as, where it is typed in another form. */
function describeNumber({ shape, isToken }: Question, text: string, format: Format): string | undefined {
  const value = normalize(shape, text, format);
  const meant = formatMeaning(shape, value);
  if (meant)
    return isObject(value) || Array.isArray(value) ? meant : `${groupDigits(bigintOf(value))} = ${meant}`;
  const { token } = format;
  return token && (isToken || text.toLowerCase().includes(token.symbol.toLowerCase()))
    ? `${groupDigits(bigintOf(value))} = ${formatAmount(bigintOf(value), token)}`
    : undefined;
}

/** As it would be typed. */
function numberSoFar({ shape, value }: Question): string {
  if (value === undefined || (typeof value === 'string' && !/^-?\d+$/.test(value))) return value ?? '';
  const isRead = shape.meaning?.kind === 'fraction' || Array.isArray(value);
  const meant = isRead ? formatMeaning(shape, value) : undefined;
  return meant && !meant.startsWith('≈') ? meant : textOf(isObject(value) ? Object.values(value)[0] : value);
}

function askNumber(frame: Frame, { format }: Connection, question: Question): Promise<Value> {
  return input(frame, {
    prompt: heading(question),
    value: numberSoFar(question),
    placeholder: numberExample(question, format),
    parse(text) {
      encode(question.shape, text, format);
      return text.trim();
    },
    describe(text) {
      // This takes the place of the prompt.
      const sent = describeNumber(question, text, format);
      return sent && `${question.name}: ${sent}`;
    },
  });
}

function voteChoices(shape: Shape, format: Format): Choice<Value>[] {
  return [true, false].flatMap((aye) =>
    CONVICTIONS.map((conviction) => {
      const value = normalize(shape, { aye, conviction }, format);
      return { label: formatMeaning(shape, value) ?? '', value };
    }),
  );
}

/** A call's hex, a link to it and a node's session keys are pasted without quotes. */
function typedValue(text: string): unknown {
  try {
    return parseTypedJson(text);
  } catch (error) {
    if (error instanceof JsonError && pastedCall(text)) return text;
    throw error;
  }
}

/** The answer is in any form that `encode` accepts, so that Back shows what was typed. */
export async function askValue(frame: Frame, connection: Connection, question: Question): Promise<Value> {
  const { shape, value } = question;
  const { format } = connection;
  const choose = (choices: Choice<Value>[]): Promise<Value> =>
    pick(frame, { placeholder: heading(question), choices, active: (each) => each === value });
  if (shape.kind === 'unit') return null;
  if (shape.meaning?.kind === 'vote') return choose(voteChoices(shape, format));
  if (shape.kind === 'int' || shape.meaning) return askNumber(frame, connection, question);
  if (shape.kind === 'bytes') return askBytes(frame, connection, question);
  if (shape.kind === 'account' || shape.kind === 'address')
    return askAccount(frame, connection, heading(question), value);
  if (shape.kind === 'bool')
    return choose([true, false].map((each) => ({ label: String(each), value: each })));
  if (shape.kind === 'enum' && isFlat(shape))
    return choose(
      shape.variants.map(({ name, docs }) => ({ label: name, detail: firstParagraph(docs), value: name })),
    );
  if (shape.kind === 'option') {
    const choices = [
      { label: 'None', value: false },
      { label: 'Some…', description: describeType(shape.inner), value: true },
    ];
    const inner = canBeNull(shape.inner) ? fieldsOf(value).Some : (value ?? undefined);
    return pickThen(
      frame,
      { placeholder: heading(question), choices, active: (some) => some === (inner !== undefined) },
      async (some, next) => {
        const answer = some
          ? await askValue(next, connection, { ...question, shape: shape.inner, value: inner })
          : null;
        return some && canBeNull(shape.inner) ? { Some: answer } : answer;
      },
    );
  }
  if (shape.kind === 'tuple' && shape.items.every(isFlat)) {
    return askAll(
      frame,
      connection,
      shape.items.map((item, at) => ({
        name: `${question.name}.${at}`,
        shape: item,
        value: itemsOf(value)[at],
      })),
    );
  }
  const isText = isFlat(shape);
  const start = value ?? (isText ? '' : skeleton(shape, format, connection.accounts[0]?.name));
  const parse = (text: string): Value => normalize(shape, isText ? text : typedValue(text), format);
  return input(frame, {
    prompt: `${heading(question)}${isText ? '' : ' (as JSON)'}`,
    value: isText ? textOf(start) : JSON.stringify(start),
    parse,
  });
}

/** `last` is one more prompt in the same flow. */
export async function askAll(
  frame: Frame,
  connection: Connection,
  questions: readonly Question[],
  last?: (frame: Frame) => Promise<unknown>,
): Promise<Value[]> {
  const answers = questions.map(({ value }) => value);
  const steps = questions.flatMap((question, at) =>
    question.shape.kind === 'unit'
      ? []
      : async (own: Frame): Promise<unknown> =>
          (answers[at] = await askValue(own, connection, { ...question, value: answers[at] })),
  );
  await inSteps(frame, last ? [...steps, last] : steps);
  return answers.map((answer) => answer ?? null);
}

export function questionOf({ name = '', shape, docs }: Field): Question {
  return { name, shape, docs };
}

export async function askFile(title: string, filters?: Record<string, string[]>): Promise<string> {
  const [file] =
    (await window.showOpenDialog({ title, filters, defaultUri: workspace.workspaceFolders?.[0]?.uri })) ?? [];
  if (!file) throw new Cancelled();
  return file.fsPath;
}

/** `name` is the one that is offered, in the workspace's folder. */
export async function askSaveFile(title: string, name: string): Promise<string> {
  const defaultUri = Uri.file(join(workspaceFolders()[0] ?? '', name));
  const file = await window.showSaveDialog({ title, defaultUri });
  if (!file) throw new Cancelled();
  return file.fsPath;
}
