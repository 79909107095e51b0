/** The size of the proof that a parachain's block would need for what a run reads and writes. */
import { Overlay } from '../state/overlay';
import { ProofRecorder } from '../state/proof-recorder';
import { withRoots, type ChildKey, type State } from '../state/state';

export class ProvingOverlay extends Overlay {
  private readonly proof: ProofRecorder;

  constructor(base: State, stateVersion: number) {
    super(base);
    this.proof = new ProofRecorder(withRoots(base, stateVersion)[0]);
    this.observer = (access, space, key) => this.proof.record(space, key, access === 'read');
  }

  /** Before compression. */
  get proofSize(): number {
    return this.proof.size;
  }

  override nextKey(space: ChildKey, key: string): string | undefined {
    const next = super.nextKey(space, key);
    for (const each of [key, next]) if (each !== undefined) this.proof.record(space, each);
    return next;
  }
}
