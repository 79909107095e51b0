/** Reads a `*.scenario.json`, as far as that needs no chain. */
import { basename } from 'node:path';
import {
  emptyFile,
  fieldsNamed,
  InputError,
  isObject,
  JsonError,
  LIMITS,
  lineFinder,
  locator,
  named,
  optionalFlag,
  optionalText,
  PalletscopeError,
  parseTypedJson,
  plainNumber,
  readText,
  quote,
  suggest,
  within,
  type Path,
  type Span,
} from '../base';
import { removalOf, senderText, type SigningForm } from '../chain';
import { pathBeside, readStart, START_FIELDS, type ScenarioStart } from './start';

export const SCENARIO_VERSION = 1;
export const MOST_STEPS = 100_000;

export const STEP_FIELDS = {
  call: ['call', 'args', 'signer', 'sudo', 'origin', 'sameBlock', 'signing', 'expect'],
  upgrade: ['upgrade'],
  advance: ['advance', 'expect'],
  fund: ['fund', 'amount'],
  storage: ['storage', 'keys', 'set', 'merge', 'remove', 'expect', 'stored'],
};

export interface ExpectedEvent {
  readonly name: string;
  readonly data?: unknown;
}

export interface Expectation {
  readonly error?: string;
  readonly events: ExpectedEvent[];
}

/** `chain` is its name in the network, where the scenario has one. */
export type Step = Action & { readonly chain?: string };

type Action =
  | {
      readonly kind: 'call';
      readonly call: unknown;
      readonly args: unknown;
      readonly signer: unknown;
      readonly sudo: unknown;
      readonly origin: unknown;
      /** It goes into the block of the call before it. */
      readonly sameBlock: boolean;
      readonly form: SigningForm;
      readonly expect: Expectation;
    }
  | { readonly kind: 'advance'; readonly blocks: unknown; readonly expect?: Expectation }
  | { readonly kind: 'fund'; readonly account: unknown; readonly amount: unknown }
  /** An absolute path. */
  | { readonly kind: 'upgrade'; readonly file: string }
  | {
      readonly kind: 'write';
      readonly storage: unknown;
      readonly keys: unknown;
      readonly value?: unknown;
      readonly merge?: boolean;
      readonly removal?: 'one' | 'all';
    }
  | {
      readonly kind: 'check';
      readonly storage: unknown;
      readonly keys: unknown;
      readonly value?: unknown;
      readonly stored?: boolean;
    };

export interface Scenario extends ScenarioStart {
  readonly file: string;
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

/** Empty text names nothing, and must not pass for a field that was left out. */
function nonEmptyText(value: unknown, field: string): string | undefined {
  const text = optionalText(value, field);
  if (text?.trim() === '')
    throw new InputError('this is empty. Fill it in, or leave the field out.', [field]);
  return text;
}

function signingForm(input: unknown): SigningForm {
  const { scheme, mortal, extensions } = fieldsNamed(
    input,
    ['scheme', 'mortal', 'extensions'],
    'how a call is signed',
  );
  const name = optionalText(scheme, 'scheme')?.toLowerCase();
  if (name !== undefined && !['sr25519', 'ed25519', 'ecdsa'].includes(name))
    throw new InputError('choose from sr25519, ed25519, ecdsa.', ['scheme']);
  if (extensions !== undefined && !isObject(extensions))
    throw new InputError("an object is needed, with a value for each extension's name.", ['extensions']);
  return { scheme: name === 'ecdsa' ? name : undefined, mortal: optionalFlag(mortal, 'mortal'), extensions };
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
      : fieldsNamed(input, ['name', 'data'], 'an event with data');
  if (typeof name !== 'string')
    throw new InputError('the name of the event is needed, as in "Pallet.Name".', ['name']);
  return { name, data };
}

function expectation(input: unknown): Expectation {
  return within('expect', () => {
    const { error, events = [] } = fieldsNamed(input, ['error', 'events'], 'what a step expects');
    return { error: nonEmptyText(error, 'error'), events: list(events, 'events', expectedEvent) };
  });
}

/** The first chain, where the step names none. */
function chainOf(given: unknown, { chains }: ScenarioStart): string | undefined {
  const [name, names] = [nonEmptyText(given, 'chain'), [...(chains?.keys() ?? [])]];
  const found =
    name === undefined
      ? names[0]
      : named(
          names.map((each) => ({ name: each })),
          name,
        )?.name;
  if (name === undefined || found) return found;
  throw new InputError(
    chains
      ? `"chains" has no ${quote(name)}. ${suggest(name, names)}`
      : 'this goes with "chains". Leave it out.',
    ['chain'],
  );
}

function readStep(input: unknown, file: string, start: ScenarioStart): Step {
  const keys = isObject(input) ? Object.keys(input).map((key) => key.trim().toLowerCase()) : [];
  const kind = (['call', 'advance', 'storage', 'upgrade', 'fund'] as const).find((name) =>
    keys.includes(name),
  );
  if (!kind)
    throw new InputError('a step is an object with "call", "advance", "storage", "upgrade" or "fund".');
  const step = fieldsNamed(input, [...STEP_FIELDS[kind], 'chain'], 'a step');
  const chain = chainOf(step.chain, start);
  return { ...readAction(kind, step, file), ...(chain !== undefined && { chain }) };
}

function readAction(kind: keyof typeof STEP_FIELDS, step: Record<string, unknown>, file: string): Action {
  if (kind === 'advance')
    return {
      kind,
      blocks: step.advance,
      expect: step.expect === undefined ? undefined : expectation(step.expect),
    };
  if (kind === 'fund') return { kind, account: step.fund, amount: step.amount };
  if (kind === 'upgrade')
    return { kind, file: pathBeside(file, nonEmptyText(step.upgrade, 'upgrade') ?? '') };
  if (kind === 'call') {
    const { call, args, signer, sudo, origin, signing = {}, expect = {} } = step;
    const sameBlock = optionalFlag(step.sameBlock, 'sameBlock') ?? false;
    const form = within('signing', () => signingForm(signing));
    return { kind, call, args, signer, sudo, origin, sameBlock, form, expect: expectation(expect) };
  }
  const { storage, keys: given = [], set, expect } = step;
  const [removal, stored] = [removalOf(step.remove), optionalFlag(step.stored, 'stored')];
  const merge = optionalFlag(step.merge, 'merge');
  const intents = [set !== undefined, removal, expect !== undefined || stored !== undefined].filter(Boolean);
  if (intents.length !== 1)
    throw new InputError(
      'a storage step either writes ("set", or "remove": true) or checks ("expect", "stored").',
    );
  if (merge && set === undefined) throw new InputError('this goes with "set". Leave it out.', ['merge']);
  return set !== undefined || removal
    ? { kind: 'write', storage, keys: given, value: set, merge, removal }
    : { kind: 'check', storage, keys: given, value: expect, stored };
}

function readTop(input: unknown, file: string): ScenarioStart & Pick<Scenario, 'steps'> {
  const version = isObject(input)
    ? plainNumber(Object.entries(input).find(([key]) => key.toLowerCase() === 'version')?.[1])
    : undefined;
  if ((typeof version === 'number' || typeof version === 'string') && Number(version) > SCENARIO_VERSION) {
    throw new InputError(`this release reads version ${SCENARIO_VERSION}. Update Palletscope.`, ['version']);
  }
  const top = fieldsNamed(input, ['$schema', 'version', ...START_FIELDS, 'chains', 'steps'], 'a scenario');
  if (plainNumber(top.version) !== SCENARIO_VERSION && top.version !== String(SCENARIO_VERSION))
    throw new InputError(`write "version": ${SCENARIO_VERSION}.`, ['version']);
  const start = readStart(top, file);
  const steps = list(top.steps, 'steps', (step) => readStep(step, file, start));
  const alone = steps.findIndex(
    (step, at) =>
      step.kind === 'call' &&
      step.sameBlock &&
      (steps[at - 1]?.kind !== 'call' || steps[at - 1]?.chain !== step.chain),
  );
  if (alone >= 0)
    throw new InputError(
      `the step before this one is no call${start.chains ? ' on this chain' : ''}, so there is no block to share.`,
      ['steps', alone, 'sameBlock'],
    );
  return { ...start, steps };
}

export function parseScenario(text: string, file: string): Scenario {
  let find: ReturnType<typeof locator> | undefined;
  let lineOf: ReturnType<typeof lineFinder> | undefined;
  const placed = (span: Span): Span & { line: number } => ({
    ...span,
    line: (lineOf ??= lineFinder(text))(span.offset),
  });
  const locate = (path: Path): Span & { line: number } => placed((find ??= locator(text))(path));
  try {
    return { file, locate, ...readTop(parseTypedJson(text, file), file) };
  } catch (error) {
    if (error instanceof JsonError) throw new ScenarioError(file, placed(error.span), error.message);
    throw error instanceof InputError ? new ScenarioError(file, locate(error.path), error.message) : error;
  }
}

export function readScenario(file: string): Scenario {
  const text = readText(file, LIMITS.fileBytes);
  if (!text.trim()) throw emptyFile(file);
  return parseScenario(text, file);
}

export function stepTitle(step: Step): string {
  return `${step.chain === undefined ? '' : `${step.chain}: `}${actionTitle(step)}`;
}

function actionTitle(step: Action): string {
  if (step.kind === 'call')
    return `${String(step.call)} ${step.origin !== undefined ? 'as ' : typeof step.signer === 'string' ? 'by ' : ''}${senderText(step)}`;
  if (step.kind === 'upgrade') return `upgrade to ${basename(step.file)}`;
  if (step.kind === 'fund') return `fund ${String(step.account)}`;
  return step.kind === 'advance'
    ? `advance ${String(step.blocks)}`
    : `${step.kind === 'write' ? 'write' : 'check'} ${String(step.storage)}`;
}
