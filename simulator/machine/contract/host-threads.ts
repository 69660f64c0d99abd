// What the machine offers to the library that makes host threads take turns.
import type { Place } from '../../../common/findings';
import type { Pointer } from '../../layout/pointers';
import type { NativeFunction } from '../../lir/natives';

/** A host thread as the machine knows it: a stack, and its own `thread_local` variables. */
export interface HostThread {
  /** The main thread is 1, and the others follow in the order of their creation. */
  readonly id: number;
  readonly name: string;
  /** What it is doing, for a debugger. Nothing where it is not worth showing. */
  activity(): string | undefined;
}

export interface ThreadSwitch {
  /** Whether the program can have threads. Only then is its code made so that it can be suspended. */
  readonly isOn: boolean;
  readonly main: HostThread;
  readonly current: HostThread;
  /** Set while the current thread's functions return so as to wait, and again while they are called to go on. */
  isSwitching: boolean;
  /** Whether a call into the program is under way that cannot be left and taken up again. */
  readonly isPinned: boolean;
  create(name: string, stackBytes: number): HostThread;
  switchTo(thread: HostThread): void;
  /** Makes the calling code return once the native function does. */
  suspend(): void;
  /** As `LibraryMachine.call`, but it may come back with `isSwitching` set, and is then repeated to go on. */
  call(target: Pointer, args: (number | bigint)[]): number | bigint | undefined;
  /** Sets how many loop iterations the code may run before it offers its turn. */
  refuel(iterations: number): void;
  /** The innermost line of the user's at which a thread stands. */
  placeOf(thread: HostThread): Place | undefined;
  end(thread: HostThread): void;
}

/** A native function after which the calling code may find itself suspended. */
export type WaitingFunction = NativeFunction & { mayWait?: true };
