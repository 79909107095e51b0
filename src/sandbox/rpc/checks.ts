/** The owner's methods that check invariants and migrations. */
import type { Hex } from '../../base';
import { MissingFeatureError } from '../../protocol';
import { INVARIANT_SUBSCRIPTION, type CheckMethods, type InvariantStatus } from '../checks-contract';
import { hasTryRuntime, readBuild, requireSameRuntime } from '../checks/builds';
import { Invariants, siteInSandbox, siteOnNode, type Site } from '../checks/invariants';
import { steppedFailure } from '../checks/migrations';
import { checkUpgrade } from '../checks/upgrade';
import { InvariantWatch } from '../checks/watch';
import type { Settings } from '../node/builder';
import { isMigrating } from '../node/waiting';
import { Overlay } from '../state/overlay';
import { patiently } from '../vm/guard';
import type { Service } from './handler';
import { sandboxOf, type PortState } from './owner';

const MIGRATING = 'A multi-block migration has not ended, so some storage may still be in its old form.';

export function checksService(state: PortState): Service {
  let tell: ((status: InvariantStatus) => void) | undefined;
  let watch: InvariantWatch | undefined;
  const atSite = <T>(at: Hex, work: (site: Site, settings: Settings) => T): T => {
    const { remote, settings } = state;
    if (remote) return remote.reading(settings, (patient) => work(siteOnNode(remote, at), patient));
    const sandbox = sandboxOf(state);
    return patiently(() => work(siteInSandbox(sandbox, sandbox.blocks.require(at)), settings));
  };
  const methods: CheckMethods = {
    dev_canCheck: (file, at) =>
      atSite(at, ({ writer }) => {
        const build = readBuild(file);
        if (hasTryRuntime(build)) requireSameRuntime(file, build, writer);
        return hasTryRuntime(build);
      }),
    dev_checkInvariants: (at, options) =>
      atSite(at, (site, settings) => {
        const invariants = Invariants.at(site, options, settings);
        if (!invariants) throw new MissingFeatureError('try-runtime', options.build ?? "The chain's runtime");
        const { staleness } = invariants;
        const isHalfway = isMigrating(site.stored, new Overlay(site.state, site.remote));
        return {
          errors: invariants.broken().map((each) => invariants.failure(each)),
          notes: [...(staleness ? [staleness] : []), ...(isHalfway ? [MIGRATING] : [])],
        };
      }),
    dev_watchInvariants(options) {
      const sandbox = sandboxOf(state);
      watch = options
        ? (watch ?? new InvariantWatch(sandbox, options, (status) => tell?.(status)))
        : undefined;
      sandbox.inspector = watch;
      if (options) watch?.configure(options);
      return null;
    },
    dev_checkUpgrade: (options) => patiently(() => checkUpgrade(sandboxOf(state), options)),
    dev_failedCheck(hash, options) {
      const base = sandboxOf(state).attempts.get(hash)?.base;
      return (base && patiently(() => steppedFailure(base, options, state.settings))) ?? null;
    },
  };
  return {
    methods: { ...methods },
    subscriptions: {
      [INVARIANT_SUBSCRIPTION.open]: {
        notification: 'dev_invariants',
        unsubscribe: INVARIANT_SUBSCRIPTION.close,
        open(notify) {
          tell = notify;
          return () => (tell = undefined);
        },
      },
    },
  };
}
