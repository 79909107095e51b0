/** Asks for a call, its arguments and its signer. */
import { firstParagraph, foldName, isObject, matchKeys, type Unchecked } from '../../base';
import { senderText, sudoKey, type CallFields, type Connection } from '../../chain';
import { describeFields, findCallable, whyUncallable, type Fields, type Value } from '../../codec';
import { accountLabel, fieldHoldsToken } from '../../display';
import { plainOrigins } from '../../protocol';
import { pick, pickThen, type Choice, type Frame } from '../ui/prompts';
import { askAll, isFlat, questionOf, searchable, typedAddress } from '../ui/value-prompts';

/** A call as far as it has been entered. */
export type PartialCall = Unchecked<CallFields>;

export interface Draft extends PartialCall {
  /** Accounts to offer first. */
  readonly signers?: readonly string[];
  readonly tidy?: (args: Fields) => Fields;
}

/** A call that is ready, or one to go on with in a document. */
export interface Answer {
  readonly request: PartialCall & { call: string; args: Fields };
  readonly needsDocument: boolean;
}

type Signing = Pick<PartialCall, 'signer' | 'sudo' | 'origin'> | 'document';

function askSigner(
  frame: Frame,
  connection: Connection,
  current: string | undefined,
  root: string | undefined,
  first: readonly string[],
): Promise<Signing> {
  const display = connection.display();
  const able = connection.accounts
    .filter(({ key }) => key ?? connection.isSandbox)
    .map((known) => connection.addressOf(known.account));
  const [rootOrigin, ...others] = (connection.isSandbox ? plainOrigins(connection.metadata) : []).map(
    (origin): Choice<Signing> => ({
      label: senderText({ origin }),
      description: origin === 'Root' ? 'as the origin, with no signer and no fee' : undefined,
      icon: 'shield',
      group: origin === 'Root' ? 'other ways' : 'other origins',
      value: { signer: undefined, sudo: undefined, origin },
    }),
  );
  const choices: Choice<Signing>[] = [
    ...[...new Set([...first, ...able])].map((address) => ({
      label: accountLabel(address, display),
      icon: 'account',
      group: first.includes(address) ? 'expected' : 'accounts',
      value: { signer: display.nameOf(address) ?? address },
    })),
    ...(rootOrigin ? [rootOrigin] : []),
    ...(root
      ? [
          {
            label: rootOrigin ? 'Sudo' : 'Root',
            description: rootOrigin ? `as a transaction that ${root} signs` : 'through sudo',
            icon: 'shield',
            group: 'other ways',
            value: { signer: root, sudo: true },
          },
        ]
      : []),
    { label: 'Unsigned', icon: 'circle-slash', group: 'other ways', value: { signer: null } },
    {
      label: 'Open as a document',
      description: 'to preview, copy, or wrap in a batch, proxy or multisig',
      icon: 'json',
      group: 'other ways',
      value: 'document',
    },
    ...others,
  ];
  return pick(frame, {
    placeholder: connection.isSandbox ? 'Who signs? Any address will do in the sandbox' : 'Who signs?',
    choices,
    active: (value) =>
      !first.length && value !== 'document' && value.signer === current && !value.sudo && !value.origin,
    typed: (text) =>
      typedAddress(
        connection,
        text,
        choices.map(({ label }) => label),
      ).map((choice) => ({ ...choice, value: { signer: choice.value } })),
  });
}

async function askRest(
  frame: Frame,
  connection: Connection,
  draft: Draft,
  current: string | undefined,
): Promise<Answer> {
  const [pallet, { name, fields }] = findCallable(connection.metadata.pallets, draft.call);
  const call = `${pallet.name}.${name}`;
  const given = isObject(draft.args) ? draft.args : {};
  const args: Fields = Object.fromEntries(
    [
      ...matchKeys(
        given,
        fields.map((field) => field.name ?? ''),
      ),
    ].map(([field, key]) => [field, given[key] as Value]),
  );
  const open = fields.filter((field) => args[field.name ?? ''] === undefined);
  const root = await sudoKey(connection);
  const { signer, sudo, origin } = draft;
  const known = signer !== undefined ? signer : sudo ? root : undefined;
  const isKnown = known !== undefined || origin !== undefined;
  let signing = { signer: isKnown ? known : current, sudo, origin } as Signing;
  const fallback = signing as PartialCall;
  if (!open.every(({ shape }) => isFlat(shape)))
    return { request: { ...fallback, call, args }, needsDocument: true };

  const questions = open.map((field) => ({
    ...questionOf(field),
    isToken: fieldHoldsToken(pallet, field.typeName),
  }));
  const last = async (own: Frame): Promise<unknown> =>
    (signing = await askSigner(own, connection, current, root, draft.signers ?? []));
  const answers = await askAll(
    { ...frame, title: `${frame.title}: ${call}` },
    connection,
    questions,
    isKnown ? undefined : last,
  );
  questions.forEach((question, at) => (args[question.name] = answers[at] ?? null));
  return {
    request: { ...fallback, ...(signing !== 'document' && signing), call, args },
    needsDocument: signing === 'document',
  };
}

/** Asks only for what `draft` leaves open. */
export function askCall(
  title: string,
  connection: Connection,
  draft: Draft,
  currentSigner: string | undefined,
): Promise<Answer> {
  if (draft.call !== undefined) return askRest({ title }, connection, draft, currentSigner);
  const all = connection.metadata.pallets.flatMap((pallet) =>
    pallet.calls.map((call) => ({
      label: `${pallet.name}.${call.name}`,
      description: `(${describeFields(call.fields)})`,
      detail: firstParagraph(call.docs),
      value: `${pallet.name}.${call.name}`,
      reason: whyUncallable(call),
    })),
  );
  const options = searchable(
    'Search all calls, by name or by their docs',
    all.filter(({ reason }) => !reason),
  );
  // Whoever types the name of a call that is not offered is told why.
  const typed = (text: string): Choice<string>[] => {
    const asked = all.filter(
      ({ label, reason }) => reason && foldName(label).endsWith(foldName(text)) && text.length > 3,
    );
    return asked.length
      ? asked.map((call) => ({
          ...call,
          icon: 'circle-slash',
          detail: `It cannot be called: ${call.reason}.`,
        }))
      : (options.typed?.(text) ?? []);
  };
  return pickThen({ title }, { ...options, typed }, (call, frame) =>
    askRest(frame, connection, { ...draft, call }, currentSigner),
  );
}
