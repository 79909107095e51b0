import { window } from 'vscode';
import { fromHex, LIMITS, PalletscopeError, readText, toHex, within } from '../../base';
import type { Secret } from '../../chain';
import { parseAccount, textOf, toAddress, type Value } from '../../codec';
import type { Scheme } from '../../protocol';
import { pathOf } from '../settings';
import { input, inSteps, pick, pickThen, type Frame } from '../ui/prompts';
import { askFile } from '../ui/value-prompts';
import type { Args, Workbench } from '../workbench';
import { Keychain } from './keychain';

const SCHEMES: Scheme[] = ['sr25519', 'ed25519', 'ecdsa', 'ethereum'];
const ANY_CHAIN = { ss58Prefix: 42 };
const WAYS = [
  { label: 'Generate a new key', icon: 'sparkle', value: 'generate' },
  { label: 'From a mnemonic or secret URI', icon: 'key', value: 'secret' },
  { label: 'From a polkadot-js JSON file', icon: 'json', value: 'file' },
  { label: 'Name an address', description: 'without its key', icon: 'tag', value: 'address' },
] as const;

export const ACCOUNT_FIELDS = ['name', 'scheme', 'secret', 'file', 'password', 'address'];

function askRest(keychain: Keychain, usual: Scheme): Promise<Args> {
  return pickThen(
    { title: 'Add Account' },
    { placeholder: 'Where does the account come from?', choices: WAYS },
    async (way, outer) => {
      const args: Record<string, string> =
        way === 'file' ? { file: await askFile('A polkadot-js account file', { JSON: ['json'] }) } : {};
      const text =
        (field: string, prompt: string, parse: (typed: string) => string, password = false) =>
        async (frame: Frame): Promise<string> =>
          (args[field] = await input(frame, { prompt, value: args[field], password, parse }));
      const scheme = async (frame: Frame): Promise<string> =>
        (args.scheme = await pick(frame, {
          placeholder: 'The kind of key',
          choices: SCHEMES.map((value) => ({ label: value, value })),
          active: (value) => value === (args.scheme ?? usual),
        }));
      const steps = {
        generate: [scheme],
        secret: [
          text('secret', 'A mnemonic, a hex seed, or a secret URI such as //Name', (typed) => typed, true),
          scheme,
        ],
        file: [text('password', "The file's password", (typed) => typed, true)],
        address: [text('address', 'The address', (typed) => toHex(parseAccount(typed, ANY_CHAIN)))],
      }[way];
      await inSteps(outer, [
        ...steps,
        text('name', 'A name for the account', (typed) => keychain.checkName(typed)),
      ]);
      return args;
    },
  );
}

/** Without `secret`, `file` or `address`, it generates a key. */
export async function addAccount(
  workbench: Workbench,
  given: Args,
  ask: boolean,
): Promise<{ name: string; address: string }> {
  const keychain = workbench.use(Keychain);
  const { connection } = workbench.session;
  const usual = connection?.accounts[0]?.key?.scheme ?? 'sr25519';
  const {
    name: typed,
    scheme: wanted = usual,
    secret: uri,
    file,
    password = '',
    address,
  } = ask && !given.name ? await askRest(keychain, usual) : given;
  const name = keychain.checkName(typed);
  const scheme = SCHEMES.find((each) => each === String(wanted).toLowerCase());
  if (!scheme) throw new PalletscopeError('bad-input', `scheme: choose from ${SCHEMES.join(', ')}.`);
  if ([uri, file, address].filter((each) => each !== undefined).length > 1)
    throw new PalletscopeError('bad-input', 'Give only one of "secret", "file" and "address".');

  let account =
    address === undefined ? undefined : toHex(within('address', () => parseAccount(address, ANY_CHAIN)));
  if (account) {
    await keychain.add({ name, account });
  } else {
    const { openKey, newMnemonic } = await import('../../chain/keys');
    const secret: Secret =
      file === undefined
        ? { uri: uri === undefined ? await newMnemonic() : textOf(uri as Value) }
        : { json: readText(pathOf(file, 'file'), LIMITS.fileBytes), password: String(password) };
    const key = await openKey(secret, scheme);
    ({ account } = key);
    await keychain.add({ name, account, scheme: key.scheme }, secret);
    if (ask && uri === undefined && 'uri' in secret) {
      void window.showInformationMessage(
        'Write this mnemonic down if you need the account elsewhere. It is not shown again.',
        { modal: true, detail: secret.uri },
      );
    }
  }
  return { name, address: toAddress(fromHex(account), (connection?.format ?? ANY_CHAIN).ss58Prefix) };
}
