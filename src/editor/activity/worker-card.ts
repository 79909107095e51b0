/** The card of what the offchain workers did after a block. */
import { fromHex, plural, shorten, type Hex } from '../../base';
import { refusalIn } from '../../chain';
import { groupDigits, Reader, textOf, type Format } from '../../codec';
import { accountLabel, partsOf, readableText, summarizeAll, type DisplayContext } from '../../display';
import { codeFailure, failureTitle, panicFailure, poolFailure, type Failure } from '../../errors';
import { decodeExtrinsic } from '../../protocol';
import { logText, type WorkerRequest, type WorkersOfBlock, type WorkerTransaction } from '../../sandbox';
import type { Card, Line } from '../../webview/messages';
import type { ActivityEntry } from './journal';
import { linesOf, MOST } from './lines';

const MOST_LETTERS = 200;
/** Local storage has no types, and a value of these lengths is most often a number. */
const NUMBER_BYTES = [4, 8, 16];

const SOURCES = { server: '', responses: ', from responses', recording: ', as recorded', nowhere: '' };

function bytesText(hex: Hex | null): string {
  if (!hex) return 'not stored';
  const [text, bytes] = [readableText(hex), fromHex(hex)];
  if (text !== undefined) return shorten(JSON.stringify(text), MOST_LETTERS);
  const number = NUMBER_BYTES.includes(bytes.length) && new Reader(bytes).unsigned(bytes.length);
  return number === false
    ? shorten(hex, MOST_LETTERS)
    : `${groupDigits(String(number))} as u${bytes.length * 8}`;
}

function entryLine(key: Hex, ...values: (Hex | null)[]): Line {
  return {
    label: shorten(readableText(key) ?? key, MOST_LETTERS),
    text: values.map(bytesText).join(' → '),
    raw: values.at(-1) ?? undefined,
  };
}

function requestLine({
  method,
  url,
  sent,
  source,
  status,
  received,
  problem,
  refusedHost,
}: WorkerRequest): Line {
  return {
    label: `${method} ${shorten(url, MOST_LETTERS)}`,
    text: status === undefined ? (refusedHost ? 'refused' : 'failed') : `${status}${SOURCES[source]}`,
    children: Object.entries({ sent, received, problem }).flatMap(([label, text]) =>
      text ? { label, text } : [],
    ),
  };
}

function warningOf({ method, url, problem, refusedHost }: WorkerRequest): string[] {
  const request = `${method} ${shorten(url, 80)}`;
  if (refusedHost)
    return [
      `${request} was refused, since ${refusedHost} is not allowed. Allow it on this card, or in the setting palletscope.sandbox.offchain.`,
    ];
  return problem ? [`${request}: ${problem}`] : [];
}

function failureOf({ status, refusal, trace }: WorkerTransaction): Failure | undefined {
  if (status === 'waiting' || status === 'included') return undefined;
  return (
    (trace && refusalIn(trace)) ??
    (refusal ? codeFailure(refusal.code, refusal.message) : poolFailure(trace ? 'Invalid' : 'Usurped'))
  );
}

function transactionLine(
  { extrinsic, status, block }: WorkerTransaction,
  display: DisplayContext,
  format: Format,
): Line & { signer?: string } {
  const text =
    status === 'included' ? `in #${block}` : status === 'waiting' ? 'waits for the next block' : status;
  try {
    const { call, signer: address } = decodeExtrinsic(fromHex(extrinsic), display.metadata, format);
    const signer = address ? accountLabel(textOf(address), display) : undefined;
    const args = summarizeAll(
      partsOf({ label: '', shape: display.metadata.call, value: call }, display),
      display,
      MOST_LETTERS,
    );
    const children = [
      ...(args ? [{ label: 'arguments', text: args }] : []),
      ...(address ? [{ label: 'signer', text: textOf(address) }] : []),
    ];
    return { label: call.call, text: `${signer ?? 'unsigned'}, ${text}`, children, signer };
  } catch {
    return { label: 'An extrinsic that does not decode', text, raw: shorten(extrinsic, MOST_LETTERS) };
  }
}

export function refusedHosts({ run }: WorkersOfBlock): string[] {
  return [...new Set(run?.requests.flatMap(({ refusedHost }) => refusedHost ?? []))];
}

export function workerCard(
  { id, order, block, isDropped }: ActivityEntry,
  workers: WorkersOfBlock,
  display: DisplayContext,
  format: Format,
): Card {
  const { run, indexed, stored } = workers;
  const { logs = [], requests = [], transactions = [], changes = [], notes = [], panic } = run ?? {};
  const sent = transactions
    .slice(0, MOST.items)
    .map((each) => ({ line: transactionLine(each, display, format), failure: failureOf(each) }));
  const failures = [
    ...(panic ? [panicFailure(panic)] : []),
    ...sent.flatMap(({ line, failure }) =>
      failure ? { ...failure, call: line.signer ? `${line.label} by ${line.signer}` : line.label } : [],
    ),
  ];
  const changed = new Set([...changes, ...indexed].map(([key]) => key));
  const sections = Object.entries({
    Logs: linesOf(logs, (line) => ({ label: '', text: shorten(logText(line), 500) })),
    Requests: linesOf(requests, requestLine),
    Transactions: linesOf(transactions, (each) => transactionLine(each, display, format)),
    'Indexed by the block': linesOf(indexed, (entry) => entryLine(...entry)),
    'Storage changes': linesOf(changes, (change) => entryLine(...change)),
    'Other storage': linesOf(
      stored.filter(([key]) => !changed.has(key)),
      (entry) => entryLine(...entry),
    ),
  });
  const counts = { request: requests, transaction: transactions, write: [...changed], log: logs };
  return {
    id,
    order,
    isDropped,
    status: panic ? 'failed' : 'info',
    title: 'Offchain workers',
    place: `#${block}`,
    gist: {
      text: Object.entries(counts)
        .flatMap(([noun, { length }]) => (length ? plural(length, noun) : []))
        .join(', '),
    },
    stage: run?.isSkipped && 'not run',
    worker: { refusedHosts: isDropped ? [] : refusedHosts(workers) },
    canRerun: !isDropped && !!run && !run.isSkipped,
    failures: failures.map((failure) => ({
      name: failure.name,
      title: failureTitle(failure),
      docs: failure.docs,
      call: failure.call,
      hasSource: false,
    })),
    warnings: [...new Set(requests.flatMap(warningOf))].slice(0, MOST.items),
    notes,
    sections: sections.filter(([, lines]) => lines.length).map(([title, lines]) => ({ title, lines })),
    pallets: [...new Set(sent.flatMap(({ line }) => /^(\w+)\./.exec(line.label)?.[1] ?? []))],
    accounts: [...new Set(sent.flatMap(({ line }) => line.signer ?? []))],
  };
}
