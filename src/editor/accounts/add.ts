import { window } from 'vscode';
import {
  addAccountOperation,
  generateMnemonic,
  perform,
  SCHEMES,
  usualScheme,
  watchedAccount,
} from '../../operations';
import type { Scheme } from '../../protocol';
import type { Keychain } from '../../session';
import type { Args } from '../commands';
import type { Editor } from '../editor';
import { notify } from '../ui/notify';
import { input, inSteps, pick, pickThen, type Frame } from '../ui/prompts';
import { askFile } from '../ui/value-prompts';

const WAYS = [
  { label: 'Generate a new key', icon: 'sparkle', value: 'generate' },
  { label: 'From a mnemonic or secret URI', icon: 'key', value: 'secret' },
  { label: 'From a polkadot-js JSON file', icon: 'json', value: 'file' },
  { label: 'Name an address', description: 'without its key', icon: 'tag', value: 'address' },
] as const;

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
        address: [text('address', 'The address', watchedAccount)],
      }[way];
      await inSteps(outer, [
        ...steps,
        text('name', 'A name for the account', (typed) => keychain.checkName(typed)),
      ]);
      return args;
    },
  );
}

export function registerAddAccount({ session, chain, commands }: Editor): void {
  commands.register('addAccount', addAccountOperation.fields, async ({ args: given, isInteractive }) => {
    const args = isInteractive && !given.name ? await askRest(session.keychain, usualScheme(chain)) : given;
    const isGenerated = [args.secret, args.file, args.address].every((each) => each === undefined);
    // The mnemonic is made here, since no result holds a secret.
    const mnemonic = isInteractive && isGenerated ? await generateMnemonic() : undefined;
    const added = await perform(addAccountOperation, commands.context, {
      ...args,
      secret: mnemonic ?? args.secret,
    });
    if (isInteractive && added.notes)
      notify('warning', `Added ${added.name}, ${added.address}. ${added.notes.join(' ')}`);
    if (mnemonic)
      void window.showInformationMessage(
        'Write this mnemonic down if you need the account elsewhere. It is not shown again.',
        { modal: true, detail: mnemonic },
      );
    return added;
  });
}
