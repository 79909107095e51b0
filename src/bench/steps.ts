import { PalletscopeError } from '../base';
import type { Component } from './result';

/** The values of a benchmark's components in one run. */
export interface Step {
  /** The one that varies here. The others are at their highest. */
  readonly component?: string;
  readonly values: Record<string, number>;
}

export function highest(components: readonly Component[]): Record<string, number> {
  return Object.fromEntries(components.map(({ name, high }) => [name, high]));
}

/** As in `a = 1, b = 2`. */
export function valuesText(values: Readonly<Record<string, number>>): string {
  return Object.entries(values)
    .map(([name, value]) => `${name} = ${value}`)
    .join(', ');
}

/** As `frame-benchmarking-cli` spaces them, which reckons in 32-bit floats. A short range repeats its values. */
export function stepsOf(components: readonly Component[], count: number): Step[] {
  if (!components.length) return [{ values: {} }];
  const others = highest(components);
  return components.flatMap(({ name, low, high }) => {
    if (low > high)
      throw new PalletscopeError(
        'bad-input',
        `The range of the component ${name} starts at ${low}, which is above its end at ${high}.`,
      );
    const size = Math.fround(Math.fround(high - low) / (count - 1));
    return Array.from({ length: count }, (_, step) => {
      const value = Math.trunc(Math.fround(Math.fround(low) + Math.fround(size * step)));
      return { component: name, values: { ...others, [name]: Math.min(Math.max(value, low), high) } };
    });
  });
}

/** The same for all steps with the same values. */
export function keyOfStep({ values }: Step): string {
  return Object.values(values).join();
}
