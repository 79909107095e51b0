import { PalletscopeError, wholeNumber } from '../../base';
import {
  inBatch,
  prepareCall,
  sudoCall,
  sudoKey,
  throughMultisig,
  throughProxy,
  wrapperPallet,
  type Connection,
  type PreparedCall,
} from '../../chain';
import type { CallValue } from '../../codec';
import { input, inSteps, pickThen, type Choice, type Frame } from '../ui/prompts';
import { askAccount } from '../ui/value-prompts';
import type { PartialCall } from './call-prompts';

async function askMultisig(
  outer: Frame,
  connection: Connection,
  call: CallValue,
  signer: string | null,
): Promise<CallValue> {
  if (!signer)
    throw new PalletscopeError(
      'unsupported',
      'A multisig call needs a signer. Name one in the document first.',
    );
  let [others, threshold] = [[] as string[], 2];
  const parseOthers = (text: string): string[] => {
    const names = text.split(',').map((name) => name.trim());
    names.forEach((name) => connection.accountOf(name));
    return names;
  };
  await inSteps(outer, [
    async (frame) =>
      (others = await input(frame, {
        prompt: `The signatories besides ${signer}, in any order, with commas between`,
        value: others.join(', '),
        parse: parseOthers,
      })),
    async (frame) =>
      (threshold = await input(frame, {
        prompt: 'How many must approve?',
        value: String(threshold),
        parse: (text) => wholeNumber(text, 'threshold', 1, others.length + 1),
      })),
  ]);
  return throughMultisig(connection, call, signer, others, threshold);
}

/** Asks what to wrap a call in, among the wrappers that the runtime has. */
export function askWrapped(connection: Connection, request: PreparedCall['request']): Promise<PartialCall> {
  const { metadata, format } = connection;
  const { signer = null, origin } = request;
  const { sent } = prepareCall(metadata, format, request);
  const ways: [unknown, Choice<(frame: Frame) => Promise<PartialCall>>][] = [
    [
      sudoCall(metadata),
      {
        label: 'Sudo',
        description: 'run it as root',
        value: async () => ({ ...sent, sudo: true, signer: (await sudoKey(connection)) ?? signer }),
      },
    ],
    [
      wrapperPallet(metadata, 'batch'),
      {
        label: 'Batch',
        description: 'with more calls, all or none',
        value: () => Promise.resolve({ ...inBatch(metadata, [sent]), signer, origin }),
      },
    ],
    [
      wrapperPallet(metadata, 'proxy'),
      {
        label: 'Proxy',
        description: 'for another account',
        value: async (frame) => ({
          ...throughProxy(
            metadata,
            sent,
            await askAccount(frame, connection, 'For which account does the signer act?'),
          ),
          signer,
        }),
      },
    ],
    [
      wrapperPallet(metadata, 'multisig'),
      {
        label: 'Multisig',
        description: 'open or approve it',
        value: async (frame) => ({ ...(await askMultisig(frame, connection, sent, signer)), signer }),
      },
    ],
  ];
  const choices = ways.filter(([available]) => available).map(([, choice]) => choice);
  if (!choices.length)
    throw new PalletscopeError('unsupported', 'This runtime has no sudo, batch, proxy or multisig.');
  return pickThen(
    { title: 'Wrap Call' },
    { placeholder: `Wrap ${request.call} in…`, choices },
    (wrap, frame) => wrap(frame),
  );
}
