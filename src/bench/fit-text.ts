import { groupDigits } from '../codec';
import type { Fit } from './result';

export const TIMES_ARE_ESTIMATES =
  'Times are from V8 on this machine, and only an estimate. For production, measure them with frame-omni-bencher on reference hardware.';

const TIME_UNITS = ['ps', 'ns', 'µs', 'ms', 's'];

/** With three digits, as in `12.5 µs`. */
function timeText(picoseconds: number): string {
  const rounded = Number(picoseconds.toPrecision(3));
  const unit = Math.min(TIME_UNITS.length - 1, Math.floor(Math.log10(Math.max(1, rounded)) / 3));
  return `${Number((rounded / 1000 ** unit).toPrecision(3))} ${TIME_UNITS[unit]}`;
}

const TEXTS = { count: groupDigits, bytes: (bytes: number) => `${groupDigits(bytes)} B`, time: timeText };

/** As in `3,593 B + 2,603 B × n`, without the terms that are zero. */
export function fitText({ base, slopes }: Fit, unit: keyof typeof TEXTS): string {
  const terms = Object.entries(slopes).flatMap(([name, slope]) =>
    slope ? `${TEXTS[unit](slope)} × ${name}` : [],
  );
  return [...(base || !terms.length ? [TEXTS[unit](base)] : []), ...terms].join(' + ');
}
