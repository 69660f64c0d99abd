// How threads that neither lock nor sleep come to take turns: loops, atomic variables and function-local statics.
import type { Pointer } from '../../../layout/pointers';
import type { NativeTable } from '../../../lir/natives';
import { THREAD_NATIVES } from '../../../lir/natives';
import type { Context } from '../state/context';
import type { Thread } from '../state/threads';
import type { Steps } from '../state/waits';
import { nameOf, TURN } from '../state/waits';
import { Sleepers } from './sleepers';

/** About what a real processor needs for a whole turn's loop iterations, in nanoseconds. */
const TURN_TIME = 250_000n;
/** A thread that makes this many atomic or volatile accesses may well be waiting, so its turn is cut short. */
const SIGNALS_PER_TURN = 128;

function loopFunctions({ machine, threads }: Context): NativeTable {
  let signals = 0;
  let isCutShort = false;
  const spinning = threads.local(() => ({ since: 0 }));
  let lastSignaller: Thread | undefined;

  return {
    [THREAD_NATIVES.turn]: threads.waiting(function* () {
      if (!isCutShort) {
        threads.now += TURN_TIME;
        machine.poll();
      }
      isCutShort = false;
      yield TURN;
    }),
    [THREAD_NATIVES.spin]: threads.waiting(function* (hasSpun: number) {
      const loop = spinning();
      // The first time round only marks the start of a whole iteration.
      if (!hasSpun) loop.since = ++threads.progress;
      else {
        const usesPlainFlag = lastSignaller !== threads.current;
        const describe = () => 'loops until a variable changes';
        yield { kind: 'spin', describe, isOver: () => threads.progress !== loop.since };
        loop.since = threads.progress;
        if (usesPlainFlag) threads.observer.acquiredAll();
      }
      lastSignaller = undefined;
    }),
    [THREAD_NATIVES.signal](pointer: Pointer, isStore: number) {
      lastSignaller = threads.current;
      if (isStore) threads.observer.released(pointer);
      else threads.observer.acquired(pointer);
      if (++signals % SIGNALS_PER_TURN !== 0 || threads.live.size === 1) return;
      isCutShort = true;
      machine.threads.refuel(0);
    },
    sched_yield: threads.waiting(function* () {
      yield TURN;
      return 0;
    }),
  };
}

/** What must happen once, however many threads come to it. */
function onceFunctions({ machine, threads }: Context): NativeTable {
  const { checked, unwinder } = machine;
  const underWay = new Map<Pointer, Thread>();

  /** Returns whether it falls to the running thread. */
  function* begin(flag: Pointer, what: string): Steps<boolean> {
    const describe = () => `waits for ${what}, which ${underWay.get(flag)?.host.name} is in`;
    yield* threads.until({ describe, isOver: () => !underWay.has(flag) });
    threads.observer.acquired(flag);
    if (checked.read(flag, 1)[0] !== 0) return false;
    underWay.set(flag, threads.current);
    return true;
  }

  function end(flag: Pointer, isDone: boolean): void {
    if (isDone) checked.fill(flag, 1, 1);
    threads.observer.released(flag);
    underWay.delete(flag);
  }

  return {
    __cxa_guard_acquire: threads.waiting(function* (guard: Pointer) {
      return Number(yield* begin(guard, 'the initialization of a static variable'));
    }),
    __cxa_guard_release: (guard: Pointer) => end(guard, true),
    __cxa_guard_abort: (guard: Pointer) => end(guard, false),
    pthread_once: threads.waiting(function* (flag: Pointer, routine: Pointer) {
      if (!(yield* begin(flag, 'the function of pthread_once'))) return 0;
      yield* threads.call(routine);
      end(flag, !unwinder.unwinding);
      return 0;
    }),
  };
}

/** For `std::atomic`'s `wait`, and so for latches, barriers and semaphores. The compiled library compares the value. */
function atomicWaitFunctions(context: Context): NativeTable {
  const { machine, threads } = context;
  const sleepers = new Sleepers(context);
  const notifications = new Map<Pointer, number>();
  return {
    __warpscope_notifications: (address: Pointer) => notifications.get(address) ?? 0,
    __warpscope_notify(address: Pointer, wakesAll: number) {
      notifications.set(address, ((notifications.get(address) ?? 0) + 1) | 0);
      sleepers.wake(address, wakesAll !== 0);
    },
    __warpscope_await: threads.waiting(function* (address: Pointer, nanoseconds: bigint) {
      const deadline = nanoseconds > 0n ? context.clock.calendar() + nanoseconds : undefined;
      yield* sleepers.wait(
        address,
        () => `waits for a change of ${nameOf(machine, 'atomic variable', address)}`,
        deadline,
      );
    }),
  };
}

export function turnFunctions(context: Context): NativeTable {
  return { ...loopFunctions(context), ...onceFunctions(context), ...atomicWaitFunctions(context) };
}
