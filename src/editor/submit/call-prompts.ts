/** Asks for a call, its arguments and its signer. */
import { firstParagraph, isObject, matchKeys, type Unchecked } from '../../base';
import { sudoKey, type CallRequest, type Connection } from '../../chain';
import { describeFields, findCall, type Fields, type Value } from '../../codec';
import { accountLabel, fieldHoldsToken } from '../../display';
import { pick, pickThen, type Choice, type Frame } from '../ui/prompts';
import { askAll, isFlat, questionOf, searchable, typedAddress } from '../ui/value-prompts';

/** A call as far as it has been entered. */
export type PartialCall = Unchecked<CallRequest>;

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

type Signing = Pick<PartialCall, 'signer' | 'sudo'> | 'document';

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
  const choices: Choice<Signing>[] = [
    ...[...new Set([...first, ...able])].map((address) => ({
      label: accountLabel(address, display),
      icon: 'account',
      group: first.includes(address) ? 'expected' : 'accounts',
      value: { signer: display.nameOf(address) ?? address },
    })),
    ...(root
      ? [
          {
            label: 'Root',
            description: 'through sudo',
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
  ];
  return pick(frame, {
    placeholder: connection.isSandbox ? 'Who signs? Any address will do in the sandbox' : 'Who signs?',
    choices,
    active: (value) => !first.length && value !== 'document' && value.signer === current && !value.sudo,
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
  const [pallet, { name, fields }] = findCall(connection.metadata.pallets, draft.call);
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
  const known = draft.signer !== undefined ? draft.signer : draft.sudo ? root : undefined;
  let signing = { signer: known === undefined ? current : known, sudo: draft.sudo } as Signing;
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
    known === undefined ? last : undefined,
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
  const choices = connection.metadata.pallets.flatMap((pallet) =>
    pallet.calls.map(({ name, fields, docs }) => ({
      label: `${pallet.name}.${name}`,
      description: `(${describeFields(fields)})`,
      detail: firstParagraph(docs),
      value: `${pallet.name}.${name}`,
    })),
  );
  return pickThen(
    { title },
    searchable('Search all calls, by name or by their docs', choices),
    (call, frame) => askRest(frame, connection, { ...draft, call }, currentSigner),
  );
}
