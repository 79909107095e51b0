/** Calls made from metadata alone, whose arguments are few enough that later calls meet what earlier ones stored. */
import { skeleton, whyUncallable } from '../../src/codec';

/** They would stop the chain, or take it from us. */
const HARMFUL =
  /^(System\.(set_|kill_|authorize|apply_)|Timestamp|ParachainSystem|ParaInherent|Sudo\.(set|remove)_key|MultiBlockMigrations|Configuration|Initializer|AuthorInherent|MaintenanceMode|SafeMode|TxPause|RcMigrator|AhMigrator|RootTesting|Parameters|Babe|Migrations)/;

/** `wanted` is tried on each `Pallet.name`. `unit` is an amount that an account can easily pay. */
export function likelyCalls({ metadata, format }, accounts, unit, wanted = () => true) {
  let seed = 1;
  const below = (count) => (seed = (seed * 48271) % 2147483647) % count;
  const pick = (list) => list[below(list.length)];
  const calls = metadata.pallets.flatMap((pallet) =>
    pallet.calls
      .map((variant) => ({ call: `${pallet.name}.${variant.name}`, variant }))
      .filter(({ call, variant }) => wanted(call) && !HARMFUL.test(call) && !whyUncallable(variant)),
  );
  const common = calls.filter(({ call }) => /^(Balances\.transfer|System\.remark)/.test(call));

  const fields = (list, depth) =>
    list[0]?.name === undefined && list.length
      ? list.length === 1
        ? value(list[0].shape, depth, list[0])
        : list.map((field) => value(field.shape, depth, field))
      : Object.fromEntries(list.map((field) => [field.name, value(field.shape, depth, field)]));
  const made = ({ call, variant }, depth) => ({ call, args: fields(variant.fields, depth) });
  const value = (shape, depth, { name = '', typeName = '' } = {}) => {
    const inner = (each) => value(each, depth + 1);
    if (depth > 7) return skeleton(shape, format, accounts[0]);
    if (shape.path.at(-1) === 'Weight' && shape.kind === 'struct')
      return { ref_time: '20000000000', proof_size: '200000' };
    switch (shape.kind) {
      case 'account':
      case 'address':
        return pick(accounts);
      case 'bool':
        return !below(2);
      case 'int':
        if (shape.meaning) break;
        if (shape.bits === 128 || /Balance/.test(typeName))
          return String(pick([1n, unit, unit, unit * 10n, unit * 200n]));
        return /threshold/.test(name) ? pick([1, 2]) : pick([0, 0, 0, 1, 1, 2, 100]);
      case 'bytes':
        return `0x${pick(['61', '61', '62']).repeat(shape.length ?? Math.min(shape.max ?? 4, 4))}`;
      case 'option':
        return below(2) || shape.inner.kind === 'option' ? null : inner(shape.inner);
      case 'list':
        return Array.from({ length: shape.length ?? Math.min(shape.max ?? 2, 1 + below(2)) }, () =>
          inner(shape.item),
        );
      case 'tuple':
        return shape.items.map(inner);
      case 'struct':
        return fields(shape.fields, depth + 1);
      case 'enum': {
        if (!shape.variants.length) break;
        const variant = pick(shape.variants);
        return variant.fields.length ? { [variant.name]: fields(variant.fields, depth + 1) } : variant.name;
      }
      case 'call':
        return made(pick(depth < 3 && below(2) ? calls : common), depth + 2);
    }
    return skeleton(shape, format, accounts[0]);
  };

  /** Each call twice: signed, and as Root. */
  return function* round() {
    for (const each of calls)
      for (const from of [{ signer: pick([accounts[0], ...accounts]) }, { origin: 'Root' }]) {
        try {
          yield { ...made(each, 0), ...from };
        } catch {
          // It drew a variant that has no values.
        }
      }
  };
}

/** Sends rounds of them, and gives each request with its outcome. Those that the codec refuses are left out. */
export async function* sendLikelyCalls(chain, rounds, wanted) {
  const { connection } = chain.running;
  const names = connection.accounts.slice(0, 3).map(({ name }) => name);
  const accounts = names.map((name) => connection.addressOf(name));
  const unit =
    10n **
    BigInt(Math.max(12, connection.format.token?.decimals ?? 0, accounts[0].startsWith('0x') ? 18 : 0));
  const round = likelyCalls(connection, accounts, unit, wanted);
  for (let count = 0; count < rounds; count++)
    for (const request of round()) {
      const send = () =>
        chain.submit(request).catch((error) => {
          if (error.code !== 'bad-input') throw error;
        });
      let outcome = await send();
      if (
        outcome?.errors[0]?.name === 'Invalid.Payment' ||
        /FundsUnavailable/.test(outcome?.errors[0]?.name)
      ) {
        for (const account of accounts) await chain.fund({ account, amount: String(unit * 100_000n) });
        outcome = await send();
      }
      if (outcome) yield { request, outcome };
    }
}

/** Makes the session take every pallet for the user's own, so that the SDK's weights are judged too. */
export function judgeAllPallets(session) {
  const options = session.connectionOptions.bind(session);
  session.connectionOptions = () => ({ ...options(), whitelistedIn: async () => [] });
}
