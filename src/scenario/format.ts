/** Reads a `*.scenario.json`, as far as that needs no chain. */
import { dirname, resolve } from 'node:path';
import {
  InputError,
  isObject,
  JsonError,
  LIMITS,
  lineAt,
  locator,
  matchKeys,
  PalletscopeError,
  parseJson,
  readText,
  within,
  type Path,
  type Span,
} from '../base';

export const SCENARIO_VERSION = 1;
export const MOST_STEPS = 100_000;

export const STEP_FIELDS = {
  call: ['call', 'args', 'signer', 'sudo', 'expect'],
  advance: ['advance'],
  storage: ['storage', 'keys', 'set', 'remove', 'expect', 'stored'],
};

export interface ExpectedEvent {
  readonly name: string;
  readonly data?: unknown;
}

export type Step =
  | {
      readonly kind: 'call';
      readonly call: unknown;
      readonly args: unknown;
      readonly signer: unknown;
      readonly sudo: unknown;
      readonly error?: string;
      readonly events: ExpectedEvent[];
    }
  | { readonly kind: 'advance'; readonly blocks: unknown }
  | { readonly kind: 'write'; readonly storage: unknown; readonly keys: unknown; readonly value?: unknown }
  | {
      readonly kind: 'check';
      readonly storage: unknown;
      readonly keys: unknown;
      readonly value?: unknown;
      readonly stored?: boolean;
    };

export interface Scenario {
  readonly file: string;
  /** The absolute path of the wasm or the chain spec that it names. */
  readonly chain?: string;
  readonly preset?: string;
  readonly steps: readonly Step[];
  /** Where a path leads in the text. */
  locate(path: Path): Span & { line: number };
}

/** A mistake at a place in a scenario. */
export class ScenarioError extends PalletscopeError {
  constructor(
    file: string,
    readonly place: Span & { line: number },
    readonly reason: string,
  ) {
    super('bad-file', `${file}:${place.line}: ${reason}`);
  }
}

/** An object's fields under their proper names, whatever their letter case. */
function fields(input: unknown, names: string[], what: string): Record<string, unknown> {
  if (!isObject(input)) throw new InputError(`${what} is an object, in { }.`);
  return Object.fromEntries([...matchKeys(input, names)].map(([name, key]) => [name, input[key]]));
}

function optional<T>(value: unknown, type: 'string' | 'boolean', name: string): T | undefined {
  if (value === undefined || typeof value === type) return value as T | undefined;
  throw new InputError(type === 'string' ? 'text is needed.' : 'true or false is needed.', [name]);
}

function list<T>(input: unknown, name: string, read: (item: unknown) => T): T[] {
  if (!Array.isArray(input)) throw new InputError('a list is needed, in [ ].', [name]);
  if (input.length > MOST_STEPS)
    throw new InputError(`${input.length} items, but at most ${MOST_STEPS} are read.`, [name]);
  return input.map((item, at) => within(name, () => within(at, () => read(item))));
}

function expectedEvent(input: unknown): ExpectedEvent {
  const { name, data } =
    typeof input === 'string'
      ? { name: input, data: undefined }
      : fields(input, ['name', 'data'], 'an event with data');
  if (typeof name !== 'string')
    throw new InputError('the name of the event is needed, as in "Pallet.Name".', ['name']);
  return { name, data };
}

function readStep(input: unknown): Step {
  const keys = isObject(input) ? Object.keys(input).map((key) => key.trim().toLowerCase()) : [];
  const kind = (['call', 'advance', 'storage'] as const).find((name) => keys.includes(name));
  if (!kind) throw new InputError('a step is an object with "call", "advance" or "storage".');
  const step = fields(input, STEP_FIELDS[kind], 'a step');
  if (kind === 'advance') return { kind, blocks: step.advance };
  if (kind === 'call') {
    const { call, args, signer, sudo, expect = {} } = step;
    return within('expect', () => {
      const { error, events = [] } = fields(expect, ['error', 'events'], 'what a call expects');
      return {
        kind,
        call,
        args,
        signer,
        sudo,
        error: optional<string>(error, 'string', 'error'),
        events: list(events, 'events', expectedEvent),
      };
    });
  }
  const { storage, keys: given = [], set, expect } = step;
  const [remove, stored] = [
    optional<boolean>(step.remove, 'boolean', 'remove'),
    optional<boolean>(step.stored, 'boolean', 'stored'),
  ];
  const intents = [set !== undefined, remove === true, expect !== undefined || stored !== undefined].filter(
    Boolean,
  );
  if (intents.length !== 1)
    throw new InputError(
      'a storage step either writes ("set", or "remove": true) or checks ("expect", "stored").',
    );
  return set !== undefined || remove
    ? { kind: 'write', storage, keys: given, value: set }
    : { kind: 'check', storage, keys: given, value: expect, stored };
}

function readTop(input: unknown, file: string): Pick<Scenario, 'chain' | 'preset' | 'steps'> {
  const version = isObject(input)
    ? Object.entries(input).find(([key]) => key.toLowerCase() === 'version')?.[1]
    : undefined;
  if ((typeof version === 'number' || typeof version === 'string') && Number(version) > SCENARIO_VERSION) {
    throw new InputError(`this release reads version ${SCENARIO_VERSION}. Update Palletscope.`, ['version']);
  }
  const top = fields(input, ['$schema', 'version', 'runtime', 'preset', 'spec', 'steps'], 'a scenario');
  if (top.version !== SCENARIO_VERSION && top.version !== String(SCENARIO_VERSION))
    throw new InputError(`write "version": ${SCENARIO_VERSION}.`, ['version']);
  const [runtime, spec, preset] = ['runtime', 'spec', 'preset'].map((name) =>
    optional<string>(top[name], 'string', name),
  );
  if (runtime !== undefined && spec !== undefined)
    throw new InputError('name either a runtime or a spec.', ['spec']);
  const chain = runtime ?? spec;
  return {
    chain: chain && resolve(dirname(file), chain.replaceAll('\\', '/')),
    preset,
    steps: list(top.steps, 'steps', readStep),
  };
}

export function parseScenario(text: string, file: string): Scenario {
  let find: ReturnType<typeof locator> | undefined;
  const placed = (span: Span): Span & { line: number } => ({ ...span, line: lineAt(text, span.offset) });
  const locate = (path: Path): Span & { line: number } => placed((find ??= locator(text))(path));
  try {
    return { file, locate, ...readTop(parseJson(text), file) };
  } catch (error) {
    if (error instanceof JsonError) throw new ScenarioError(file, placed(error.span), error.message);
    throw error instanceof InputError ? new ScenarioError(file, locate(error.path), error.message) : error;
  }
}

export function readScenario(file: string): Scenario {
  return parseScenario(readText(file, LIMITS.fileBytes), file);
}

export function stepTitle(step: Step): string {
  if (step.kind === 'call')
    return `${String(step.call)} ${typeof step.signer === 'string' ? `by ${step.signer}` : 'unsigned'}`;
  return step.kind === 'advance'
    ? `advance ${String(step.blocks)}`
    : `${step.kind === 'write' ? 'write' : 'check'} ${String(step.storage)}`;
}
