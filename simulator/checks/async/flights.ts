// Which memory the transfers of a cluster hold, and which threads know that they are over.
import { stretchOf } from '../../layout/pointers';
import type { Queue, Transfer } from '../../machine/device/gates';
import type { Ordering } from '../support/ordering';
import { threadOf } from '../support/ordering';

const CELL_SHIFT = 4;
/** Past this many cells, those of sources that have been waited for are forgotten. */
const MANY_CELLS = 1 << 17;

/** Some bytes that a transfer reads or writes. */
export interface Hold {
  readonly transfer: Transfer;
  readonly start: number;
  readonly end: number;
  readonly writes: boolean;
  /** When the transfer started. */
  readonly time: number;
  /** When its own thread waited for it, once that has been looked up. */
  awaitedAt: number;
}

export const queueOf = ({ transfer, writes }: Hold): Queue => (writes ? transfer.queue : transfer.queue.sources);

export class Flights {
  private readonly cells = new Map<number, Hold[]>();
  private mostCells = MANY_CELLS;
  /** For the queue of one thread: the serial numbers before which it has waited, each followed by the time. */
  private readonly waits = new Map<Queue, number[]>();

  constructor(private readonly ordering: Ordering) {}

  add(transfer: Transfer, time: number): void {
    for (const writes of [false, true]) {
      const ranges = writes ? transfer.writes : transfer.reads;
      for (let index = 0; index < ranges.length; index += 2)
        this.hold({ transfer, start: ranges[index], end: ranges[index + 1], writes, time, awaitedAt: 0 });
    }
    if (this.cells.size > this.mostCells) this.sweep();
  }

  noteWait(queue: Queue, end: number, time: number): void {
    if (!this.waits.get(queue)?.push(end, time)) this.waits.set(queue, [end, time]);
  }

  /** A hold that an access conflicts with, and that its thread does not know to be over. */
  conflict(thread: number, start: number, end: number, writes: boolean, isAtomic: boolean): Hold | undefined {
    for (let cell = stretchOf(start, CELL_SHIFT); cell <= stretchOf(end - 1, CELL_SHIFT); cell++) {
      const holds = this.cells.get(cell);
      if (!holds) continue;
      for (const hold of holds) {
        if (!(writes || hold.writes) || hold.start >= end || hold.end <= start) continue;
        if (!(isAtomic && hold.writes && hold.transfer.reduces) && !this.isOver(hold, thread)) return hold;
      }
    }
    return undefined;
  }

  /** When the thread that started a transfer waited for it, or 0. */
  awaitedAt(hold: Hold): number {
    const waits = hold.awaitedAt === 0 ? (this.waits.get(queueOf(hold)) ?? []) : [];
    for (let index = waits.length - 2; index >= 0 && waits[index] > hold.transfer.serial; index -= 2)
      hold.awaitedAt = waits[index + 1];
    return hold.awaitedAt;
  }

  private isOver(hold: Hold, thread: number): boolean {
    const { warp, lane, serial } = hold.transfer;
    const time = hold.awaitedAt || this.awaitedAt(hold);
    if (time > 0 && this.ordering.knows(thread, threadOf(warp, lane), time)) return true;
    return this.ordering.valueFor(thread, queueOf(hold)) > serial;
  }

  /** A new hold has been checked against the old, so it stands for those that it covers and outlasts. */
  private hold(hold: Hold): void {
    const { start, end, writes, transfer } = hold;
    for (let cell = stretchOf(start, CELL_SHIFT); cell <= stretchOf(end - 1, CELL_SHIFT); cell++) {
      const [first, last] = [cell * 2 ** CELL_SHIFT, (cell + 1) * 2 ** CELL_SHIFT];
      const holds = this.cells.get(cell) ?? [];
      let kept = 0;
      for (const old of holds) {
        const isCovered = Math.max(old.start, first) >= start && Math.min(old.end, last) <= end;
        const isOutlasted = writes || (!old.writes && old.transfer.queue === transfer.queue);
        if (!isCovered || !isOutlasted) holds[kept++] = old;
      }
      holds[kept] = hold;
      holds.length = kept + 1;
      this.cells.set(cell, holds);
    }
  }

  private sweep(): void {
    for (const [cell, holds] of this.cells)
      if (holds.every((hold) => !hold.writes && queueOf(hold).awaited > hold.transfer.serial)) this.cells.delete(cell);
    this.mostCells = MANY_CELLS + 2 * this.cells.size;
  }
}
