/** Turns a trace's tree into the rows that its page shows. A row's text is made when it is first sent. */
import { shorten } from '../../base';
import { placeText, stepText, type RunTrace, type TraceNode } from '../../debug';
import type { DisplayContext } from '../../display';
import type { RunPart } from '../../sandbox';
import type { Rows, Stretch, TraceRow } from '../../webview/trace-messages';

/** Of a long list, so many rows are sent from its start and from its end. */
const AT_ONCE = { first: 200, last: 20 };
/** No more rows are unfolded at once, unless they lead to a failure. */
const UNFOLDED = 600;

const PARTS = {
  genesis: 'Genesis',
  validation: 'Validation',
  start: 'Hooks at the start of the block',
  end: 'Hooks at the end of the block',
  worker: 'Offchain workers',
};

export class TraceRows {
  private readonly nodes: TraceNode[] = [];
  private readonly display: DisplayContext;
  private room = UNFOLDED;

  /** `titles` are those of the block's extrinsics. */
  constructor(
    private readonly trace: RunTrace,
    root: TraceNode,
    private readonly titles: readonly string[],
  ) {
    this.nodes.push(root);
    this.display = trace.connection.display(trace.metadata);
  }

  node(id: number): TraceNode | undefined {
    return this.nodes[id];
  }

  /** Without a stretch, those at the top. */
  rows({ parent = 0, from = 0, to = Infinity }: Partial<Stretch> = {}): Rows[] {
    this.room = UNFOLDED;
    return this.rowsOf(parent, from, to);
  }

  private rowsOf(parent: number, from: number, until: number): Rows[] {
    const { children = [] } = this.nodes[parent] ?? {};
    const to = Math.min(until, children.length);
    const first = this.room > 0 ? AT_ONCE.first : AT_ONCE.last;
    const rows: Rows[] = [];
    let failures = 0;
    for (let at = from; at < to; at++) {
      const node = children[at] as TraceNode;
      const last = rows.at(-1);
      const isShown =
        at < from + first || at >= to - AT_ONCE.last || (node.hasFailure && failures++ < AT_ONCE.last);
      if (isShown) rows.push(this.rowOf(node));
      else if (last && 'parent' in last) rows[rows.length - 1] = { ...last, to: at + 1 };
      else rows.push({ parent, from: at, to: at + 1 });
    }
    return rows;
  }

  private rowOf(node: TraceNode): TraceRow {
    const { place, children, isNotable, hasFailure } = node;
    const id = this.nodes.push(node) - 1;
    this.room--;
    const isOpen =
      children.length > 0 && ((hasFailure && this.room > -UNFOLDED) || (isNotable && this.room > 0));
    return {
      id,
      ...this.textOf(node),
      where: place && placeText(place),
      canOpen: place?.isHere,
      hasFailure,
      count: children.length,
      rows: isOpen ? this.rowsOf(id, 0, Infinity) : undefined,
    };
  }

  private textOf({
    frame,
    part,
    step,
    children,
  }: TraceNode): Pick<TraceRow, 'kind' | 'label' | 'text' | 'exact' | 'isUndone'> {
    if (frame) {
      const [crate, ...path] = frame.function.split('::').filter((name) => !/^[pP]allet$/.test(name));
      const label = path.slice(path.at(-1)?.startsWith('{') ? -2 : -1).join(' ');
      const text = [crate, ...path.slice(0, -label.split(' ').length)].join('::');
      return { kind: frame.kind === 'own' ? 'own' : 'sdk', label, text, exact: frame.function };
    }
    if (part !== undefined) return { kind: 'part', ...this.partText(part) };
    if (!step || step.kind === 'part' || step.kind === 'call') {
      const crates = new Set(children.flatMap((child) => child.frame?.function.split('::', 1) ?? []));
      return { kind: 'sdk', label: 'In the SDK', text: shorten([...crates].join(', '), 80) };
    }
    const { label = '', text, exact } = stepText(this.trace, step, this.display) ?? {};
    return {
      kind: step.kind,
      label,
      text: 'key' in step ? `= ${text}` : text,
      exact,
      isUndone: 'undone' in step,
    };
  }

  private partText(part: RunPart): { label: string; text?: string } {
    return typeof part === 'number'
      ? { label: this.titles[part] ?? 'Extrinsic', text: `extrinsic ${part}` }
      : { label: PARTS[part] };
  }
}
