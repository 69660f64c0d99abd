import type { Pointer } from '../../../layout/pointers';
import type { Context } from '../state/context';
import type { Thread } from '../state/threads';
import type { Steps } from '../state/waits';

/** The threads that wait at an address until they are woken. None wakes by itself, so a lost notification shows. */
export class Sleepers {
  private readonly waiting = new Map<Pointer, Set<Thread>>();

  constructor(private readonly context: Context) {}

  /** Returns false where the calendar time has come first. */
  *wait(address: Pointer, describe: () => string, deadline?: bigint): Steps<boolean> {
    const { threads, clock } = this.context;
    const { current } = threads;
    const group = this.waiting.get(address) ?? new Set();
    this.waiting.set(address, group.add(current));
    const isWoken = yield* clock.until({ describe, isOver: () => !group.has(current) }, deadline);
    this.remove(address, current);
    if (isWoken) threads.observer.acquired(address);
    return isWoken;
  }

  wake(address: Pointer, wakesAll: boolean): void {
    const { threads } = this.context;
    const group = [...(this.waiting.get(address) ?? [])];
    if (group.length === 0) return;
    threads.observer.released(address);
    for (const thread of wakesAll ? group : [group[threads.choose(group.length)]]) this.remove(address, thread);
  }

  private remove(address: Pointer, thread: Thread): void {
    const group = this.waiting.get(address);
    if (group?.delete(thread) && group.size === 0) this.waiting.delete(address);
  }
}
