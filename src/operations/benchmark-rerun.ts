/** From a launch configuration's `benchmark` to the one run that the debugger follows. */
import { fieldsNamed, InputError, optionalText, wholeNumber, within } from '../base';
import { select, valuesText, type Entry } from '../bench';
import type { BenchmarkCatalog, RunTarget } from '../sandbox';
import type { SandboxPlan } from '../session';
import { withBenchmarks } from './open-benchmarks';
import type { Context } from './operation';

interface BenchmarkRerun {
  readonly target: RunTarget;
  /** The sandbox whose genesis it runs on. */
  readonly plan: SandboxPlan;
  readonly notes: string[];
}

/** A component that is not given is at its highest. */
function chosenRun(
  given: unknown,
  entries: Entry[],
  catalog: BenchmarkCatalog,
): Entry & { values: Record<string, number> } {
  const { pallet, name, components = {} } = fieldsNamed(given, ['pallet', 'name', 'components'], 'it');
  if (name === undefined) throw new InputError('name the benchmark to debug.', ['name']);
  const [entry, other] = select(entries, catalog, optionalText(pallet, 'pallet'), optionalText(name, 'name'));
  if (!entry || other)
    throw new InputError(
      'that is not just one benchmark. Give its name, and its pallet as the runtime names it.',
    );
  const ranges = entry.listed.components;
  const values = within('components', () => {
    const own = fieldsNamed(
      components,
      ranges.map((each) => each.name),
      'it',
    );
    return ranges.map(
      (each) =>
        [each.name, wholeNumber(own[each.name] ?? each.high, each.name, each.low, each.high)] as const,
    );
  });
  return { ...entry, values: Object.fromEntries(values) };
}

export function planBenchmarkRerun(
  context: Context,
  configuration: Record<string, unknown>,
): Promise<BenchmarkRerun> {
  return withBenchmarks(context, configuration, ({ build, preset, entries, benchmarks }) => {
    const { listed, declared, values } = within('benchmark', () =>
      chosenRun(configuration.benchmark, entries, benchmarks.catalog),
    );
    const { crate, instance, name } = declared;
    const settings = valuesText(values);
    return {
      target: {
        benchmark: { crate, instance, name, values, pass: 'verify', repeats: 1 },
        isEmpty: preset === null,
      },
      plan: { build, preset: preset ?? undefined },
      notes: settings ? [`${listed.pallet}.${name} runs with ${settings}.`] : [],
    };
  });
}
