import { isHex, PalletscopeError, quote, Signal, STORE_VERSION, type Hex, type KeptList } from '../base';
import { DEV_ACCOUNTS, forgetSigner, type NamedAccount, type Secret } from '../chain';
import type { Scheme } from '../protocol';

/** What `accounts.json` holds of an account. Its secret is in SecretStorage alone. */
export interface SavedAccount {
  readonly name: string;
  readonly account: Hex;
  /** Absent for an address without a key. */
  readonly scheme?: Scheme;
}

function secretKey(account: Hex): string {
  return `account.${account}`;
}

/** VS Code's SecretStorage, or a map in memory. */
export interface SecretStore {
  get(key: string): PromiseLike<string | undefined>;
  store(key: string, value: string): PromiseLike<void>;
  delete(key: string): PromiseLike<void>;
}

export function isSavedAccount({ name, account }: Record<string, unknown>): boolean {
  return typeof name === 'string' && isHex(account);
}

/** The user's own accounts, and which account signs by default. */
export class Keychain {
  readonly changes = new Signal();
  private chosen?: string;

  constructor(
    private readonly store: KeptList<SavedAccount>,
    private readonly secrets: SecretStore,
  ) {
    store.changes.on(() => this.changes.fire());
  }

  accounts(): NamedAccount[] {
    return this.store.items.map(({ name, account, scheme }) => ({
      name,
      account,
      key: scheme && { scheme, secret: () => this.secretOf(name, account) },
    }));
  }

  /** The name of the account that prompts offer first. */
  signerAmong(accounts: readonly NamedAccount[]): string | undefined {
    return (accounts.find(({ name }) => name === this.chosen) ?? accounts[0])?.name;
  }

  choose(name: string): void {
    this.chosen = name;
    this.changes.fire();
  }

  checkName(given: unknown, saved: readonly SavedAccount[] = this.store.items): string {
    const name = typeof given === 'string' ? given.trim() : '';
    if (!name || name.length > 40 || /^0x|\p{C}/iu.test(name))
      throw new PalletscopeError('bad-input', 'A name has 1 to 40 characters, and does not start with 0x.');
    if ([...DEV_ACCOUNTS, ...saved].some((other) => other.name.toLowerCase() === name.toLowerCase())) {
      throw new PalletscopeError(
        'bad-input',
        `There is an account named ${quote(name)} already. Choose another name.`,
      );
    }
    return name;
  }

  async add(entry: SavedAccount, secret?: Secret): Promise<void> {
    const check = (saved: readonly SavedAccount[]): void => {
      this.checkName(entry.name, saved);
      const twin = [...DEV_ACCOUNTS, ...saved].find(({ account }) => account === entry.account);
      if (twin) throw new PalletscopeError('bad-input', `This account is there already, as ${twin.name}.`);
    };
    check(this.store.items);
    if (secret)
      await this.secrets.store(secretKey(entry.account), JSON.stringify({ version: STORE_VERSION, secret }));
    await this.store.update((saved) => {
      check(saved);
      return [...saved, entry];
    });
  }

  async remove({ account }: NamedAccount): Promise<void> {
    forgetSigner(account);
    await this.store.update((saved) => saved.filter((each) => each.account !== account));
    await this.secrets.delete(secretKey(account));
  }

  private async secretOf(name: string, account: Hex): Promise<Secret> {
    const stored = await this.secrets.get(secretKey(account));
    try {
      return (JSON.parse(stored ?? '') as { secret: Secret }).secret;
    } catch {
      throw new PalletscopeError(
        'not-allowed',
        `The secret of ${name} is not in this machine's secret storage. Remove the account, and add it again.`,
      );
    }
  }
}
