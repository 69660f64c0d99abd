import type { Threads } from '../state/threads';
import type { Steps } from '../state/waits';

export class Barrier {
  private round = { arrived: 0 };

  constructor(
    private readonly threads: Threads,
    private readonly size: number,
  ) {}

  /** Returns whether the running thread came last. */
  *wait(name: () => string): Steps<boolean> {
    const { threads, round, size } = this;
    threads.observer.released(round);
    const isLast = ++round.arrived === size;
    if (isLast) this.round = { arrived: 0 };
    const describe = () => `waits at ${name()}, which ${round.arrived} of ${size} threads have reached`;
    // The last one too goes to the back, so that the threads keep their order from round to round.
    if (size > 1) yield { describe, isOver: () => round.arrived === size };
    threads.observer.acquired(round);
    return isLast;
  }
}
