/** What was done to a sandbox, so that it can be done again. */
import { messageOf } from '../base';
import { advance, isRoutine, setStorage, submit, type Action, type Connection, type Outcome } from '../chain';
import type { Fields, Value } from '../codec';
import { failureTitle } from '../errors';
import { SCENARIO_VERSION } from './format';

/** A call or a write, and the chain's height once it was done. */
export type Deed = Extract<Action, { kind: 'call' | 'write' }> & { readonly block: number };

export interface Difference {
  /** Counts from 1. */
  readonly step: number;
  readonly title: string;
  readonly before: string;
  readonly after: string;
}

/** An outcome without what changes with every rebuild: fees, weights and hashes. */
function gist({ status, errors, events }: Outcome): string {
  const own = events
    .filter((event) => !isRoutine(event))
    .map(({ name, data }) => `${name} ${JSON.stringify(data)}`);
  return status === 'success'
    ? ['success', ...own].join('; ')
    : `${status}: ${errors.map(failureTitle).join(', ')}`;
}

function takesBlock(deed: Deed): boolean {
  return deed.kind === 'call' && deed.outcome.block !== undefined;
}

export class History {
  deeds: Deed[] = [];
  /** The last height seen, which a chain that has died cannot be asked for. */
  height = 0;

  /** Records for as long as the connection lasts. Blocks without a deed need no record: the heights tell. */
  constructor(connection: Connection) {
    connection.heads.on(({ number }) => (this.height = number));
    connection.actions.on((action) => {
      if (action.kind === 'rewind') this.deeds = this.deeds.filter(({ block }) => block <= action.block);
      if (action.kind === 'write') this.deeds.push(action);
      if (action.kind !== 'call' || action.outcome.status === 'unknown') return;
      // An event can be large, and only the first are ever compared or saved.
      const { status, block, errors, events } = action.outcome;
      // An address outlasts a name, which the user may remove.
      const { signer } = action.request;
      const request = {
        ...action.request,
        signer: signer && connection.addressOf(signer),
      };
      this.deeds.push({
        ...action,
        request,
        outcome: { status, block, errors, events: events.slice(0, 100) },
        block: block ?? connection.head.number,
      });
    });
  }

  /** Does it all again on a fresh sandbox, each call in the block it was in, and tells what went otherwise. */
  async replay(connection: Connection, report?: (done: number) => void): Promise<Difference[]> {
    const differences: Difference[] = [];
    const deeds = this.deeds.toSorted((a, b) => a.block - b.block);
    const reach = (block: number): Promise<unknown> =>
      block > connection.head.number
        ? advance(connection, block - connection.head.number)
        : Promise.resolve();
    const compare = async (at: number, result: Promise<string>): Promise<void> => {
      const deed = deeds[at] as Deed;
      const [title, before] =
        deed.kind === 'call' ? [deed.request.call, gist(deed.outcome)] : [`write ${deed.storage}`, 'written'];
      const after = await result.catch((error: unknown) => `not possible: ${messageOf(error)}`);
      if (after !== before) differences.push({ step: at + 1, title, before, after });
    };
    const perform = (deed: Deed, onSent?: () => void): Promise<string> =>
      deed.kind === 'call'
        ? submit(connection, deed.request, { forge: {}, onSent }).then((outcome) =>
            gist({ ...outcome, events: outcome.events.slice(0, 100) }),
          )
        : setStorage(connection, { ...deed, remove: deed.value === undefined }).then(() => 'written');

    for (let at = 0; at < deeds.length;) {
      const first = deeds[at] as Deed;
      await reach(first.block - Number(takesBlock(first)));
      let count = 1;
      while (
        takesBlock(first) &&
        deeds[at + count]?.block === first.block &&
        takesBlock(deeds[at + count] as Deed)
      )
        count++;
      if (count === 1) {
        await compare(at, perform(first));
      } else {
        await connection.dev('dev_setBlockBuildMode', 'Manual');
        const results: Promise<void>[] = [];
        for (let next = at; next < at + count; next++) {
          await new Promise<void>((sent) =>
            results.push(compare(next, perform(deeds[next] as Deed, sent)).then(sent)),
          );
        }
        await connection.dev('dev_setBlockBuildMode', 'Instant');
        await Promise.all(results);
      }
      at += count;
      report?.(at);
    }
    await reach(this.height);
    return differences.sort((a, b) => a.step - b.step);
  }

  /** The text of a scenario, with the results as its expectations. `nameOf` makes addresses readable. */
  toScenario(header: Fields, nameOf: (address: string) => string | undefined): string {
    const steps: Value[] = [];
    let height = 0;
    const reach = (block: number): void => {
      if (block > height) steps.push({ advance: block - height });
      height = Math.max(height, block);
    };
    for (const deed of this.deeds) {
      reach(deed.block - Number(takesBlock(deed)));
      if (takesBlock(deed)) height++;
      if (deed.kind === 'write') {
        steps.push({
          storage: deed.storage,
          ...(deed.keys.length && { keys: deed.keys }),
          ...(deed.value === undefined ? { remove: true } : { set: deed.value }),
        });
        continue;
      }
      const [failure] = deed.outcome.errors;
      const events = deed.outcome.events
        .filter((event) => !isRoutine(event))
        .map(({ name, data }) => (data === null ? name : { name, data }));
      const expect = { ...(failure && { error: failure.name }), ...(events.length && { events }) };
      steps.push({ ...deed.request, ...(Object.keys(expect).length && { expect }) });
    }
    reach(this.height);
    const readable = (_: string, value: unknown): unknown =>
      typeof value === 'string' && !value.startsWith('0x') ? (nameOf(value) ?? value) : value;
    return `${JSON.stringify({ version: SCENARIO_VERSION, ...header, steps }, readable, 2)}\n`;
  }
}
