/** Draws a benchmark's points and their fit. */
import { amountText, type ChartView } from './benchmark-messages';
import { element } from './dom';

const [WIDTH, HEIGHT] = [240, 132];
const [LEFT, RIGHT, TOP, BOTTOM] = [58, WIDTH - 10, 8, HEIGHT - 20];

function shape(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): SVGElement {
  const node = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/** The next round number whose half is whole too. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 1)));
  const tops = [1, 1.2, 1.6, 2, 3, 4, 5, 6, 8, 10].map((step) => Math.round(step * power));
  return tops.find((top) => top >= value && top % 2 === 0) ?? value;
}

export function chart(component: string, { label, unit, points, line }: ChartView): HTMLElement {
  const [[low, first], [high, last]] = line;
  // From 0, so that noise does not look like growth.
  const top = roundUp(Math.max(first, last, ...points.map(([, y]) => y)));
  const across = (x: number): number => LEFT + 6 + ((RIGHT - LEFT - 6) * (x - low)) / (high - low || 1);
  const down = (y: number): number => BOTTOM - ((BOTTOM - TOP) * y) / top;
  const [from, to] = [first, last].map((y) => amountText(y, unit));
  const drawing = shape(
    'svg',
    {
      viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
      role: 'img',
      'aria-label': `${label} by ${component}: the fit goes from ${from} at ${low} to ${to} at ${high}`,
    },
    ...[0, top / 2, top].flatMap((y) => [
      shape('line', { class: 'grid', x1: LEFT, x2: RIGHT, y1: down(y), y2: down(y) }),
      shape('text', { x: LEFT - 5, y: down(y) + 3, 'text-anchor': 'end' }, amountText(y, unit)),
    ]),
    ...(
      [
        [LEFT, 'start', amountText(low, 'count')],
        [(LEFT + RIGHT) / 2, 'middle', component],
        [RIGHT + 4, 'end', amountText(high, 'count')],
      ] as const
    ).map(([x, anchor, text]) => shape('text', { x, y: HEIGHT - 5, 'text-anchor': anchor }, text)),
    ...points.map(([x, y]) =>
      shape(
        'circle',
        { class: 'point', cx: across(x), cy: down(y), r: 2.2 },
        shape('title', {}, `${component} = ${x}: ${amountText(y, unit)}`),
      ),
    ),
    shape('line', { class: 'fit', x1: across(low), y1: down(first), x2: across(high), y2: down(last) }),
  );
  return element('figure', '', element('figcaption', '', label), drawing);
}
