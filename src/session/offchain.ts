/** A sandbox's offchain workers: their options, and the record that a replay runs them on. */
import { isDeepStrictEqual } from 'node:util';
import { isObject } from '../base';
import type { Connection } from '../chain';
import {
  OFFCHAIN_SUBSCRIPTION,
  rewoundRecord,
  type HttpResponse,
  type OffchainEdit,
  type OffchainOptions,
  type OffchainRecord,
  type RecordChange,
} from '../sandbox';
import type { History } from './history';
import { optionsFrom, type OffchainArgument } from './offchain-options';

/** JSON leaves out a symbol, so what is under this one reaches a reload and no file. */
const SECRETS = Symbol('secrets');

/** `SECRETS` has all its headers, where some may hold a secret. */
type RecordedResponse = HttpResponse & { readonly [SECRETS]?: HttpResponse['headers'] };

/** What a history keeps of its workers. */
export interface OffchainStart extends OffchainOptions, Partial<OffchainRecord> {
  readonly recorded?: readonly RecordedResponse[];
  /** Set where the options came from a setting: those of `hosts` that the setting gave. */
  readonly settingHosts?: readonly string[];
  /** The secret URIs of inserted keys, by their public keys. */
  readonly [SECRETS]?: Readonly<Record<string, string>>;
}

/** Those of the dev accounts, and their stashes, are no secrets. */
const DEV_URI = /^\/\/(Alice|Bob|Charlie|Dave|Eve|Ferdie)(\/\/stash)?$/;
/** They tell of the connection or of the moment. */
const UNSAVED_HEADERS = /^(date|connection|keep-alive|transfer-encoding|content-length)$/;
/** docs/offchain.md states these. */
const SECRET_HEADERS = /cookie|auth|token|secret|session|passw|jwt|key$/;

const UNSAID_EDITS: Record<OffchainEdit['kind'], string> = {
  storage: "a client wrote to the offchain workers' storage",
  key: 'a client gave the offchain workers a key',
  collision: "a worker's transaction gave way to another sender's",
};

const withWorkers = new WeakSet<Connection>();

export function runsWorkers(connection: Connection): boolean {
  return withWorkers.has(connection);
}

/** A setting's value in the place of the argument. A sandbox that starts with it goes on following that setting. */
export class OffchainSetting {
  constructor(readonly value: unknown) {}
}

/** Undefined where they are off. */
export function offchainFrom(given: unknown): OffchainStart | undefined {
  if (given instanceof OffchainSetting) {
    const options = offchainFrom(given.value);
    return options && { ...options, settingHosts: options.hosts };
  }
  return given === undefined || given === false ? undefined : optionsFrom(given);
}

/** Without what need not be said. */
function plainResponse({
  method,
  status,
  headers = {},
  [SECRETS]: _,
  ...rest
}: RecordedResponse): HttpResponse {
  const kept = Object.entries(headers).filter(([name]) => !UNSAVED_HEADERS.test(name));
  return {
    ...rest,
    ...(method !== undefined && { method }),
    ...(status !== undefined && status !== 200 && { status }),
    ...(kept.length && { headers: Object.fromEntries(kept) }),
  };
}

/** What `startSandbox` takes to run the same workers with no request: the servers' answers are `responses`. */
export function offchainArgument({ hosts, responses, recorded = [] }: OffchainStart): OffchainArgument {
  const runs = new Map<string, HttpResponse[]>();
  for (const response of recorded.map(plainResponse)) {
    const key = `${response.block} ${response.method} ${response.url}`;
    runs.set(key, [...(runs.get(key) ?? []), response]);
  }
  const latest = new Map<string, unknown>();
  const changed = [...runs.values()].flatMap((run) => {
    const [key, answers] = [`${run[0]?.method} ${run[0]?.url}`, run.map((each) => ({ ...each, block: 0 }))];
    if (isDeepStrictEqual(latest.get(key), answers)) return [];
    latest.set(key, answers);
    return run;
  });
  // An address that only ever failed is left to fail again, or to be allowed.
  const answered = new Set(recorded.flatMap(({ url, error }) => (error === undefined ? url : [])));
  const isNeeded = ({ url }: HttpResponse): boolean => answered.has(url) || hosts.length > 0;
  const all = [...responses, ...changed.filter(isNeeded)];
  return all.length ? { responses: all } : true;
}

/** What `offchainArgument` leaves out, in sentences. */
export function leftOutOfArgument({ hosts, recorded = [], edits = [] }: OffchainStart): string[] {
  const notes: string[] = [];
  if (hosts.length)
    notes.push(
      `The offchain workers' hosts are left out, so that a run sends no request. To reach them, add "hosts": ${JSON.stringify(hosts)} to "offchain".`,
    );
  if (recorded.some((response) => response[SECRETS]))
    notes.push("The servers' headers that may hold a secret are left out of the responses.");
  for (const [kind, what] of Object.entries(UNSAID_EDITS)) {
    const first = edits.find((edit) => edit.kind === kind);
    if (first)
      notes.push(
        `A scenario cannot say that ${what}, first at block ${first.block}, so its run may differ from there on.`,
      );
  }
  return notes;
}

function hidingSecrets(response: HttpResponse): RecordedResponse {
  const all = Object.entries(response.headers ?? {});
  const plain = all.filter(([name]) => !SECRET_HEADERS.test(name));
  return plain.length === all.length
    ? response
    : { ...response, headers: Object.fromEntries(plain), [SECRETS]: response.headers };
}

function withSecretHeaders(response: RecordedResponse): HttpResponse {
  return response[SECRETS] ? { ...response, headers: response[SECRETS] } : response;
}

function withChange(start: OffchainStart, change: RecordChange): OffchainStart {
  const { recorded = [], edits = [] } = start;
  if ('rewoundTo' in change) return { ...start, ...rewoundRecord({ recorded, edits }, change.rewoundTo) };
  const secrets = { ...start[SECRETS] };
  const added = (change.edits ?? []).map((edit): OffchainEdit => {
    if (edit.kind !== 'key' || !edit.uri || DEV_URI.test(edit.uri)) return edit;
    secrets[edit.publicKey] = edit.uri;
    return { ...edit, uri: undefined };
  });
  return {
    ...start,
    recorded: change.recorded ? recorded.concat(change.recorded.map(hidingSecrets)) : recorded,
    edits: added.length ? edits.concat(added) : edits,
    [SECRETS]: secrets,
  };
}

/** For each new sandbox, before anything is done on it. */
export async function startOffchain(connection: Connection, history: History): Promise<void> {
  const { offchain } = history.start;
  if (!isObject(offchain)) return;
  const { hosts, responses, recorded = [], edits = [] } = offchain;
  const withSecret = (edit: OffchainEdit): OffchainEdit =>
    edit.kind === 'key' ? { ...edit, uri: edit.uri ?? offchain[SECRETS]?.[edit.publicKey] } : edit;
  await connection.rpc.subscribe<RecordChange>(
    OFFCHAIN_SUBSCRIPTION,
    [],
    'dev_unsubscribeOffchainRecord',
    (change) => {
      history.start = { ...history.start, offchain: withChange(history.start.offchain ?? offchain, change) };
      // A block that is made meanwhile tells of itself, and an edit has to.
      if (!('edits' in change)) return;
      history.revision++;
      history.changes.fire();
    },
  );
  const notes = await connection.dev(
    'dev_startWorkers',
    { hosts, responses },
    { recorded: recorded.map(withSecretHeaders), edits: edits.map(withSecret) },
  );
  connection.startNotes = [...connection.startNotes, ...notes];
  withWorkers.add(connection);
}

/** During `work`, the workers send no request, and get the answers that were recorded. */
export async function whileReplaying<T>(connection: Connection, work: () => Promise<T>): Promise<T> {
  if (!runsWorkers(connection)) return work();
  await connection.dev('dev_replayWorkers', true);
  const result = await work();
  await connection.dev('dev_replayWorkers', false);
  return result;
}

/** What went wrong for the workers since block `after`, in sentences. */
export async function workerProblems(connection: Connection, after = 0): Promise<string[]> {
  return runsWorkers(connection) ? connection.dev('dev_workerProblems', after) : [];
}
