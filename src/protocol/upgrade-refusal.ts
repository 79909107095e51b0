import { quote } from '../base';

interface Version {
  readonly specName: string;
  readonly specVersion: number;
}

/** `System.set_code` checks these. The same version passes here without a word, since that is any rebuild. */
export function upgradeRefusal(old: Version, now: Version): string | undefined {
  const warning = 'Warning: a chain would refuse this upgrade, because the';
  if (old.specName !== now.specName)
    return `${warning} spec name changes from ${quote(old.specName)} to ${quote(now.specName)} (System.InvalidSpecName).`;
  return now.specVersion < old.specVersion
    ? `${warning} spec version falls from ${old.specVersion} to ${now.specVersion} (System.SpecVersionNeedsToIncrease).`
    : undefined;
}
