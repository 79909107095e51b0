/** A trace as a tree of functions. */
import { slicer } from '../base';
import type { Frame, RawStep, RunPart } from '../sandbox';
import type { RunTrace } from './trace';

export interface TraceNode {
  /** A function, or a part of a block, or else a step. */
  readonly frame?: Frame;
  readonly part?: RunPart;
  readonly step?: RawStep;
  /** Where a click leads. */
  readonly place?: Frame;
  readonly children: TraceNode[];
  /** It holds one of the user's functions, or a failure. */
  isNotable: boolean;
  hasFailure: boolean;
}

/** Outermost first. FRAME's Executive is around everything, and System's helpers are around each event. */
function shownFrames(trace: RunTrace, step: RawStep): Frame[] {
  const isShown = ({ kind, function: name }: Frame): boolean =>
    kind === 'own' ||
    (kind === 'pallet' &&
      !/^frame_executive::|::deposit_event\w*$|^frame_system::.*::block_number$/.test(name));
  return trace.framesOf(step).filter(isShown).reverse();
}

export async function traceTree(trace: RunTrace): Promise<TraceNode> {
  const node = (fields: Partial<TraceNode>): TraceNode => ({
    children: [],
    isNotable: false,
    hasFailure: false,
    ...fields,
  });
  const root = node({});
  const pause = slicer();
  let base = [root];
  /** The nodes that are open under `base`, each with the frame that it was last seen at. */
  let open: [TraceNode, Frame][] = [];
  for (const step of trace.steps) {
    await pause();
    if (step.kind === 'part') {
      const part = node({ part: step.part });
      root.children.push(part);
      [base, open] = [[root, part], []];
      continue;
    }
    const frames = shownFrames(trace, step);
    const lastOwn = frames.findLastIndex(({ kind }) => kind === 'own');
    // A function goes on while its callers stay at their lines. A failure comes after its functions have returned.
    const goesOn = (at: number): boolean =>
      open[at]?.[1].function === frames[at]?.function &&
      (!at || open[at - 1]?.[1].line === frames[at - 1]?.line) &&
      !(step.kind === 'call' && at === lastOwn);
    let depth = 0;
    while (depth < frames.length && depth < open.length && goesOn(depth)) depth++;
    const before = open;
    open = [];
    for (const [at, frame] of frames.entries()) {
      const parent = open.at(-1)?.[0] ?? base.at(-1);
      const earlier =
        step.kind === 'fail'
          ? parent.children.findLast((each) => each.frame?.function === frame.function)
          : undefined;
      const own = at < depth ? (before[at]?.[0] as TraceNode) : (earlier ?? node({ frame, place: frame }));
      if (at >= depth && !earlier) parent.children.push(own);
      open.push([own, frame]);
    }
    const path = [...base, ...open.map(([each]) => each)];
    for (const each of path.slice(
      0,
      step.kind === 'fail' ? Infinity : lastOwn < 0 ? 0 : base.length + lastOwn + 1,
    )) {
      each.isNotable = true;
      each.hasFailure ||= step.kind === 'fail';
    }
    if (step.kind !== 'call')
      path.at(-1)?.children.push(node({ step, place: frames.at(-1), hasFailure: step.kind === 'fail' }));
  }
  return root;
}
