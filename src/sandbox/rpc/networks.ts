/** The methods that make a network of the worker's sandboxes. */
import { InputError, quote } from '../../base';
import { KEPT_BLOCKS } from '../contract';
import type { NetworkMethods } from '../network-contract';
import { deliveriesOf } from '../network/block-deliveries';
import { Member } from '../network/member';
import { Network } from '../network/network';
import type { Service } from './handler';
import { sandboxOf, type PortState } from './owner';

/** The chains of each network that is not open yet. */
const gathering = new Map<string, Member[]>();

function refuseRival({ paraId }: Member, members: readonly Member[]): void {
  const rival = members.find((each) => each.paraId === paraId);
  if (!rival) return;
  throw paraId === undefined
    ? new InputError(`${quote(rival.name)} is a relay chain too, and a network has at most one.`)
    : new InputError(`${quote(rival.name)} has the id ${paraId} too. Give one of them another "paraId".`);
}

export function networkService(state: PortState): Service {
  const methods: NetworkMethods = {
    dev_joinNetwork(id, options) {
      const members = gathering.get(id) ?? [];
      gathering.delete(id);
      const member = new Member(sandboxOf(state), options);
      refuseRival(member, members);
      gathering.set(id, [...members, member]);
      return member.paraId ?? null;
    },
    dev_openNetwork(id, firstTurn) {
      Network.open(gathering.get(id) ?? [], firstTurn);
      gathering.delete(id);
      return null;
    },
    dev_deliveries(hash) {
      const block = sandboxOf(state).blocks.find(hash);
      return (block && deliveriesOf(block)) ?? null;
    },
    dev_hookMishaps(after) {
      const { blocks } = sandboxOf(state);
      const count = Math.min(blocks.head.number - after, KEPT_BLOCKS);
      return Array.from({ length: count }, (_, at) => blocks.hashAt(blocks.head.number - count + at + 1))
        .flatMap((hash) => blocks.find(hash ?? '0x') ?? [])
        .flatMap((block) => deliveriesOf(block)?.ofHooks ?? [])
        .filter(({ status }) => status !== 'success');
    },
  };
  return { methods: { ...methods }, subscriptions: {} };
}
