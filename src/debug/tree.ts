/** A trace as a tree of functions. */
import { slicer } from '../base';
import type { Frame, RawStep, RunPart } from '../sandbox';
import type { RunTrace } from './trace';

/** A function, a part of a block, a step, or else a stretch of the SDK's own work. */
export interface TraceNode {
  readonly frame?: Frame;
  readonly part?: RunPart;
  readonly step?: RawStep;
  /** Where a click leads. */
  readonly place?: Frame;
  children: TraceNode[];
  /** It is or holds what a reader looks for: one of the user's functions, or a failure. */
  isNotable: boolean;
  hasFailure: boolean;
}

/** FRAME's Executive is around everything, and System's helpers are around each event. */
const LEFT_OUT = /^frame_executive::|::deposit_event\w*$|^frame_system::.*::block_number$/;
/** So many rows of the SDK's in a row become one. */
const FOLDED_FROM = 3;

function node(fields: Partial<TraceNode>): TraceNode {
  return { children: [], isNotable: false, hasFailure: false, ...fields };
}

/** The checks and fees around a call, or other pallets' hooks. */
function withSdkFolded(nodes: readonly TraceNode[]): TraceNode[] {
  if (!nodes.some(({ isNotable }) => isNotable)) return [...nodes];
  const stretches: TraceNode[][] = [];
  for (const each of nodes) {
    const last = stretches.at(-1);
    if (each.isNotable || !last || last[0]?.isNotable) stretches.push([each]);
    else last.push(each);
  }
  return stretches.flatMap((children) => (children.length < FOLDED_FROM ? children : node({ children })));
}

class TreeBuilder {
  readonly root = node({});
  private part?: TraceNode;
  /** The functions that are open, each with the frame that it was last seen at. */
  private open: { node: TraceNode; frame: Frame }[] = [];

  /** Where none of the user's functions is known, what changes the state is what a reader looks for. */
  constructor(private readonly hasOwn: boolean) {}

  /** `frames` are outermost first. */
  add(step: RawStep, frames: readonly Frame[]): void {
    if (step.kind === 'part') {
      this.root.children.push((this.part = node({ part: step.part })));
      this.open = [];
      return;
    }
    const lastOwn = frames.findLastIndex(({ kind }) => kind === 'own');
    const path = this.pathTo(frames, step, lastOwn);
    const isFailure = step.kind === 'fail';
    const isChange = !this.hasOwn && (step.kind === 'write' || step.kind === 'event');
    const notable = isFailure || isChange ? path : lastOwn < 0 ? [] : path.slice(0, lastOwn + 2);
    for (const each of notable) [each.isNotable, each.hasFailure] = [true, each.hasFailure || isFailure];
    const place = frames.at(-1);
    if (step.kind !== 'call')
      path
        .at(-1)
        ?.children.push(node({ step, place, hasFailure: isFailure, isNotable: isFailure || isChange }));
  }

  /** From the part of the block down to the innermost function. It makes the nodes that are new. */
  private pathTo(frames: readonly Frame[], { kind }: RawStep, lastOwn: number): TraceNode[] {
    const { open: before } = this;
    const path = [this.part ?? this.root];
    let goesOn = true;
    this.open = frames.map((frame, at) => {
      const { children } = path[at] as TraceNode;
      // A function goes on while its callers stay at their lines.
      goesOn &&=
        before[at]?.frame.function === frame.function &&
        before[at - 1]?.frame.line === frames[at - 1]?.line &&
        !(kind === 'call' && at === lastOwn);
      // A failure is known only after its functions have returned.
      const known = goesOn
        ? before[at]?.node
        : kind === 'fail' && children.findLast((each) => each.frame?.function === frame.function);
      const own = known || node({ frame, place: frame });
      if (!known) children.push(own);
      path.push(own);
      return { node: own, frame };
    });
    return path;
  }
}

export async function traceTree(trace: RunTrace): Promise<TraceNode> {
  const builder = new TreeBuilder(trace.report.frames.some(({ kind }) => kind === 'own'));
  const isShown = ({ kind, function: name }: Frame): boolean =>
    kind === 'own' || (kind === 'pallet' && !LEFT_OUT.test(name));
  const pause = slicer();
  for (const step of trace.steps) {
    await pause();
    builder.add(step, trace.framesOf(step).filter(isShown).reverse());
  }
  const { root } = builder;
  const parts = root.children.filter(({ part }) => part !== undefined);
  for (const each of parts.length ? parts : [root]) each.children = withSdkFolded(each.children);
  return root;
}
