/** What the debug views show at one stop: its frames, and its three scopes. */
import type { DebugProtocol } from '@vscode/debugprotocol';
import { basename } from 'node:path';
import { InputError, shorten, type Hex } from '../../base';
import { decodeEntry, decodeEvents, entryLabel, entryPart, entryText } from '../../chain';
import {
  describeType,
  itemsOf,
  storageKey,
  storageName,
  storagePrefix,
  type Metadata,
  type Pallet,
  type StorageItem,
} from '../../codec';
import {
  eventParts,
  partsOf,
  readableText,
  summarize,
  summarizeAll,
  type DisplayContext,
  type Part,
} from '../../display';
import type { DebugStop, Frame, LocalValue } from '../../sandbox';
import { anyItemOfKey } from '../../protocol';
import type { Debuggee } from '../debuggee';
import { keyValue, parseStorageReference } from './storage-names';

export interface Shown extends DebugProtocol.Variable {
  /** Of a storage item or entry, for a breakpoint on its writes. */
  readonly prefix?: Hex;
}

type Children = (from: number, count: number) => Promise<Shown[]> | Shown[];

/** Of a map in storage, of the events, and of a list that is asked for whole. */
const MOST_ROWS = 1000;

export class Stop {
  private readonly display: DisplayContext;
  /** A reference is `firstReference` and a place in this list. */
  private readonly children: Children[] = [];

  /** A reference of an earlier stop must not lead to anything, so each stop counts on from the last. */
  constructor(
    private readonly debuggee: Debuggee,
    readonly stop: DebugStop,
    readonly metadata: Metadata,
    private readonly firstReference: number,
  ) {
    this.display = debuggee.connection.display(metadata);
  }

  get nextReference(): number {
    return this.firstReference + this.children.length;
  }

  /** A frame's id is its place in the stop's frames, plus one. The SDK's inside of the user's innermost are left out. */
  get frames(): DebugProtocol.StackFrame[] {
    const { frames } = this.stop;
    const first = Math.max(
      0,
      frames.findIndex(({ kind }) => kind === 'own'),
    );
    return frames.map((frame, at) => stackFrame(frame, at + 1)).slice(first);
  }

  get writtenLabel(): string | undefined {
    const { written } = this.stop;
    return written && this.entry(written, null).name;
  }

  scopes(frameId: number): DebugProtocol.Scope[] {
    const { dev, session } = this.debuggee;
    const locals = async (): Promise<Shown[]> =>
      (await dev('dev_debugLocals', session, frameId - 1)).map((local) => this.local(local));
    return [
      {
        name: 'Locals',
        presentationHint: 'locals',
        variablesReference: this.refer(locals),
        expensive: false,
      },
      { name: 'Storage', variablesReference: this.refer(() => this.storage()), expensive: false },
      { name: 'Events', variablesReference: this.refer(() => this.events()), expensive: false },
    ];
  }

  async variables(reference: number, from = 0, count = 0): Promise<Shown[]> {
    return (await this.children[reference - this.firstReference]?.(from, count || MOST_ROWS)) ?? [];
  }

  /** Without a frame, the innermost that is shown. */
  async evaluate(expression: string, frameId = this.frames[0]?.id ?? 0): Promise<Shown> {
    const { dev, session, connection } = this.debuggee;
    const localOf = (text: string): Promise<LocalValue | null> =>
      dev('dev_debugEvaluate', session, frameId - 1, text);
    const local = await localOf(expression);
    if (local) return this.local(local);
    const { item, keys: typed } = parseStorageReference(this.metadata, expression);
    const valueOf = async (text: string): Promise<unknown> => {
      const found = await localOf(text);
      if (found && found.plain === undefined)
        throw new InputError(`${text} is ${shorten(found.text, 60)}, which cannot be a key here.`);
      return found?.plain;
    };
    const keys = await Promise.all(typed.map((text) => keyValue(text, valueOf)));
    const key = storageKey(item, keys, connection.format);
    return keys.length < item.keys.length ? this.map(item, key) : ((await this.entries([key]))[0] as Shown);
  }

  private refer(children: Children): number {
    return this.firstReference + this.children.push(children) - 1;
  }

  private local({ name, text, type, path, reference, count }: LocalValue): Shown {
    const { dev, session } = this.debuggee;
    const parts: Children = async (from, most) =>
      (await dev('dev_debugParts', session, reference, from, most)).map((part) => this.local(part));
    return {
      name,
      value: text,
      type,
      evaluateName: path,
      variablesReference: reference && this.refer(parts),
      indexedVariables: count,
    };
  }

  private part(part: Part, value = summarize(part, this.display)): Shown {
    const { display } = this;
    const parts: Children = (from, count) =>
      partsOf(part, display, from, from + count).map((each) => this.part(each));
    return {
      name: part.label,
      value,
      type: describeType(part.shape),
      variablesReference: partsOf(part, display, 0, 1).length && this.refer(parts),
      indexedVariables: /^(list|set|map)$/.test(part.shape.kind) ? itemsOf(part.value).length : undefined,
    };
  }

  /** The entries that the run touches, and then every pallet. */
  private async storage(): Promise<Shown[]> {
    const pallet = ({ name, storage }: Pallet): Shown => ({
      name,
      value: '',
      variablesReference: this.refer(async () => {
        const plain = await this.entries(storage.filter(({ keys }) => !keys.length).map(storagePrefix));
        return storage.map((item) => ({
          ...(item.keys.length ? this.map(item, storagePrefix(item)) : (plain.shift() as Shown)),
          name: item.name,
        }));
      }),
    });
    return [
      ...(await this.entries(this.stop.keys)),
      ...this.metadata.pallets.filter(({ storage }) => storage.length).map(pallet),
    ];
  }

  private map(item: StorageItem, prefix: Hex): Shown {
    const { dev, session } = this.debuggee;
    const entries = async (): Promise<Shown[]> => {
      const keys = await dev('dev_debugKeys', session, prefix, MOST_ROWS + 1);
      const rest = {
        name: '…',
        value: `more than ${MOST_ROWS}: ask for one by its key in the debug console`,
        variablesReference: 0,
      };
      return [...(await this.entries(keys.slice(0, MOST_ROWS))), ...(keys.length > MOST_ROWS ? [rest] : [])];
    };
    const value = [...item.keys.map(({ shape }) => describeType(shape)), describeType(item.value)].join(
      ' → ',
    );
    return { name: storageName(item), value, prefix, variablesReference: this.refer(entries) };
  }

  private async entries(keys: Hex[]): Promise<Shown[]> {
    const values = await this.debuggee.dev('dev_debugRead', this.debuggee.session, keys);
    return keys.map((key, at) => this.entry(key, values[at] ?? null));
  }

  private entry(key: Hex, raw: Hex | null): Shown {
    const { display, metadata } = this;
    const item = anyItemOfKey(metadata, key);
    if (!item)
      return {
        name: readableText(key) ?? shorten(key, 80),
        value: shorten(raw ?? 'not stored', 200),
        prefix: key,
        variablesReference: 0,
      };
    const entry = decodeEntry(item, key, raw, this.debuggee.connection.format);
    const [name, value] = [entryLabel(entry, display), entryText(entry, display)];
    const hasValue = !entry.problem && (raw !== null || !!item.fallback);
    const evaluateName = `${storageName(item)}(${entry.keys.map((each) => JSON.stringify(each)).join(', ')})`;
    return {
      ...(hasValue ? this.part(entryPart(entry, display), value) : { value, variablesReference: 0 }),
      name,
      evaluateName,
      prefix: key,
    };
  }

  private async events(): Promise<Shown[]> {
    const { display, metadata, stop } = this;
    const { records, problem } = await decodeEvents(stop.events, metadata, this.debuggee.connection.format);
    const own = records.slice(stop.earlierEvents);
    const shown = own.slice(-MOST_ROWS).map((event): Shown => {
      const parts = eventParts(metadata, event);
      const variablesReference = parts.length && this.refer(() => parts.map((part) => this.part(part)));
      return { name: event.name, value: summarizeAll(parts, display), variablesReference };
    });
    const note = (value: string): Shown => ({ name: '…', value, variablesReference: 0 });
    return [
      ...(own.length > MOST_ROWS ? [note(`${own.length - MOST_ROWS} earlier`)] : []),
      ...shown,
      ...(problem ? [note(problem)] : []),
    ];
  }
}

export function sourceOf(file: string): DebugProtocol.Source {
  return { name: basename(file), path: file };
}

/** VS Code folds a run of frames whose sources are deemphasized, and names their origin. */
function stackFrame(
  { function: name, file, line = 0, kind, isHere }: Frame,
  id: number,
): DebugProtocol.StackFrame {
  // The view is narrow, and these two say nothing.
  const frame = { id, name: name.replace('::pallet::Pallet::', '::'), line, column: line && 1 };
  const source = file === undefined ? undefined : isHere ? sourceOf(file) : { name: basename(file) };
  if (kind === 'own') return { ...frame, source };
  return {
    ...frame,
    presentationHint: 'subtle',
    source: source && { ...source, presentationHint: 'deemphasize', origin: 'the SDK' },
  };
}
