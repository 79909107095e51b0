/** A run at one moment: its stack, its locals and its storage. */
import { PalletscopeError } from '../../base';
import type { DebugOptions, LocalValue } from '../debug-contract';
import type { Overlay } from '../state/overlay';
import type { Memory } from '../vm/memory';
import { parsePath } from './expressions';
import { Locals, type Found } from './locals';
import { contentOf, type Datum, type View } from './memory-values';
import { atMoments } from './moments';
import type { Run } from './run';
import { wasmStack, type StackFrame } from './stacks';
import { ValueText } from './value-text';

/**
 * A run is made once with each. What the two memories agree on is a value, and what they differ in has not been set
 * or has been freed. As an address, each lies outside of any memory.
 */
export const POISONS = [0xa5, 0xda] as const;

interface Stopped {
  readonly stack: StackFrame[];
  readonly memory: ReturnType<Memory['freeze']>;
  readonly storage: Overlay;
}

function stopAt(run: Run, moment: number, poison: number): Stopped {
  let stopped: Stopped | undefined;
  const watcher = run.watcher({ poison });
  const keep = (error: unknown): void => {
    const stack = run.subject.stacks.at(watcher, wasmStack(error));
    stopped = { stack, memory: watcher.memory.freeze(), storage: watcher.storage.copy() };
  };
  run.watch(watcher, atMoments(watcher, [moment], keep));
  if (stopped) return stopped;
  throw new PalletscopeError('timeout', 'The run did not come to this place again within its time limit.');
}

export class Snapshot {
  readonly stack: readonly StackFrame[];
  readonly storage: Overlay;
  private readonly memory: Stopped['memory'];
  private text?: ValueText;
  /** A reference is a place in this list, plus one. */
  private readonly referred: { datum: Datum; path: string }[] = [];

  constructor(
    private readonly run: Run,
    private readonly moment: number,
    private readonly options: DebugOptions,
  ) {
    ({ stack: this.stack, storage: this.storage, memory: this.memory } = stopAt(run, moment, POISONS[0]));
  }

  locals(frame: number): LocalValue[] {
    const locals = this.localsOf(frame);
    return locals?.names.map((name) => this.shown(name, name, locals.find([name]))) ?? [];
  }

  /** Null where it does not start with a local's name. */
  evaluate(frame: number, expression: string): LocalValue | null {
    const locals = this.localsOf(frame);
    const first = /^[\s*&]*(?:r#)?([\p{L}\d_]+)(?!\s*(?:::|[\p{L}\d_]))/u.exec(expression)?.[1];
    if (!first || !locals?.names.includes(first)) return null;
    return this.shown(expression, expression.trim(), locals.find(parsePath(expression)));
  }

  parts(reference: number, from: number, count: number): LocalValue[] {
    const { datum, path = '' } = this.referred[reference - 1] ?? {};
    const text = this.valueText;
    const content = datum && contentOf(text.view, datum);
    const shown = (name: string, step: string, part: Datum): LocalValue =>
      this.shown(name, path + step, { type: part.type.name, datum: part });
    if (content?.kind === 'fields')
      return content.fields.map(([name, field]) => shown(name, `.${name}`, field));
    if (content?.kind === 'map')
      return text
        .entriesOf(content, from, count)
        .map(([key, value]) => shown(text.of(key), `[${text.of(key)}]`, value));
    if (content?.kind !== 'list') return [];
    const length = Math.max(0, Math.min(count, content.count - from));
    return Array.from({ length }, (_, at) =>
      shown(String(from + at), `[${from + at}]`, content.at(from + at)),
    );
  }

  private get valueText(): ValueText {
    if (this.text) return this.text;
    const { memory } = this;
    const other = stopAt(this.run, this.moment, POISONS[1]).memory;
    const view: View = {
      read(address, length) {
        const [one, two] = [memory.peek(address, length), other.peek(address, length)];
        return two && one?.equals(two) ? one : undefined;
      },
    };
    return (this.text = new ValueText(view, (address) => memory.isOnHeap(address), this.options));
  }

  private localsOf(frame: number): Locals | undefined {
    const { call, activation } = this.stack[frame] ?? {};
    return call && activation && new Locals(call, activation, this.valueText);
  }

  private shown(name: string, path: string, found: Found): LocalValue {
    const { type } = found;
    if (!('datum' in found)) return { name, path, type, text: found.text, reference: 0 };
    const [{ datum }, text] = [found, this.valueText];
    const content = contentOf(text.view, datum);
    const count = 'count' in content ? content.count : undefined;
    const hasParts = content.kind === 'fields' ? content.fields.length : count;
    const reference = hasParts ? this.referred.push({ datum, path }) : 0;
    return { name, path, type, text: text.of(datum), reference, count, plain: text.plain(datum) };
  }
}
