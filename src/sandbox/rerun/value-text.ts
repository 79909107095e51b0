/** Rust values as text, much as `{:?}` writes them. */
import { shorten, toHex } from '../../base';
import { toAddress, type Value } from '../../codec';
import { readableText } from '../../display';
import type { DebugOptions } from '../debug-contract';
import { contentOf, type Content, type Datum, type View } from './memory-values';

export const OPTIMISED_AWAY = '<optimised away>';
export const NOT_SET = '<not set yet>';
const FREED = '<moved or dropped>';
const OPAQUE = '<cannot be shown>';

const LONGEST_TEXT = 2000;

export class ValueText {
  private readonly names: ReadonlyMap<string, string>;

  constructor(
    readonly view: View,
    private readonly isOnHeap: (address: number) => boolean,
    private readonly options: Pick<DebugOptions, 'accounts' | 'ss58Prefix'>,
  ) {
    this.names = new Map(options.accounts);
  }

  /** One line of about `room` letters. Numbers are never cut. */
  of(datum: Datum, room = 200): string {
    const content = contentOf(this.view, datum);
    switch (content.kind) {
      case 'integer':
      case 'bool':
      case 'float':
        return String(content.value);
      case 'char':
        return `'${JSON.stringify(content.value).slice(1, -1)}'`;
      case 'text':
        return JSON.stringify(
          shorten(content.value, Math.max(room, 24) < 200 ? Math.max(room, 24) : LONGEST_TEXT),
        );
      case 'account':
        return this.accountName(content.bytes) ?? toAddress(content.bytes, this.options.ss58Prefix);
      case 'list':
        if (content.bytes?.length) return this.bytesText(content.bytes, room);
        return `[${this.joined(content.count, room, (at, left) => this.of(content.at(at), left))}]`;
      case 'map': {
        const entries = this.entriesOf(content, 0, room);
        const entry = (at: number, left: number): string =>
          entries[at]?.map((each) => this.of(each, left)).join(': ') ?? FREED;
        return `{${this.joined(content.count, room, entry)}}`;
      }
      case 'fields':
        return this.fieldsText(content, room);
      case 'absent':
        return this.isOnHeap(content.address) ? FREED : NOT_SET;
      case 'opaque':
        return OPAQUE;
    }
  }

  get accountNames(): string[] {
    return this.options.accounts.map(([, name]) => name);
  }

  accountName(bytes: Uint8Array): string | undefined {
    return this.names.get(toHex(bytes));
  }

  /** Those from `from` on, as far as they can be read. */
  entriesOf(map: Extract<Content, { kind: 'map' }>, from: number, count: number): [Datum, Datum][] {
    const entries: [Datum, Datum][] = [];
    try {
      for (const entry of map.entries()) if (entries.push(entry) >= from + count) break;
    } catch {
      // The rest has been freed.
    }
    return entries.slice(from);
  }

  /** In the value form, as a storage key takes it. */
  plain(datum: Datum, depth = 0): Value | undefined {
    const content = contentOf(this.view, datum);
    if (content.kind === 'integer') return String(content.value);
    if (content.kind === 'bool' || content.kind === 'text') return content.value;
    if (content.kind === 'account') return toAddress(content.bytes, this.options.ss58Prefix);
    if (content.kind === 'list') return content.bytes && toHex(content.bytes);
    if (content.kind !== 'fields' || depth > 8) return undefined;
    const { name, fields } = content;
    if (!fields.length) return name;
    const parts = fields.map(([, field]) => this.plain(field, depth + 1));
    if (parts.includes(undefined)) return undefined;
    if (!name) return parts as Value[];
    return parts.length === 1 && datum.type.layout.kind !== 'enum' ? parts[0] : undefined;
  }

  private bytesText(bytes: Buffer, room: number): string {
    const hex = toHex(bytes.subarray(0, LONGEST_TEXT));
    const text = bytes.length < LONGEST_TEXT ? readableText(hex) : undefined;
    const shown = shorten(hex, Math.max(room, 66));
    return (
      this.accountName(bytes) ??
      (text ? `${shown} ${JSON.stringify(shorten(text, Math.max(room, 24)))}` : shown)
    );
  }

  private fieldsText({ name, fields }: Extract<Content, { kind: 'fields' }>, room: number): string {
    if (!fields.length) return name || '()';
    const isTuple = fields[0]?.[0] === '0';
    const texts: string[] = [];
    const inside = this.joined(fields.length, room - name.length, (at, left) => {
      const [label, field] = fields[at] as readonly [string, Datum];
      texts.push(this.of(field, left));
      return `${isTuple ? '' : `${label}: `}${texts.at(-1)}`;
    });
    if (texts.length && texts.every((text) => text === NOT_SET)) return NOT_SET;
    return isTuple ? `${name}(${inside})` : `${name} { ${inside} }`;
  }

  private joined(count: number, room: number, write: (index: number, room: number) => string): string {
    let text = '';
    for (let at = 0; at < count; at++) {
      if (at) text += ', ';
      if (text.length + 4 >= room) return `${text}…`;
      text += write(at, room - text.length - 4);
    }
    return text;
  }
}
