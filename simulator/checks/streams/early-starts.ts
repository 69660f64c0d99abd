// Programmatic dependent launch: a kernel that starts early is after the one before it only once it has waited for it.
// Both the wait and the signal count for a whole block, whose threads may pass the news on in many ways.
import type { IssuedWork } from '../../machine/contract/library-machine';
import type { Block } from '../../machine/device/block';

export class EarlyStarts {
  private readonly waited = new WeakSet<Block>();
  private readonly signalled = new WeakSet<Block>();
  /** By stream: its kernels that let the next one start before they had waited themselves, by position. */
  private readonly hasty = new Map<number, Set<number>>();
  private isInUse = false;

  blockStarted(block: Block): void {
    if (!this.isInUse) return;
    this.waited.delete(block);
    this.signalled.delete(block);
  }

  note(work: IssuedWork, block: Block, waits: boolean): void {
    this.isInUse = true;
    (waits ? this.waited : this.signalled).add(block);
    if (waits || !work.startsEarly || this.waited.has(block)) return;
    this.hasty.set(work.stream, (this.hasty.get(work.stream) ?? new Set<number>()).add(work.count));
  }

  /** Whether the next kernel may be running beside what the block does now. */
  hasSignalled(block: Block): boolean {
    return this.isInUse && this.signalled.has(block);
  }

  /** The position of the first work in its stream that a block of the work has not waited for. */
  firstUnawaited(work: IssuedWork, block: Block): number {
    if (!work.startsEarly || this.waited.has(block)) return work.count;
    let first = work.count - 1;
    while (this.hasty.get(work.stream)?.has(first)) first--;
    return first;
  }
}
