/** The other programs that use a sandbox: front ends on its socket, and `@polkadot/api` in this process. */
import { isolated } from '../base';
import type { ClientLink, ClientLinks } from '../chain';

export interface Client {
  /** JSON-RPC from the sandbox. */
  receive(text: string): void;
  /** The chain that it knew has gone. */
  end(reason: string): void;
}

interface Member {
  readonly client: Client;
  link?: ClientLink;
  unanswered: number;
  /** Set where it ends once it has its answers. */
  endReason?: string;
}

export class Clients {
  private readonly members = new Set<Member>();
  private links?: ClientLinks;
  private goneBecause = 'There is no sandbox.';
  private held?: [Member, string][];

  get isEmpty(): boolean {
    return !this.members.size;
  }

  open(client: Client): ClientLink {
    const member: Member = { client, unanswered: 0 };
    this.members.add(member);
    return {
      send: (text) => (this.held ? void this.held.push([member, text]) : this.send(member, text)),
      close: () => void (this.members.delete(member) && member.link?.close()),
    };
  }

  /** Requests wait from now on, until `release`. */
  hold(): void {
    this.held ??= [];
  }

  release(): void {
    const { held = [] } = this;
    this.held = undefined;
    for (const [member, text] of held) this.send(member, text);
  }

  /**
   * A client keeps a chain's genesis hash and metadata, so it is ended with that chain. One whose requests are
   * being held gets their answers from the next chain first.
   */
  switchTo(links: ClientLinks | undefined, reason: string): void {
    [this.links, this.goneBecause] = [links, reason];
    for (const member of [...this.members].filter(({ link }) => link)) {
      Object.assign(member, { link: undefined, unanswered: 0, endReason: reason });
      if (!this.held?.some(([waiting]) => waiting === member)) this.end(member, reason);
    }
  }

  private send(member: Member, text: string): void {
    if (!this.members.has(member)) return;
    member.link ??= this.links?.open((answer, isAnswer) => {
      isolated(() => member.client.receive(answer));
      const { endReason } = member;
      // What follows an answer at once, such as a transaction's block, still gets through.
      if (isAnswer && !--member.unanswered && endReason) setImmediate(() => this.end(member, endReason));
    });
    if (!member.link) return this.end(member, this.goneBecause);
    member.unanswered++;
    member.link.send(text);
  }

  private end(member: Member, reason: string): void {
    if (!this.members.delete(member)) return;
    member.link?.close();
    isolated(() => member.client.end(reason));
  }
}
