/** The parts of a runtime that can dispatch a call from a chosen origin, and how each is made to. */
import { concat, fromHex, PalletscopeError } from '../../../base';
import {
  decodeFrom,
  encode,
  fieldsOf,
  itemsOf,
  neutral,
  Reader,
  scale,
  storageNamed,
  variantOf,
  type Field,
  type Metadata,
  type Pallet,
  type Shape,
  type Value,
} from '../../../codec';
import {
  APPLY,
  devAccountsOfLength,
  dryRunMethod,
  INITIALIZE,
  itemKey,
  keysNamed,
  schedulerAgenda,
  signerOfOrigin,
  wrapperCall,
  type Agenda,
  type OriginCall,
  type OriginWay,
  type PalletCall,
} from '../../../protocol';
import { blake2_256 } from '../../state/hashing';
import type { Overlay } from '../../state/overlay';
import type { State } from '../../state/state';
import type { Runtime } from '../../vm/runtime';
import { unhinderedExtrinsic } from '../accounts';
import { PLAIN_FORMAT } from '../stored-values';
import type { Signs } from './handover';
import { byTransact } from './transact';

/** A longer call is given to the scheduler as a preimage. */
const LONGEST_INLINE_CALL = 128;
/** The oldest that every runtime with a `DryRunApi` knows. */
const XCM_VERSION = 4;

export interface Request extends OriginCall {
  readonly runtime: Runtime;
  /** The origin in the value form. */
  readonly value: Value;
  /** The block so far, which is not to be changed. */
  readonly storage: Overlay;
  readonly start: { readonly state: State; readonly header: Uint8Array };
  readonly timeLimit: number;
}

/** One run of the runtime in which a carrier dispatches the call. */
export interface Carrier {
  readonly entryPoint: string;
  readonly input: Uint8Array;
  readonly scratch: State;
  readonly signs: Signs;
  /** The call's `DispatchResult`, from the event that ended it or from the run's answer. Else why there is none. */
  result(
    record: Uint8Array | undefined,
    answer: Uint8Array | undefined,
  ): { value: Value } | { problem: string };
}

function encodeNeutral({ shape }: Field): Uint8Array {
  return encode(shape, neutral(shape), PLAIN_FORMAT);
}

/** `first` is the wrapper's argument before the call. Any after it, such as a weight, is zero. */
function wrapped({ pallet, call }: PalletCall, inner: Uint8Array, first?: Uint8Array): Uint8Array {
  const args = call.fields.map((field, at) =>
    field.shape.kind === 'call' ? inner : ((at ? undefined : first) ?? encodeNeutral(field)),
  );
  return concat(Uint8Array.of(pallet.index, call.index), ...args);
}

/** For a carrier that tells the result as the last field of an event, the first of `names`. The others say why there is none. */
function endedByEvent(
  metadata: Metadata,
  pallet: Pallet,
  names: readonly string[],
): Pick<Signs, 'isEnding'> & Pick<Carrier, 'result'> {
  const events = storageNamed(metadata, 'System', 'Events')?.value as Extract<Shape, { kind: 'list' }>;
  const eventIn = (record: Uint8Array): [string, Value] => {
    const [owner, event] = variantOf(
      fieldsOf(decodeFrom(events.item, new Reader(record), PLAIN_FORMAT)).event,
    );
    return owner === pallet.name ? variantOf(event) : ['', null];
  };
  return {
    isEnding: (record) => names.includes(eventIn(record)[0]),
    result(record) {
      const [name, data] = record ? eventIn(record) : ['nothing', null];
      if (name !== names[0]) return { problem: `it reported ${name}` };
      const isResult = (value: Value): boolean => /^(Ok|Err)$/.test(variantOf(value)[0]);
      const value = isResult(data)
        ? data
        : [...itemsOf(data), ...Object.values(fieldsOf(data))].findLast(isResult);
      return value ? { value } : { problem: `its ${name} holds no result` };
    },
  };
}

function bySudo({ runtime, storage, call, origin, value, timeLimit }: Request): Carrier[] {
  const { metadata } = runtime;
  const find = (name: string): PalletCall => wrapperCall(metadata, name) as PalletCall;
  const asRoot = (inner: Uint8Array): Uint8Array =>
    wrapped(wrapperCall(metadata, 'sudo_unchecked_weight') ?? find('sudo'), inner);
  const sudo = find('sudo').pallet;
  const dispatchAs = value === 'Root' ? undefined : wrapperCall(metadata, 'dispatch_as');
  const sudoAs = value === 'Root' || dispatchAs ? undefined : find('sudo_as');
  const who = sudoAs && encode((sudoAs.call.fields[0] as Field).shape, signerOfOrigin(value), PLAIN_FORMAT);
  const outer = sudoAs
    ? wrapped(sudoAs, call, who)
    : asRoot(dispatchAs ? wrapped(dispatchAs, call, origin) : call);
  const { isEnding, result } = dispatchAs
    ? endedByEvent(metadata, dispatchAs.pallet, ['DispatchedAs'])
    : endedByEvent(metadata, sudo, [sudoAs ? 'SudoAsDone' : 'Sudid']);

  const [account] = devAccountsOfLength(metadata.account.kind === 'account' ? metadata.account.length : 32);
  const key = { prefix: itemKey(sudo.storage[0]?.prefix ?? sudo.name, 'Key'), value: fromHex(account) };
  const scratch = storage.copy();
  scratch.set(undefined, key.prefix, key.value);
  const input = unhinderedExtrinsic(scratch, runtime, account, outer, timeLimit);
  // Before mid-2022, FRAME opened no storage transaction around a call.
  return [true, false].map((isReadInTransaction) => ({
    entryPoint: APPLY,
    input,
    scratch: scratch.state,
    signs: { lent: [key], isReadInTransaction, wrappers: Number(!!dispatchAs), isEnding },
    result,
  }));
}

/** A task's call as each generation of the scheduler holds it, and whether it then reads a preimage. */
function scheduledCall(shape: Shape, call: Uint8Array): { bytes: Uint8Array; isPreimage?: boolean } {
  if (shape.kind !== 'enum') return { bytes: call };
  const variant = (name: string, ...parts: Uint8Array[]): Uint8Array | undefined => {
    const index = shape.variants.find((each) => each.name === name)?.index;
    return index === undefined ? undefined : concat(Uint8Array.of(index), ...parts);
  };
  const whole =
    variant('Value', call) ??
    (call.length <= LONGEST_INLINE_CALL ? variant('Inline', scale.sized(call)) : undefined);
  if (whole) return { bytes: whole };
  const bytes = variant('Lookup', blake2_256(call), scale.integer(call.length, 4));
  if (!bytes) throw new PalletscopeError('unsupported', 'its tasks hold their calls in an unknown form');
  return { bytes, isPreimage: true };
}

function byScheduler({ runtime: { metadata }, storage, start, call, origin, value }: Request): Carrier[] {
  const { pallet, item, fields } = schedulerAgenda(metadata) as Agenda;
  // The scheduler has only a part of a block's weight, and a call such as `set_code` claims all of it.
  const weightless = value === 'Root' ? wrapperCall(metadata, 'with_weight') : undefined;
  const dispatched = weightless ? wrapped(weightless, call) : call;
  const { bytes, isPreimage } = scheduledCall(
    (fields.find(({ name }) => name === 'call') as Field).shape,
    dispatched,
  );
  const task = fields.map((field) =>
    field.name === 'call' ? bytes : field.name === 'origin' ? origin : encodeNeutral(field),
  );
  const lent = [
    { prefix: itemKey(item.prefix, item.name), value: scale.vector([scale.option(concat(...task))]) },
  ];
  if (isPreimage) {
    const [prefix] = keysNamed(metadata, 'PreimageFor');
    if (!prefix)
      throw new PalletscopeError(
        'unsupported',
        `a call of more than ${LONGEST_INLINE_CALL} bytes needs a Preimage pallet`,
      );
    lent.push({ prefix, value: scale.sized(dispatched) });
  }
  const scratch = storage.copy(start.state);
  scratch.set(undefined, itemKey(item.prefix, 'IncompleteSince'), undefined);
  const { isEnding, result } = endedByEvent(metadata, pallet, [
    'Dispatched',
    'PermanentlyOverweight',
    'CallUnavailable',
  ]);
  const signs = { lent, wrappers: 0, isEnding, ignored: [itemKey(item.prefix, 'Retries')] };
  return [{ entryPoint: INITIALIZE, input: start.header, scratch: scratch.state, signs, result }];
}

function byDryRun({ runtime: { metadata }, storage, call, origin }: Request): Carrier[] {
  const { inputs, output } = dryRunMethod(metadata) as NonNullable<ReturnType<typeof dryRunMethod>>;
  const version = inputs.length > 2 ? [scale.integer(XCM_VERSION, 4)] : [];
  const result: Carrier['result'] = (_, answer) => {
    const [name, effects] = variantOf(answer && decodeFrom(output, new Reader(answer), PLAIN_FORMAT));
    if (name !== 'Ok') return { problem: `it answered ${JSON.stringify(effects)}` };
    const [ending, detail] = variantOf(fieldsOf(effects).execution_result);
    return { value: { [ending]: ending === 'Ok' ? null : (fieldsOf(detail).error ?? null) } };
  };
  const input = concat(origin, call, ...version);
  return [
    {
      entryPoint: 'DryRunApi_dry_run_call',
      input,
      scratch: storage.state,
      signs: { lent: [], wrappers: 0 },
      result,
    },
  ];
}

/** Each gives the runs to try, in order. */
export const CARRIERS: Record<OriginWay, (request: Request) => Carrier[]> = {
  Sudo: bySudo,
  Scheduler: byScheduler,
  DryRunApi: byDryRun,
  Transact: byTransact,
};
