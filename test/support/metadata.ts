import { fromHex } from '../../src/base';

/** Real metadata, as `@polkadot/types-support` ships it. */
export async function shipped(version, chain = 'substrate') {
  const { default: hex } = await import(`@polkadot/types-support/metadata/v${version}/${chain}-hex`);
  return fromHex(typeof hex === 'string' ? hex : hex.default);
}

/** A small seeded generator, so that a failure can be run again. */
export function random(seed) {
  let state = seed;
  const below = (limit) => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  return {
    below,
    pick: (items) => items[below(items.length)],
    bytes: (length) => Buffer.from(Array.from({ length }, () => below(256))),
  };
}
