// Host threads take turns. One runs until it waits, calls on the device or has looped for a while, and the seed says who is next.
import type { Pointer } from '../../../layout/pointers';
import type { NativeFunction } from '../../../lir/natives';
import type { HostThread, ThreadSwitch, WaitingFunction } from '../../../machine/contract/host-threads';
import type { LibraryMachine, Value } from '../../../machine/contract/library-machine';
import type { Steps, Wait } from './waits';
import { deadlockOf, TURN } from './waits';

/** The processors that the program is told of. */
export const CORES = 4;

/** The loop iterations of a turn. */
const QUANTUM = 1 << 18;
/** What a change of turns costs, in nanoseconds of the scheduler's time. */
const SWITCH_TIME = 10_000n;
const SWITCHES_PER_POLL = 256;
/** A callback runs as soon as it is issued, like other work. It is left for later only if it needs more turns than this. */
const CALLBACK_TURNS = 256;

export interface Thread {
  readonly host: HostThread;
  /** A stream's callback runs only when its stream is given a turn. */
  readonly isCallback: boolean;
  /** Nothing while it runs. */
  wait: Wait | undefined;
  /** Whether it waits in place, below the running thread on the simulator's own stack. */
  isBelow: boolean;
  isDone: boolean;
  turns: number;
  /** The library functions that it is suspended in, innermost first. */
  readonly paused: Steps<unknown>[];
  /** Starts it, or takes it up again. */
  enter(): unknown;
}

/** For the library that runs work on the device, and orders that work by what threads tell each other. */
export interface ThreadObserver {
  /** What the running thread knows will be known to whoever acquires the same thing later. */
  released(channel: Pointer | object): void;
  acquired(channel: Pointer | object): void;
  /** The running thread has learned of the others in a way that cannot be followed. */
  acquiredAll(): void;
  creating(): void;
  switched(): void;
  /** The running thread is about to end. */
  ending(): void;
  /** Gives work that waits in streams a turn. Returns whether any got further. */
  runParked(): boolean;
}

const nothing = (): false => false;

export class Threads {
  observer: ThreadObserver = {
    ...{ released: nothing, acquired: nothing, acquiredAll: nothing },
    ...{ creating: nothing, switched: nothing, ending: nothing, runParked: nothing },
  };
  readonly main: Thread;
  current: Thread;
  /** Those that have waited longest come first. */
  readonly live = new Set<Thread>();
  /**
   * Nanoseconds, for sleeps and timeouts. The program's clock would not do, since it counts the simulated device's
   * instructions, and so runs out long before a real one would.
   */
  now = 0n;
  /** Rises whenever anything has run that may have changed memory. */
  progress = 0;
  private readonly stacks: ThreadSwitch;
  private readonly swaps: ((from: Thread, to: Thread) => void)[] = [];
  private random: number;
  private switches = 0;

  constructor(private readonly machine: LibraryMachine) {
    this.stacks = machine.threads;
    this.random = machine.settings.seed;
    this.current = this.main = this.add(this.stacks.main, false, nothing);
    this.main.wait = undefined;
  }

  /** A value of which each thread has its own. */
  local<T>(fresh: () => T): (thread?: Thread) => T {
    const values = new WeakMap<Thread, T>();
    return (thread = this.current) => {
      let value = values.get(thread);
      if (value === undefined) values.set(thread, (value = fresh()));
      return value;
    };
  }

  /** Makes some fields of an object each thread's own. */
  keepApart<T extends object>(state: T, fresh: () => Partial<T>): void {
    const saved = this.local(fresh);
    const keys = Object.keys(fresh()) as (keyof T)[];
    this.swaps.push((from, to) => {
      const old = saved(from);
      for (const key of keys) old[key] = state[key];
      Object.assign(state, saved(to));
    });
  }

  /** A `#` in the name stands for the thread's number. */
  create(name: string, body: () => Steps, { stackBytes = 0, isCallback = false } = {}): Thread {
    const enter = this.waiting(() => this.lifeOf(thread, body));
    const thread = this.add(this.stacks.create(name, stackBytes), isCallback, enter);
    if (!isCallback) {
      this.observer.creating();
      this.observer.released(thread);
    }
    return thread;
  }

  /** Turns steps into a native function. Where its caller is suspended, the same call comes again to go on. */
  waiting<Args extends unknown[]>(begin: (...args: Args) => Steps<unknown>): WaitingFunction {
    const { stacks } = this;
    const native: NativeFunction = (...args: Args) => {
      const thread = this.current;
      const steps = (stacks.isSwitching && thread.paused.pop()) || begin(...args);
      if (stacks.isSwitching && thread.paused.length === 0) {
        // The thread is back where it waited.
        stacks.isSwitching = false;
        stacks.refuel(QUANTUM);
      }
      for (;;) {
        const { done, value } = steps.next();
        if (done) return value;
        if (value) this.beginWait(value);
        if (value && stacks.isPinned) {
          this.waitInPlace(value);
          continue;
        }
        if (value) stacks.suspend();
        thread.paused.push(steps);
        // It converts to a result of any type.
        return false;
      }
    };
    return Object.assign(native, { mayWait: true as const });
  }

  /** Calls a function of the program, which may wait. */
  *call(target: Pointer, ...args: Value[]): Steps<Value | undefined> {
    for (;;) {
      const result = this.stacks.call(target, args);
      if (!this.stacks.isSwitching) return result;
      yield;
    }
  }

  /** Returns whether the wait is over, and has not merely timed out. */
  *until(wait: Wait): Steps<boolean> {
    if (!wait.isOver()) yield wait;
    return wait.isOver();
  }

  /** Where threads deal with each other, a seed has them change turns now and then. */
  *mayPassTurn(): Steps {
    if (this.live.size > 1 && this.choose(2) === 1) yield TURN;
  }

  /** One of some possibilities, by the seed. With none it is the first. */
  choose(count: number): number {
    if (this.machine.settings.seed === 0) return 0;
    this.random = (this.random + 0x9e3779b9) | 0;
    const mixed = Math.imul(this.random ^ (this.random >>> 16), 0x85ebca6b);
    return (Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> 8) % count;
  }

  /** Runs a stream's callback as far as it goes, and returns whether it has ended. */
  advanceCallback(thread: Thread, mayPark: boolean): boolean {
    for (let hasRun = false; !thread.isDone; hasRun = true) {
      const { kind, deadline } = thread.wait ?? TURN;
      const isUrged = !mayPark || thread.turns < CALLBACK_TURNS;
      const skipsTime = deadline !== undefined && (!mayPark || (isUrged && kind === 'sleep'));
      if (!skipsTime && !this.isReady(thread)) return mayPark ? false : this.deadlock(thread);
      if (hasRun && !isUrged) return false;
      this.run(thread);
    }
    return true;
  }

  private add(host: HostThread, isCallback: boolean, enter: () => unknown): Thread {
    const thread: Thread = { host, isCallback, wait: TURN, isBelow: false, isDone: false, turns: 0, paused: [], enter };
    host.activity = () => (thread.wait?.kind === 'idle' ? undefined : (thread.wait?.describe() ?? 'runs'));
    this.live.add(thread);
    return thread;
  }

  private *lifeOf(thread: Thread, body: () => Steps): Steps {
    this.observer.acquired(thread);
    yield* body();
    this.observer.ending();
    this.observer.released(thread);
    thread.isDone = true;
  }

  private beginWait(wait: Wait): void {
    const { current, live } = this;
    if (++this.switches % SWITCHES_PER_POLL === 0) this.machine.poll();
    if (wait.kind !== 'spin') this.progress++;
    this.now += SWITCH_TIME;
    current.wait = wait;
    live.delete(current);
    live.add(current);
  }

  /** For the main thread, and for code that a library function has called and cannot leave. */
  private waitInPlace(wait: Wait): void {
    const { current } = this;
    if (!current.isCallback) {
      current.isBelow = true;
      for (let next; (next = this.next()) !== current;) this.run(next);
      current.isBelow = false;
    } else if (!wait.isOver() && wait.deadline === undefined) this.refuseNesting();
    current.wait = undefined;
    this.stacks.refuel(QUANTUM);
  }

  private run(thread: Thread): void {
    const { stacks, current: previous } = this;
    this.switchTo(thread);
    thread.wait = undefined;
    thread.turns++;
    stacks.refuel(QUANTUM);
    stacks.isSwitching = thread.paused.length > 0;
    thread.enter();
    stacks.isSwitching = false;
    if (thread.isDone) this.live.delete(thread);
    this.switchTo(previous);
    if (!thread.isDone) return;
    this.progress++;
    stacks.end(thread.host);
  }

  private switchTo(thread: Thread): void {
    for (const swap of this.swaps) swap(this.current, thread);
    this.current = thread;
    this.stacks.switchTo(thread.host);
    this.observer.switched();
  }

  private isReady({ wait }: Thread): boolean {
    return wait !== undefined && (wait.isOver() || (wait.deadline !== undefined && wait.deadline <= this.now));
  }

  /** The thread whose turn it is. Where all are asleep, time moves on. */
  private next(): Thread {
    const canRun = (thread: Thread): boolean => !thread.isCallback && (!thread.isBelow || thread === this.current);
    for (;;) {
      if (this.observer.runParked()) this.progress++;
      if (this.machine.settings.seed === 0)
        for (const thread of this.live) if (canRun(thread) && this.isReady(thread)) return thread;
      const all = [...this.live];
      const ready = all.filter((thread) => this.isReady(thread));
      const choices = ready.filter(canRun);
      if (choices.length > 0) return choices[this.choose(choices.length)];
      if (ready.some(({ isCallback }) => isCallback)) continue;
      const deadlines = all.flatMap(({ wait }) => wait?.deadline ?? []).filter((deadline) => deadline > this.now);
      if (deadlines.length > 0) this.now = deadlines.reduce((a, b) => (a < b ? a : b));
      else if (ready.length > 0) this.refuseNesting();
      else return all.find((thread) => thread.wait?.kind === 'device' && canRun(thread)) ?? this.deadlock();
    }
  }

  private refuseNesting(): never {
    return this.machine.unsupported(
      'this wait for another host thread, in an exit handler, a signal handler or the destructor of an exception',
    );
  }

  private deadlock(culprit?: Thread): never {
    const rank = ({ thread, wait }: { thread: Thread; wait: Wait }): number =>
      thread === culprit ? -1 : Number(wait.kind === 'join');
    const stuck = [...this.live]
      .flatMap((thread) => (thread.wait && thread.wait.kind !== 'idle' ? { thread, wait: thread.wait } : []))
      .sort((a, b) => rank(a) - rank(b) || a.thread.host.id - b.thread.host.id);
    // The finding and the debugger then show that thread.
    this.switchTo(stuck[0].thread);
    const states = stuck.map(({ thread, wait }) => ({ thread: thread.host, wait }));
    return this.machine.abort(deadlockOf(this.machine, states));
  }
}
