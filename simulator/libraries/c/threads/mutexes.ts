import type { Pointer } from '../../../layout/pointers';
import type { NativeTable } from '../../../lir/natives';
import type { WaitingFunction } from '../../../machine/contract/host-threads';
import type { LibraryMachine } from '../../../machine/contract/library-machine';
import type { Context } from '../state/context';
import type { Thread } from '../state/threads';
import type { Steps } from '../state/waits';
import { nameOf, TURN } from '../state/waits';

/** In the first word of an object that has been destroyed, until it is initialized again. */
const DESTROYED = -0x2152;

export function destroying({ checked }: LibraryMachine): (object: Pointer) => number {
  return (object) => {
    checked.writeInt32(object, DESTROYED);
    return 0;
  };
}

/** Reports an object that has been destroyed, and returns whether it may be used. */
export function requireLive(machine: LibraryMachine, object: Pointer, kind: string): boolean {
  if (machine.checked.readInt32(object) !== DESTROYED) return true;
  machine.report({
    rule: 'run.use-after-free',
    severity: 'error',
    message: `host code uses a ${kind} that has been destroyed`,
    help: 'destroy it after its last use, or initialize it again.',
  });
  return false;
}

/** Functions that may wait, and whose first argument must not have been destroyed. */
export function onLive(
  { machine, threads }: Context,
  kind: string,
  failure: number,
  functions: Record<string, (object: Pointer, ...rest: never[]) => Steps<unknown> | number>,
): NativeTable {
  const guard = (call: (typeof functions)[string]): WaitingFunction =>
    threads.waiting(function* (object: Pointer, ...rest: never[]) {
      if (!requireLive(machine, object, kind)) return failure;
      yield* threads.mayPassTurn();
      const result = call(object, ...rest);
      return typeof result === 'number' ? result : yield* result;
    });
  return Object.fromEntries(Object.entries(functions).map(([name, call]) => [name, guard(call)]));
}

/** How often a free lock may be taken ahead of those that wait. With never, each use would cost a change of turns. */
const MOST_OVERTAKINGS = 256;

interface Mutex {
  /** One for each time that it is held: by one thread, or by several that share it. */
  readonly holders: Thread[];
  isShared: boolean;
  readonly queue: Thread[];
  overtakings: number;
}

export interface Claim {
  /** What to call it. */
  kind: string;
  /** The thread holds it already, and may do so again. */
  isRepeat?: boolean;
  isShared?: boolean;
}

/** Locks of every kind, by address. Threads that wait get a lock in the order in which they asked, and none starves. */
export class Mutexes {
  private readonly inUse = new Map<Pointer, Mutex>();

  constructor(private readonly context: Context) {}

  isHeld(address: Pointer): boolean {
    return this.inUse.has(address);
  }

  /** How many times the running thread holds it. */
  depthOf(address: Pointer): number {
    const { current } = this.context.threads;
    return this.inUse.get(address)?.holders.filter((holder) => holder === current).length ?? 0;
  }

  /** After a failure the others get a turn, since the caller is likely to try again. */
  *tryLock(address: Pointer, claim: Claim): Steps<boolean> {
    const mutex = this.at(address);
    if (this.admits(mutex, claim)) return this.take(address, mutex, claim);
    yield TURN;
    return false;
  }

  /** Returns false where the calendar time has come first. */
  *lock(address: Pointer, claim: Claim, deadline?: bigint): Steps<boolean> {
    const { threads, clock } = this.context;
    const { current } = threads;
    const mutex = this.at(address);
    const { queue, holders } = mutex;
    // As in glibc, a reader passes a writer that waits.
    if (
      this.admits(mutex, claim) &&
      (queue.length === 0 || holders.length > 0 || ++mutex.overtakings < MOST_OVERTAKINGS)
    )
      return this.take(address, mutex, claim);
    queue.push(current);
    const isOver = () => this.admits(mutex, claim) && (queue[0] === current || holders.length > 0);
    const isGranted = yield* clock.until({ describe: () => this.describe(address, claim, current), isOver }, deadline);
    mutex.overtakings = 0;
    queue.splice(queue.indexOf(current), 1);
    return isGranted && this.take(address, mutex, claim);
  }

  /** Returns whether it was held. */
  unlock(address: Pointer): boolean {
    const { threads } = this.context;
    const mutex = this.inUse.get(address);
    if (!mutex?.holders.length) return false;
    threads.observer.released(address);
    mutex.holders.splice(mutex.holders.indexOf(threads.current), 1);
    if (mutex.holders.length + mutex.queue.length === 0) this.inUse.delete(address);
    return true;
  }

  private at(address: Pointer): Mutex {
    let mutex = this.inUse.get(address);
    if (!mutex) this.inUse.set(address, (mutex = { holders: [], isShared: false, queue: [], overtakings: 0 }));
    return mutex;
  }

  private admits({ holders, isShared }: Mutex, claim: Claim): boolean {
    return holders.length === 0 || (isShared && claim.isShared === true) || claim.isRepeat === true;
  }

  private take(address: Pointer, mutex: Mutex, { isShared = false }: Claim): true {
    const { threads } = this.context;
    mutex.holders.push(threads.current);
    mutex.isShared = isShared;
    threads.observer.acquired(address);
    return true;
  }

  private describe(address: Pointer, { kind }: Claim, waiter: Thread): string {
    const name = nameOf(this.context.machine, kind, address);
    const [holder] = this.inUse.get(address)?.holders ?? [];
    if (!holder) return `waits for ${name}`;
    if (holder === waiter) return `waits for ${name}, which it holds itself`;
    return `waits for ${name}, which ${holder.host.name} ${holder.isDone ? 'held when it ended' : 'holds'}`;
  }
}
