/** Keeps a fork's address out of its history's file, where it may hold a key or a password. */
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { PalletscopeError, writeWhole } from '../base';
import { isPlainUrl, shownUrl } from '../chain';
import type { SandboxStart } from './history';
import type { SecretStore } from './keychain';

/** A secret store cannot be listed, so an empty file with this ending stands for each address in it. */
export const ADDRESS_ENDING = '.address';

export class ForkAddresses {
  private readonly ids = new Map<string, string>();

  constructor(
    private readonly folder: string,
    private readonly secrets: SecretStore | undefined,
  ) {}

  /** As it may be written. */
  async hide(start: SandboxStart): Promise<SandboxStart> {
    const { fork } = start;
    if (!fork || isPlainUrl(fork.url)) return start;
    const secret = this.ids.get(fork.url) ?? crypto.randomUUID();
    if (!this.ids.has(fork.url)) {
      await writeWhole(join(this.folder, secret + ADDRESS_ENDING), '');
      await this.secrets?.store(`fork ${secret}`, fork.url);
      this.ids.set(fork.url, secret);
    }
    return { ...start, fork: { ...fork, url: shownUrl(fork.url), secret } };
  }

  async reveal(start: SandboxStart): Promise<SandboxStart> {
    if (!start.fork?.secret) return start;
    const { secret, ...fork } = start.fork;
    const url = await this.secrets?.get(`fork ${secret}`);
    if (url) return { ...start, fork: { ...fork, url } };
    throw new PalletscopeError(
      'unsupported',
      `That sandbox is a fork of ${fork.url}, and the secret storage no longer has the rest of that address. Its history is kept. Fork the chain again, at block ${fork.block}.`,
    );
  }

  /** `name` is that of its file. */
  async remove(name: string): Promise<void> {
    const secret = name.slice(0, -ADDRESS_ENDING.length);
    for (const [url, id] of this.ids) if (id === secret) this.ids.delete(url);
    await this.secrets?.delete(`fork ${secret}`);
    await rm(join(this.folder, name), { force: true });
  }
}
