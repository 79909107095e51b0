/** Which of a chain's pallets have their source in the workspace. */
import { inBackground, Signal } from '../../base';
import type { Metadata, Pallet } from '../../codec';
import type { SourceIndex } from '../../rust';

/** The tree waits this long for the answer, so that its rows do not jump in a small workspace. */
const PATIENCE_MS = 200;

async function ownIn(index: SourceIndex, { pallets }: Metadata): Promise<Pallet[]> {
  const areOwn = await Promise.all(pallets.map((pallet) => index.isOwn(pallet)));
  return pallets.filter((_, at) => areOwn[at]);
}

export class OwnPallets {
  /** Fires when an answer has come that `of` could not wait for. */
  readonly found = new Signal();
  private last?: { index: SourceIndex; metadata: Metadata; answer: Promise<readonly Pallet[]> };

  constructor(private readonly sources: () => SourceIndex | undefined) {}

  /** None until they are known. */
  of(metadata: Metadata): Promise<readonly Pallet[]> {
    const index = this.sources();
    if (!index) return Promise.resolve([]);
    if (this.last?.index === index && this.last.metadata === metadata) return this.last.answer;
    const search = ownIn(index, metadata);
    // Across a reload, the pallets from before are the best answer meanwhile.
    const before = this.last?.answer ?? Promise.resolve([]);
    const meanwhile = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))
      .then(() => before)
      .then((old) =>
        metadata.pallets.filter(({ name, path }) =>
          old.some((each) => each.name === name && each.path[0] === path[0]),
        ),
      );
    const last = (this.last = { index, metadata, answer: Promise.race([search, meanwhile]).catch(() => []) });
    inBackground(
      Promise.all([search, last.answer]).then(([own, given]) => {
        last.answer = Promise.resolve(own);
        if (own !== given) this.found.fire();
      }),
    );
    return last.answer;
  }
}
