import type { Metadata } from '../codec';
import { erc20 } from './erc20';
import { Reading, type Recogniser } from './reading';
import { classicRecovery } from './recovery-classic';
import { groupRecovery } from './recovery-groups';
import type { PalletView } from './row';
import { tips } from './tips';
import { treasury } from './treasury';

const RECOGNISERS: [PalletView['kind'], Recogniser][] = [
  ['erc20', erc20],
  ['treasury', treasury],
  ['tips', tips],
  ['recovery', classicRecovery],
  ['recovery', groupRecovery],
];

/** The pallets that can be shown in their own terms. One may be two things, as Treasury once held the tips. */
export function recognise(metadata: Metadata): PalletView[] {
  return RECOGNISERS.flatMap(([kind, recogniser]) =>
    metadata.pallets.flatMap((pallet): PalletView[] => {
      const load = recogniser(pallet);
      return load
        ? [{ kind, pallet, load: (connection, block) => load(new Reading(connection, block, pallet)) }]
        : [];
    }),
  );
}
